import shutil

import kenlm
import pytest

import phrasemill
from phrasemill.errors import UserError
from phrasemill.workspace import Workspace
from phrasemill.workspace.tables.corpus import CORPUS
from phrasemill.workspace.tables.lm import LM, NGRAMS


def counts_of(path):
    return {row["ngram"]: row["count"] for row in Workspace(path).read(NGRAMS).to_pylist()}


def test_monolingual_text_is_prepared_like_the_corpus_and_added(sample_copy, tmp_path):
    before = counts_of(sample_copy)
    assert before["<s>"] == Workspace(sample_copy).require(CORPUS).rows
    (tmp_path / "more.txt").write_text("The zebra sleeps.\n\n")
    built = phrasemill.build(
        sample_copy, "ngrams", settings={"ngrams.monolingual": tmp_path / "more.txt"}
    )
    after = counts_of(sample_copy)
    assert list(built) == ["ngrams"]
    assert after["<s>"] == before["<s>"] + 1
    assert after["<s> the zebra sleeps ."] == 1


def test_monolingual_text_needs_no_corpus(spark, cli, tmp_path):
    (tmp_path / "text.en").write_text("Fish & chips.\nFish, please.\n")
    settings = {"ngrams.monolingual": tmp_path / "text.en", "lm.order": 2, "text.casing": "lower"}
    assert list(phrasemill.build(tmp_path / "work", "lm", settings=settings)) == ["ngrams", "lm"]
    lines = cli("export", tmp_path / "work", "ngrams").out.splitlines()
    assert {"<s> fish\t2", "&amp; chips\t1", ". </s>\t2"} <= set(lines)
    assert Workspace(tmp_path / "work").require(LM).counters["order_2_discount_1"] == 0.5
    assert not phrasemill.build(tmp_path / "work", "lm", dry_run=True)
    pruned = phrasemill.build(tmp_path / "work", "lm", settings={"lm.prune": 1}, dry_run=True)
    assert list(pruned) == ["lm"]


def test_an_exported_model_loads_in_kenlm_and_imports_unchanged(sample_workspace, tmp_path):
    phrasemill.export(sample_workspace, "arpa", tmp_path / "model.arpa")
    assert kenlm.Model(str(tmp_path / "model.arpa")).order == 5
    built = phrasemill.build(tmp_path / "work", "lm", settings={"lm.arpa": tmp_path / "model.arpa"})
    assert list(built) == ["lm"]
    assert Workspace(tmp_path / "work").read(LM) == Workspace(sample_workspace).read(LM)


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"ngrams.order": 3}, "lm.order=5 needs longer n-grams"),
        ({"lm.prune": [0, 2, 1]}, "may not be below"),
        ({"lm.prune": [0, 0, 1], "lm.order": 2}, "at most one for each order"),
        ({"lm.arpa": "missing.arpa"}, "no such file"),
    ],
)
def test_settings_that_cannot_work_are_refused_at_once(sample_workspace, settings, message):
    with pytest.raises(UserError, match=message):
        phrasemill.build(sample_workspace, "lm", settings=settings, dry_run=True)


def test_a_whole_build_ends_by_indexing_a_large_model(sample_copy, monkeypatch):
    monkeypatch.setattr("phrasemill.api.build._LARGE_MODEL_ROWS", 100)
    shutil.rmtree(sample_copy / "_cache", ignore_errors=True)
    phrasemill.build(sample_copy, settings={"lm.prune": [0, 1]})
    assert list(sample_copy.glob("_cache/lookup-lm-*/entries.npy"))
