import json
import logging

import pytest

from phrasemill import UserError
from phrasemill.stages.syntax.search import with_installed_parsers
from phrasemill.syntax import installed
from phrasemill.workspace import Workspace
from phrasemill.workspace.settings import Settings, updated
from phrasemill.workspace.tables import table_named


@pytest.fixture
def install(tmp_path, monkeypatch):
    """Lay out a pipeline's package as pip would. The machine's own pipelines are hidden."""
    names = installed._package_names
    monkeypatch.setattr(
        installed,
        "_package_names",
        lambda code: [n for n in names(code) if (tmp_path / n).exists()],
    )

    def lay_out(name, language, labels=("nsubj", "dobj", "pobj", "prep", "det")):
        folder = tmp_path / name / f"{name}-1.0"
        folder.mkdir(parents=True)
        (folder.parent / "__init__.py").touch()
        (folder / "config.cfg").touch()
        (folder / "meta.json").write_text(
            json.dumps({"lang": language, "labels": {"parser": labels}})
        )
        (record := tmp_path / f"{name}-1.0.dist-info").mkdir()
        (record / "METADATA").write_text(f"Name: {name}\nVersion: 1.0\n")
        (record / "entry_points.txt").write_text(f"[spacy_models]\n{name} = {name}\n")
        monkeypatch.syspath_prepend(tmp_path)

    return lay_out


@pytest.fixture
def parsers(tmp_path, caplog):
    caplog.set_level(logging.INFO, "phrasemill")

    def search(table="glossary", **changes):
        settings = updated(Settings(), {"input.langs": ["de-AT", "en-GB"], **changes})
        found = with_installed_parsers(settings, [table_named(table)], Workspace(tmp_path / "work"))
        return found.parsing.source_parser, found.parsing.target_parser

    return search


def test_the_glossary_takes_a_pipeline_of_either_language_and_says_so(install, parsers, caplog):
    install("en_core_web_lg", "en")
    install("en_core_web_sm", "en")
    install("de_tagger_only", "de", labels=())
    assert parsers() == (None, "spacy:en_core_web_sm")
    assert "Parsing the target (en-GB) with en_core_web_sm" in caplog.text
    assert parsers("phrases") == parsers(glossary={"auto_parser": False}) == (None, None)
    assert parsers(parsing={"source_parser": "stanza:de"}) == ("stanza:de", None)


def test_auto_finds_a_pipeline_of_any_name_for_any_table(install, parsers):
    install("our_german", "de")
    assert parsers("nppp", parsing={"source_parser": "auto"}) == ("spacy:our_german", None)


def test_without_a_pipeline_the_command_that_installs_one_is_given(install, parsers, caplog):
    assert parsers() == parsers(parsing={"source_parser": "auto"}) == (None, None)
    assert "python -m spacy download de_core_news_sm" in caplog.text
    with pytest.raises(UserError, match="python -m spacy download en_core_web_sm"):
        parsers("nppp", parsing={"target_parser": "auto"})
