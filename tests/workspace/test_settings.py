from pathlib import Path

import pytest

from phrasemill import UserError
from phrasemill.names import index_by_name
from phrasemill.stages.registry import stages_by_table
from phrasemill.workspace.recipe import parse_assignment, read_recipe
from phrasemill.workspace.reference import generated_files
from phrasemill.workspace.settings import Settings, updated
from phrasemill.workspace.tables import all_tables

ROOT = Path(__file__).parents[2]


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"phrases.max_lenght": 3}, "Did you mean 'phrases.max_length'"),
        ({"phrase": {"max_length": 3}}, "Did you mean 'phrases.max_length'"),
        ({"partitions": 3}, "Did you mean 'spark.partitions'"),
        ({"phrases.max_length": "long"}, "'phrases.max_length' cannot be 'long'"),
        ({"phrases": 3}, "'phrases' is a section"),
    ],
)
def test_a_wrong_setting_is_explained(changes, message):
    with pytest.raises(UserError, match=message):
        updated(Settings(), changes)


def test_a_mapping_is_changed_entry_by_entry():
    settings = updated(Settings(), {"spark": {"properties": {"spark.a": 1, "spark.b": "x"}}})
    settings = updated(
        settings, {"spark.properties.spark.c": True, "spark.properties.spark.a": None}
    )
    assert settings.spark.properties == {"spark.b": "x", "spark.c": True}


def test_norwegian_is_not_false():
    assert parse_assignment("input.langs=[no, en]") == ("input.langs", ["no", "en"])
    assert parse_assignment("input.tokenized=true") == ("input.tokenized", True)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_recipe_as_an_editor_saves_it(tmp_path, encoding):
    path = tmp_path / "recipe.yaml"
    path.write_bytes("# Größe\r\nphrases:\r\n  max_length: 3".encode(encoding))
    assert read_recipe(str(path)) == {"phrases": {"max_length": 3}}


def test_a_broken_recipe_names_its_line(tmp_path, cli):
    path = tmp_path / "recipe.yaml"
    path.write_text("phrases:\n\tmax_length: 3\n")
    outcome = cli("build", tmp_path / "work", "--config", path)
    assert outcome.status == 2
    assert outcome.err.startswith(f"error: {path}, line 2: not valid YAML")


def test_assignments_override_recipes(toy, tmp_path):
    path = tmp_path / "recipe.yaml"
    path.write_text("phrases: {max_length: 3}\nspark: {memory: 1g}")
    toy.build(config=path, settings={"phrases.max_length": 1})
    settings = toy.workspace.settings()
    assert (settings.phrases.max_length, settings.spark.memory) == (1, "1g")


@pytest.mark.parametrize("path", sorted(ROOT.glob("conf/*.yaml")), ids=lambda path: path.name)
def test_every_shipped_recipe_is_valid_and_changes_something(path):
    assert updated(Settings(), read_recipe(str(path))) != Settings()


def test_every_table_has_a_stage():
    assert stages_by_table().keys() == all_tables().keys()


def test_a_name_that_is_declared_twice_is_refused():
    with pytest.raises(ValueError, match="the table 'a' is declared twice"):
        index_by_name("table", [("a", 1), ("b", 2), ("a", 3)])


def test_published_contracts_equal_the_definitions():
    expected = generated_files()
    paths = [*ROOT.glob("schemas/*.json"), ROOT / "docs/tables.md", ROOT / "docs/settings.md"]
    found = {path.relative_to(ROOT).as_posix(): path.read_text("utf-8") for path in paths}
    assert found == expected, "run `make schemas`"
