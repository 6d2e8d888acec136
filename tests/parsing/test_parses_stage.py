import gzip

import numpy as np
import pytest

import phrasemill
from helpers import rows_of
from phrasemill.errors import UserError
from phrasemill.stages.engine import shipping
from phrasemill.stages.engine.context import StageContext
from phrasemill.stages.syntax import parses, running
from phrasemill.syntax.columns import read_trees
from phrasemill.syntax.parsers import load_parser
from phrasemill.syntax.treebanks import read_tree_file
from phrasemill.workspace import Workspace
from phrasemill.workspace.tables.corpus import CORPUS
from phrasemill.workspace.tables.parses import PARSES


def trees_of(workspace, side):
    return read_trees(Workspace(workspace).read(PARSES), side)


def stored(examples, language):
    """Return the sample's CoNLL-U, as one string per sentence."""
    text = gzip.decompress((examples / f"train.{language}.conllu.gz").read_bytes()).decode()
    return [f"{sentence}\n\n" for sentence in text.strip().split("\n\n")]


def written(path, sentences):
    path.write_text("".join(sentences), "utf-8")
    return path


@pytest.fixture(scope="module")
def pipeline(tmp_path_factory):
    """A real spaCy pipeline with random weights."""
    import spacy

    nlp = spacy.blank("de")
    small = {"width": 16, "depth": 1, "embed_size": 100}
    for name, labels in {"tagger": ("NN", "ART", "VVFIN"), "parser": ("sb", "nk", "oa")}.items():
        component = nlp.add_pipe(name, config={"model": {"tok2vec": small}})
        for label in labels:
            component.add_label(label)
    nlp.initialize()
    random = np.random.default_rng(0)
    for layer in (layer for _, component in nlp.pipeline for layer in component.model.walk()):
        for name in layer.param_names:
            layer.set_param(name, random.normal(size=layer.get_param(name).shape).astype("f"))
    folder = tmp_path_factory.mktemp("pipeline")
    nlp.to_disk(folder)
    return folder


def test_an_interrupted_job_keeps_its_finished_chunks(sample_copy, pipeline, monkeypatch):
    """The model is also shipped as to a cluster, and the rerun has another partitioning."""

    def interrupt(*arguments):
        raise KeyboardInterrupt

    monkeypatch.setattr(running, "CHUNK_ROWS", 200)
    monkeypatch.setattr(shipping, "is_local", lambda master: False)
    settings = {"parsing.max_tokens": 10, "spark.partitions": 1}
    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(StageContext, "write_mapped", interrupt)
        phrasemill.build(sample_copy, "parses", source_parser=pipeline, settings=settings)
    *kept, lost = sorted(sample_copy.glob("_resume/source_parses/*/*.parquet"))
    before, times = lost.read_bytes(), [part.stat().st_mtime_ns for part in kept]
    lost.unlink()

    write, seen = StageContext.write_mapped, []

    def look_and_write(*arguments):
        seen.append((lost.read_bytes(), [part.stat().st_mtime_ns for part in kept]))
        write(*arguments)

    monkeypatch.setattr(StageContext, "write_mapped", look_and_write)
    phrasemill.build(sample_copy, "parses", settings={"spark.partitions": 2})
    assert len(kept) == 2
    assert seen == [(before, times)]

    lines = Workspace(sample_copy).read(CORPUS)["source_cased"].to_pylist()
    sentences, trees = [line.split(" ") for line in lines], trees_of(sample_copy, "source")
    assert [t and t.tokens for t in trees] == [s if len(s) <= 10 else None for s in sentences]
    here = load_parser(pipeline).attempt(sentences[:200], 10)
    assert len({tuple(tree.heads) for tree in trees if tree}) > 50
    assert trees[:200] == [None if tree == "too_long" else tree for tree in here]
    counters = Workspace(sample_copy).require(PARSES).counters
    assert counters["source_too_long"] == trees.count(None) > 0
    assert {row["target_problem"] for row in rows_of(sample_copy, "parses")} == {"no_parser"}


