import pytest

from phrasemill.errors import UserError
from phrasemill.workspace.recipe import parse_assignment, read_recipe
from phrasemill.workspace.settings import Settings, updated


@pytest.fixture
def recipe(tmp_path):
    def recipe(content):
        (tmp_path / "a.yaml").write_text(content, encoding="utf-8")
        return read_recipe(str(tmp_path / "a.yaml"))

    return recipe


@pytest.mark.parametrize(
    "content",
    [
        "cleaning:\n\u00a0\u00a0max_length:\u00a010",
        "# one\u2028comment\x85only\ncleaning:\n  max_length: 10\n\f\n",
        "cleaning:\n  max_length: 010",
        "cleaning: {<<: {max_length: 5}, max_length: 10}",
    ],
)
def test_a_recipe_tolerates_unusual_spaces_and_yaml_forms(recipe, content):
    assert updated(Settings(), recipe(content)).cleaning.max_length == 10


def test_a_name_like_a_date_is_text(recipe):
    assert recipe("input: {corpus: 2024-13-01}") == {"input": {"corpus": "2024-13-01"}}


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("lm:\n  order: 3\nlm:\n  prune: 1", "line 3.*'lm' stands twice"),
        ("lm: &a\n  order: *a", "line 1.*recursive"),
        ('input:\n  corpus: "C:\\data"', "line 2.*single quotes"),
        ("lm:\n\torder: 3", "line 2.*Indent with spaces"),
    ],
)
def test_a_faulty_recipe_gets_its_own_remedy(recipe, content, message):
    with pytest.raises(UserError, match=message):
        recipe(content)


@pytest.mark.parametrize("value", ["|", "#", "-", "\t", " ||| ", "a #1/b.tmx", "[1] a.tmx", "a: b"])
def test_assigned_text_is_not_taken_for_yaml(value):
    assert parse_assignment(f"name={value}") == ("name", value)


def test_assigned_numbers_keywords_and_lists_are_parsed_as_yaml():
    values = ["3", "-0.5", "null", "", "[1, a]", "{a: 1}", "'3'"]
    parsed = [parse_assignment(f"name={value}")[1] for value in values]
    assert parsed == [3, -0.5, None, None, [1, "a"], {"a": 1}, "3"]
