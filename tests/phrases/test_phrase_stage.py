"""Compares the Spark stages with the oracle, and with Moses' own tables."""

import gzip
from itertools import accumulate
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq
import pytest

import phrasemill
from phrasemill.errors import UserError
from phrasemill.stages.engine import parquet
from phrasemill.stages.engine.batches import scan
from phrasemill.stages.phrases.lexicon import build_lexicon
from phrasemill.stages.phrases.table import build_phrases
from phrasemill.workspace import Workspace
from phrasemill.workspace.row_ranges import RowRanges
from phrasemill.workspace.sections.phrases import PhrasesSettings
from phrasemill.workspace.tables.phrases import LEXICON, PHRASES
from phrases.oracle import as_table, lexicon_of, table_of


@pytest.fixture(scope="module")
def corpus():
    random = np.random.default_rng(2)
    words = ["a", "a!", "ä", "NULL", "|||", "<s>", "&", "𝔞", "ｚ"]
    pairs = []
    for _ in range(60):
        source, target = (random.choice(words, random.integers(1, 6)).tolist() for _ in range(2))
        cells = [(i, j) for i in range(len(source)) for j in range(len(target))]
        pairs.append((source, target, [cell for cell in cells if random.random() < 0.25]))
    return pairs


@pytest.fixture(scope="module")
def frames(spark, corpus, tmp_path_factory):
    pairs = spark.createDataFrame(as_table(corpus))
    return pairs, build_lexicon(pairs, 2, str(tmp_path_factory.mktemp("lexicon"))).cache()


@pytest.fixture
def scratch(tmp_path):
    return str(tmp_path / "scratch")


def collected(pieces):
    return pa.Table.from_batches([batch for piece in pieces for batch in piece.collect()])


@pytest.mark.parametrize("partitions", [1, 2, 7])
def test_any_partitioning_gives_the_sorted_lexicon_of_the_oracle(
    corpus, frames, partitions, scratch
):
    rows = collected(
        [build_lexicon(frames[0].repartition(partitions), partitions, scratch)]
    ).to_pylist()
    assert rows == sorted(
        lexicon_of(corpus), key=lambda row: [(row[side] or "") for side in ("source", "target")]
    )


def test_no_sentences_give_no_rows(frames, scratch):
    nothing = frames[0].limit(0)
    lexicon = build_lexicon(nothing, 2, scratch)
    assert list(build_phrases(nothing, lexicon, PhrasesSettings(), scratch)) == []


def test_a_scan_shares_rows_evenly_across_parts_and_row_groups(spark, tmp_path):
    parts, first = {}, 0
    for number, size in enumerate([10, 0, 1, 24]):
        path = str(tmp_path / f"{number}.parquet")
        pq.write_table(pa.table({"id": np.arange(first, first + size)}), path, row_group_size=4)
        parts[path], first = size, first + size
    table = RowRanges(list(parts), [0, *accumulate(parts.values())])
    rows = scan(spark.sparkContext, table, ["id"], 5).flatMap(lambda batch: batch[0].to_pylist())
    assert rows.glom().collect() == np.arange(35).reshape(5, 7).tolist()


@pytest.mark.parametrize("partitions", [1, 2, 7])
def test_any_partitioning_gives_the_sorted_table_of_the_oracle(corpus, frames, partitions, scratch):
    pairs, lexicon = frames
    table = build_phrases(
        pairs.repartition(partitions), lexicon, PhrasesSettings(), scratch, partitions
    )
    assert collected(table).to_pylist() == table_of(corpus)


def test_span_weights_see_further_columns(corpus, frames, scratch):
    def whole_sentences(rows, spans):
        lengths = rows["length"].to_numpy()[spans.sentence]
        return 2 * (spans.source_end - spans.source_start == lengths)

    pairs = frames[0].selectExpr("*", "size(split(source, ' ')) as length")
    table = collected(
        build_phrases(pairs, frames[1], PhrasesSettings(), scratch, 2, whole_sentences)
    )
    assert set(table["source"].to_pylist()) == {" ".join(s) for s, _, links in corpus if links}
    assert all(count % 2 == 0 for count in table["count"].to_pylist())


