"""The notebooks run from top to bottom, and are stored without outputs."""

import shutil
from pathlib import Path
from xml.etree import ElementTree

import nbformat
import pytest
from nbclient import NotebookClient

NOTEBOOKS = Path(__file__).parent.parent / "notebooks"
NAMES = ["build_translate_rerank", "explore_a_corpus", "glossary_from_a_translation_memory"]


def read(name):
    return nbformat.read(NOTEBOOKS / f"{name}.ipynb", as_version=4)


@pytest.fixture
def work(examples, tmp_path):
    """The notebooks' folder `work`, in a checkout of its own."""
    (tmp_path / "examples").symlink_to(examples)
    (tmp_path / "notebooks").mkdir()
    return tmp_path / "notebooks" / "work"


def run(name, work):
    """The text of all outputs. No cell may show an empty frame."""
    client = NotebookClient(read(name), timeout=900, startup_timeout=300)
    outputs = [
        each for cell in client.execute(cwd=work.parent).cells for each in cell.get("outputs", [])
    ]
    assert not any(
        "<tbody></tbody>" in each.get("data", {}).get("text/html", "") for each in outputs
    )
    return "\n".join(each.get("text") or each.data["text/plain"] for each in outputs)


def test_all_are_tested_and_hold_no_outputs():
    assert sorted(file.stem for file in NOTEBOOKS.glob("*.ipynb")) == NAMES
    for notebook in map(read, NAMES):
        nbformat.validate(notebook)
        assert not any(
            cell.get("outputs") or cell.get("execution_count") for cell in notebook.cells
        )


def test_explore_a_corpus(work, sample_workspace):
    shutil.copytree(sample_workspace, work / "sample")  # its build then has nothing to do
    text = run("explore_a_corpus", work)
    assert "the main station" in text and "«valid»" in text and "Hafenbus" in text
    assert (work / "sample" / "report.html").exists()


@pytest.mark.slow
def test_glossary_from_a_translation_memory(work):
    assert "Haltestelle" in run("glossary_from_a_translation_memory", work)
    terms = {term.text for term in ElementTree.parse(work / "glossary.tbx").findall(".//{*}term")}
    assert {"Rathaus", "town hall"} <= terms


def test_build_translate_rerank(work, sample_workspace):
    shutil.copytree(sample_workspace, work / "system")  # leaves tuning and reranking to build
    text = run("build_translate_rerank", work)
    assert "reranked, p =" in text and "The harbour bus goes to the station." in text
