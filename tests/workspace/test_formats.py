"""Every release must open `format_N`, a workspace of each format version so far.

Each holds the tables of its version, made from the first 40 pairs of the sample. Its inputs and its
parsers are gone, as they may be from any workspace. Never rebuild one that has been released.
"""

import json
import shutil
from pathlib import Path

import pytest

import phrasemill
from phrasemill.workspace import Workspace
from phrasemill.workspace.settings import FORMAT_VERSION
from phrasemill.workspace.tables import all_tables, table_named


@pytest.fixture(params=range(1, FORMAT_VERSION + 1))
def version(request):
    return request.param


@pytest.fixture
def work(version, tmp_path):
    return shutil.copytree(Path(__file__).parent / f"format_{version}", tmp_path / "work")


def test_every_table_is_read_whole(work, version):
    manifests = [json.loads(path.read_text("utf-8")) for path in work.glob("_manifests/*.json")]
    assert len(manifests) == {1: 42, FORMAT_VERSION: len(all_tables()) - 1}[version]
    assert json.loads((work / "settings.json").read_text("utf-8"))["format_version"] == version
    for manifest in manifests:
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


def test_a_workspace_holds_only_parquet_and_json(work):
    assert {path.suffix for path in work.rglob("*") if path.is_file()} == {".parquet", ".json"}


def test_nothing_in_the_package_unpickles_or_executes():
    words = ("pickle.load", "allow_pickle=True", "joblib.load", "yaml.unsafe", " eval(", " exec(")
    for module in Path(phrasemill.__file__).parent.rglob("*.py"):
        assert [word for word in words if word in module.read_text("utf-8")] == [], module