def test_parts_are_in_order_and_spark_reads_them(spark, sample_workspace):
    workspace = Workspace.open(sample_workspace)
    table = workspace.read(PHRASES)
    assert len(workspace.parts(PHRASES)) > 1
    assert table.equals(table.sort_by([("source", "ascending"), ("target", "ascending")]))
    assert (
        pq.read_metadata(workspace.parts(PHRASES)[0]).row_group(0).column(0).statistics.has_min_max
    )
    sums = table.group_by("target").aggregate([("p_source_given_target", "sum")])
    assert np.allclose(sums["p_source_given_target_sum"], 1)
    read = spark.read.parquet(workspace.path("phrases")).selectExpr("sum(size(links))")
    assert read.first()[0] == pc.sum(pc.list_value_length(table["links"])).as_py()


def test_waves_give_the_same_table_and_leave_no_shuffle(
    spark, sample_workspace, sample_copy, monkeypatch
):
    def shuffle_files():
        return set(folder.glob("blockmgr-*/*/shuffle_*"))

    def write_frame(piece, *arguments, **options):
        parts = parquet.write_frame(piece, *arguments, **options)
        left.append(shuffle_files() - before)
        return parts

    folder = Path(spark.sparkContext._temp_dir).parent.parent
    assert list(folder.glob("blockmgr-*"))
    before, left = shuffle_files(), []
    monkeypatch.setattr("phrasemill.phrases.waves.OCCURRENCES_PER_WAVE", 10_000)
    monkeypatch.setattr("phrasemill.stages.engine.context.write_frame", write_frame)
    phrasemill.build(sample_copy, "phrases", settings={"phrases.top_n": 10**6})
    assert len(left) > 2 and not any(left)
    tables = [Workspace.open(path).read(PHRASES) for path in (sample_copy, sample_workspace)]
    assert tables[0].equals(tables[1])


def test_pruning_everything_leaves_an_empty_table_and_the_lexicon_alone(sample_copy, cli):
    workspace = Workspace.open(sample_copy)
    lexicon = workspace.parts(LEXICON)
    phrasemill.build(sample_copy, "phrases", settings={"phrases.min_count": 10**6})
    assert workspace.read(PHRASES).num_rows == 0
    assert workspace.parts(LEXICON) == lexicon
    assert cli("export", sample_copy, "phrase-table")[:2] == (0, "")


@pytest.mark.parametrize(
    ("name", "value"),
    [("max_length", 0), ("smoothing", "witten-bell"), ("significance", True), ("top_n", 0)],
)
def test_impossible_settings_are_refused(tmp_path, name, value):
    with pytest.raises(UserError, match=f"phrases.{name}"):
        phrasemill.build(tmp_path / "work", "phrases", settings={f"phrases.{name}": value})


@pytest.fixture(scope="module")
def small(spark, shared, tmp_path_factory):
    """Return a function that gives our sorted lines and Moses' for the name of an export."""
    folder, path = shared / "reference" / "small", tmp_path_factory.mktemp("small")
    inputs = {"source": folder / "corpus.de", "target": folder / "corpus.en"}
    phrasemill.build(
        path / "work", "phrases", **inputs, links=folder / "corpus.links", tokenized=True
    )

    def both(name):
        phrasemill.export(path / "work", name, path / name)
        theirs = gzip.decompress((folder / f"{name}.gz").read_bytes())
        return [sorted(text.decode().splitlines()) for text in ((path / name).read_bytes(), theirs)]

    return both


@pytest.mark.parametrize("name", ["lex.f2e", "lex.e2f", "reordering-table"])
def test_word_and_reordering_tables_have_moses_lines(small, name):
    ours, theirs = small(name)
    assert ours == theirs


def test_the_phrase_table_has_moses_lines(small):
    ours, theirs = ([line.split(" ||| ") for line in lines] for lines in small("phrase-table"))
    assert [row[:2] + row[3:] for row in ours] == [row[:2] + row[3:] for row in theirs]
    our_scores, their_scores = (
        np.array([row[2].split() for row in rows]) for rows in (ours, theirs)
    )
    assert (our_scores[:, 0::2] == their_scores[:, 0::2]).all()
    # Moses computes lexical weights from word probabilities rounded to seven places.
    lexical = (scores[:, 1::2].astype(float) for scores in (our_scores, their_scores))
    np.testing.assert_allclose(*lexical, rtol=1e-3)
