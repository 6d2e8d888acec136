"""Pre-reordering as a step of training and translation, on the sample's German trees."""

import json
import shutil

import pytest

import phrasemill
from phrasemill.stages import preorder as stage
from phrasemill.syntax.treebanks import read_tree_file
from phrasemill.translate import source as decoder_source
from phrasemill.workspace import Workspace
from phrasemill.workspace.tables.alignment import ALIGNMENTS
from phrasemill.workspace.tables.corpus import CORPUS
from phrasemill.workspace.tables.preorder import PREORDERED
from phrasemill.workspace.tables.training import TRAINING_PAIRS


@pytest.fixture(scope="module")
def work(sample_workspace, examples, tmp_path_factory):
    path = shutil.copytree(sample_workspace, tmp_path_factory.mktemp("preorder") / "work")
    settings = {"preorder": {"enabled": True, "particles": True, "links": "map"}}
    phrasemill.build(path, source_parser=examples / "train.de.conllu.gz", settings=settings)
    return Workspace(path)


def pairs_of(links):
    return set(zip(links[::2], links[1::2], strict=True))


def test_words_and_links_map_back(work):
    before, after = (work.read(table).to_pylist() for table in (ALIGNMENTS, TRAINING_PAIRS))
    moved = 0
    for old, new in zip(before, after, strict=True):
        origins, tokens = new["origins"], new["source"].split(" ")
        placed = [(at, token) for at, token in zip(origins, tokens, strict=True) if at >= 0]
        assert " ".join(token for _, token in sorted(placed)) == old["source"]
        assert {(origins[s], t) for s, t in pairs_of(new["links"])} == pairs_of(old["links"])
        moved += placed != sorted(placed)
    assert moved == work.require(PREORDERED).counters["reordered"] > len(before) / 2


def test_spark_gives_what_the_driver_gives(work, tmp_path, monkeypatch):
    copy = Workspace(shutil.copytree(work.location, tmp_path / "work"))
    shutil.rmtree(copy.path(PREORDERED.name))
    monkeypatch.setattr(stage, "ROWS_PER_BLOCK", 70)
    phrasemill.build(copy.location, "preordered", settings={"spark.partitions": 3})
    assert len(copy.parts(PREORDERED)) == 3
    assert copy.read(PREORDERED) == work.read(PREORDERED)


def test_translation_reorders_as_training_did(work, examples, monkeypatch):
    trees = {tuple(tree.tokens): tree for tree in read_tree_file(examples / "train.de.conllu.gz")}

    def parse(sentences):
        return [trees.get(tuple(tokens)) for tokens in sentences]

    monkeypatch.setattr(decoder_source, "load_side_parser", lambda settings, side: parse)
    lines = work.read(CORPUS)["source_text"].to_pylist()[:40]
    *prepared, unparsed, blank = decoder_source.load_source_preparer(work)([*lines, "in Rom", ""])
    trained = work.read(TRAINING_PAIRS)["source"].to_pylist()[:40]
    assert [" ".join(sentence.tokens) for sentence in prepared] == trained
    assert (unparsed.tokens, blank.tokens) == (["in", "Rom"], [])

    for (best,) in phrasemill.Translator(work).nbest(lines[:5], 1):
        assert best.links and "_va" not in best.text + " ".join(best.source_tokens)


def test_translating_needs_a_parser_model(work, cli):
    done = cli("translate", work.location, stdin="Der Bus kommt.\n")
    assert done.status == 2 and "takes a parser model" in done.err


def test_tau_falls_where_the_target_is_not_head_final(work, cli):
    done = cli("analyze", "tau", work.location, "--method", "hf", "--limit", 200, "--json")
    original, finalized = map(json.loads, done.out.splitlines())
    assert original["sentences"] == finalized["sentences"] == 200
    assert finalized["mean"] < original["mean"] - 0.1


def test_the_recipes_plan_the_tables_that_they_need(work, examples):
    planned = phrasemill.build(
        work.location, config=examples.parent / "conf/zh-ja.yaml", dry_run=True
    )
    assert {"preordered", "training_pairs", "phrases"} <= set(planned)
