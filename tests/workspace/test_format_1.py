"""Every release must open `format_1`, a workspace of format version 1. Never rebuild it.

It holds each table of that version, made from the first 40 pairs of the sample. Its inputs and its
parsers are gone, as they may be from any workspace.
"""

import json
import shutil
from pathlib import Path

import pytest

import phrasemill
from phrasemill.workspace import Workspace
from phrasemill.workspace.tables import table_named

RELEASED = Path(__file__).parent / "format_1"
MANIFESTS = [json.loads(path.read_text("utf-8")) for path in RELEASED.glob("_manifests/*.json")]


@pytest.fixture
def work(tmp_path):
    return shutil.copytree(RELEASED, tmp_path / "work")


def test_every_table_is_read_whole(work):
    assert len(MANIFESTS) == 42
    for manifest in MANIFESTS:
        assert manifest["format_version"] == 1
        assert len(Workspace(work).read(table_named(manifest["table"]))) == manifest["rows"]


def test_nothing_is_stale(work):
    assert {table.stale for table in phrasemill.status(work).values()} == {None}
    assert phrasemill.build(work) == {}


def test_it_translates_and_answers(work, examples):
    source, target = (
        (examples / f"train.{side}").read_text("utf-8").splitlines()[:40] for side in ("de", "en")
    )
    translator = phrasemill.Translator(work, settings={"subsystem.enabled": False})
    assert phrasemill.evaluate(translator.translate(source), target)["bleu"].score > 40
    assert phrasemill.Query(work).translations("Bus")["target"][0] == "bus"
    assert next(phrasemill.align(work, source[:1], target[:1])).links
    assert "<html" in Path(phrasemill.report(work)).read_text("utf-8")


def test_its_aligner_gives_the_links_that_it_stored(cli, work, examples):
    aligned = list(phrasemill.align(work, examples / "train.de", examples / "train.en"))
    exported = cli("export", work, "link-probabilities").out.splitlines()
    for row in Workspace(work).read(table_named("alignments")).to_pylist():
        pair = aligned[row["id"]]
        assert [position for link in pair.links for position in link] == row["links"]
        assert pair.score == pytest.approx(row["score"], abs=1e-6)
        written = [float(link.split(":")[1]) for link in exported[row["id"]].split()]
        assert written == pair.probabilities


def test_a_workspace_holds_only_parquet_and_json():
    assert {path.suffix for path in RELEASED.rglob("*") if path.is_file()} == {".parquet", ".json"}


def test_nothing_in_the_package_unpickles_or_executes():
    words = ("pickle.load", "allow_pickle=True", "joblib.load", "yaml.unsafe", " eval(", " exec(")
    for module in Path(phrasemill.__file__).parent.rglob("*.py"):
        assert [word for word in words if word in module.read_text("utf-8")] == [], module