def test_parsing_a_second_side_does_not_rebuild_the_first(
    sample_copy, examples, tmp_path, monkeypatch
):
    source, target = (examples / f"train.{language}.conllu.gz" for language in ("de", "en"))
    phrasemill.build(sample_copy, "parses", source_parser=source)
    monkeypatch.setattr(parses, "ROWS_PER_PART", 200)  # so that Spark combines the sides
    monkeypatch.setattr(parses, "_ROWS_PER_BLOCK", 170)
    built = phrasemill.build(sample_copy, "parses", target_parser=target)
    assert list(built) == ["target_parses", "parses"]
    for side, path in {"source": source, "target": target}.items():
        assert [t.heads for t in trees_of(sample_copy, side)] == [
            t.heads for t in read_tree_file(path)
        ]
        phrasemill.export(sample_copy, "conllu", tmp_path / path.name)
        assert gzip.decompress((tmp_path / path.name).read_bytes()) == gzip.decompress(
            path.read_bytes()
        )


def test_an_export_with_gaps_is_read_back(sample_copy, examples, tmp_path):
    sentences = stored(examples, "de")[:6:2]
    phrasemill.build(sample_copy, "parses", source_parser=written(tmp_path / "some", sentences))
    problems = [row["source_problem"] for row in rows_of(sample_copy, "parses")]
    assert problems[:4] == [None, "no_tree", None, "no_tree"]


def test_penn_trees_are_imported(sample_copy, examples, tmp_path):
    lines = (
        (examples / "train.en").read_text("utf-8").replace("(", "").replace(")", "").splitlines()
    )
    flat = [f"(ROOT (NP {' '.join(f'(NNS {word})' for word in line.split())}))\n" for line in lines]
    flat[1], flat[2] = "(())\n", "(NP (NNS Something) (NNS else))\n"
    phrasemill.build(sample_copy, "parses", target_parser=written(tmp_path / "en.ptb", flat))
    problems = [row["target_problem"] for row in rows_of(sample_copy, "parses")]
    assert problems[:4] == [None, "no_tree", "mismatch", None]
    tree = trees_of(sample_copy, "target")[0]
    assert (tree.tokens[-2:], tree.constituents) == (["station", "."], [("NP", 0, 7, 5)])


def test_conllu_files_are_a_corpus_with_its_trees(spark, examples, tmp_path):
    german, english = stored(examples, "de")[:5], stored(examples, "en")[:5]
    german[1] = german[1].replace("\troot\t", " root ")
    sources = [
        written(tmp_path / "a.de", ["Ein Bus .\n"]),
        written(tmp_path / "b.de.conllu", german),
    ]
    targets = [
        written(tmp_path / "a.en", ["A bus .\n"]),
        written(tmp_path / "b.en.conllu", english[::-1]),
    ]
    work = tmp_path / "work"
    phrasemill.build(work, "parses", source=sources, target=targets, tokenized=True)
    assert [row["reason"] for row in rows_of(work, "rejects")] == ["malformed"]
    for side, language in {"source": "de", "target": "en"}.items():
        whole = list(read_tree_file(examples / f"train.{language}.conllu.gz"))
        expected = [whole[number] for number in (0, 2, 3, 4)]
        plain, *trees = trees_of(work, side)
        assert plain is None
        assert [(t.tokens, t.heads) for t in trees] == [(t.tokens, t.heads) for t in expected]


def test_user_mistakes_are_reported(sample_copy, examples, pipeline, tmp_path):
    unnamed = [sentence.partition("\n")[2] for sentence in stored(examples, "de")]
    for options, message in [
        ({}, "Give --source-parser"),
        ({"source_parser": tmp_path / "gone.conllu"}, "gone.conllu: no such file"),
        ({"source_parser": written(tmp_path / "short", unnamed[:5])}, "has 5 trees.*600 pairs"),
        ({"source_parser": written(tmp_path / "turned", unnamed[::-1])}, "line 1: .* does not fit"),
        ({"target_parser": pipeline}, "Swap --source-parser and --target-parser"),
    ]:
        with pytest.raises(UserError, match=message):
            phrasemill.build(sample_copy, "parses", **options)
    with pytest.raises(UserError, match="has no table 'parses'"):
        phrasemill.export(sample_copy, "conllu")
