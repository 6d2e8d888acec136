import gzip

import kenlm
import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from phrasemill.formats.arpa import format_arpa
from phrasemill.lm.arpa_conversion import import_arpa
from phrasemill.stages.lm.counting import count_ngrams
from phrasemill.stages.lm.estimation import estimate_language_model, train_language_model
from phrasemill.workspace.tables.lm import NGRAMS


def frame_of(spark, lines, partitions=1):
    return spark.createDataFrame(pa.table({"words": lines})).repartition(partitions)


def keys(table):
    return list(zip(table["order"].to_pylist(), table["ngram"].to_pylist(), strict=True))


def test_the_model_is_lmplzs_and_loads_in_kenlm(spark, shared, tmp_path):
    folder = shared / "reference" / "small"
    lines = (folder / "corpus.en").read_text().splitlines()
    with train_language_model(frame_of(spark, lines), "words", 4, partitions=2) as model:
        ours = model.rows.toArrow()
    theirs = pa.concat_tables(import_arpa(str(folder / "lm4.arpa.gz")))
    assert keys(ours) == keys(theirs)
    for column in ("log10_probability", "log10_backoff"):
        assert np.abs(ours[column].to_numpy() - theirs[column].to_numpy()).max() < 1e-4
    sizes = np.bincount(ours["order"])[1:]
    (tmp_path / "lm.arpa").write_text("".join(format_arpa(sizes, ours.to_batches())))
    (tmp_path / "lmplz.arpa").write_bytes(gzip.decompress((folder / "lm4.arpa.gz").read_bytes()))
    loaded, reference = (kenlm.Model(str(tmp_path / name)) for name in ("lm.arpa", "lmplz.arpa"))
    for line in [*lines[:20], "the unheard-of session of the"]:
        assert loaded.score(line) == pytest.approx(reference.score(line), abs=1e-3)


def test_tables_are_identical_for_1_2_and_7_partitions(spark, examples, tmp_path):
    lines = (examples / "train.en").read_text().splitlines()[:200]
    results = []
    for partitions in (1, 2, 7):
        sentences = frame_of(spark, lines, min(partitions, 3))
        counts = count_ngrams(sentences, "words", 5, partitions=partitions).toArrow()
        counts = counts.cast(NGRAMS.schema)
        parts, size = [], len(counts) // partitions + 1
        for number in range(partitions):
            parts.append(str(tmp_path / f"{partitions}-{number}.parquet"))
            pq.write_table(counts.slice(number * size, size), parts[-1])
        options = {"prune": [0, 0, 1], "partitions": partitions}
        with estimate_language_model(spark, parts, 4, **options) as model:
            results.append((counts, model.rows.toArrow()))
    assert results[0] == results[1] == results[2]
    counts, rows = results[0]
    assert keys(rows) == sorted(keys(rows))
    seen_twice = [row for row in counts.to_pylist() if row["order"] == 4 and row["count"] > 1]
    assert [ngram for order, ngram in keys(rows) if order == 4] == [r["ngram"] for r in seen_twice]


def test_tiny_odd_text_falls_back_with_a_warning(spark, caplog):
    lines = ["a\tb <s> a", "", None, "a b", "a\tb c"]
    with train_language_model(frame_of(spark, lines), "words", 9) as model:
        rows = keys(model.rows.toArrow())
    assert "Falling back" in caplog.text
    assert model.discounts[1] == (0.5, 1.0, 1.5)
    assert rows == sorted(rows)
    assert {(2, "<s> </s>"), (5, "<s> a\tb \\<s> a </s>")} <= set(rows)
