"""Estimates word translation probabilities (Koehn 2003, B.2) from word pairs counted in tasks.

The marginal counts of the words are summed first and broadcast. With them the word pairs are
numbered, partitioned into even ranges of the table's order, and scored. No task needs all pairs of
a word, so those of NULL or of a frequent word are spread over as many ranges as they fill.
"""

from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from phrasemill.kernels import ragged
from phrasemill.text.tokens import contiguous, look_up

_SIDES = ("source", "target")
_MARGINALS = pa.schema(
    {"side": pa.string(), "word": pa.string(), "count": pa.int64(), "rows": pa.int64()}
)
NO_MARGINALS = _MARGINALS.empty_table()


class WordIndex(NamedTuple):
    """One side's words and their marginal counts, in the table's order, with NULL first."""

    words: pa.Array
    counts: np.ndarray
    starts: np.ndarray  # by word: how many counted rows all earlier words have


def word_marginals(counted: pa.RecordBatch) -> pa.Table:
    """Sum each word's counts in (source, target, count) rows, and count its rows."""
    size = len(counted)
    sides = [
        [pa.repeat(side, size), counted[side], counted["count"], np.ones(size, np.int64)]
        for side in _SIDES
    ]
    return add_marginals(*(pa.table(columns, schema=_MARGINALS) for columns in sides))


def add_marginals(one: pa.Table, other: pa.Table) -> pa.Table:
    groups = pa.concat_tables([one, other]).group_by(["side", "word"], use_threads=False)
    sums = groups.aggregate([("count", "sum"), ("rows", "sum")])
    return sums.select(["side", "word", "count_sum", "rows_sum"]).rename_columns(_MARGINALS.names)


def index_words(marginals: pa.Table) -> tuple[WordIndex, WordIndex]:
    """Sort the summed marginals into an index of the source and one of the target words."""

    def index(side: str) -> WordIndex:
        rows = marginals.filter(pc.field("side") == side)
        rows = pa.concat_tables(
            [rows.filter(rows["word"].is_null()), rows.drop_null().sort_by("word")]
        )
        starts = ragged.offsets_of(rows["rows"].to_numpy())
        return WordIndex(contiguous(rows["word"]), rows["count"].to_numpy(), starts)

    return index("source"), index("target")


def number_pairs(
    counted: pa.RecordBatch, source: WordIndex, target: WordIndex, ranges: int
) -> tuple[pa.RecordBatch, np.ndarray]:
    """Return (pair, count) rows, with pairs numbered in the table's order, and each row's range."""
    i = look_up(counted["source"], source.words).astype(np.int64)
    j = look_up(counted["target"], target.words)
    rows = int(source.starts[-1])
    within = (source.starts[i + 1] - source.starts[i]) * (target.starts[j] / rows)
    estimated_rows = source.starts[i] + within.astype(np.int64)
    numbered = {"pair": i * len(target.words) + j, "count": counted["count"]}
    return pa.record_batch(numbered), estimated_rows // -(-rows // ranges)


def score_pairs(numbered: pa.Table, source: WordIndex, target: WordIndex) -> pa.RecordBatch:
    """Compute the rows of one range: w(s|t) = c(s, t) / c(t) and w(t|s) = c(s, t) / c(s)."""
    sums = numbered.group_by("pair", use_threads=False).aggregate([("count", "sum")])
    sums = sums.sort_by("pair")
    i, j = np.divmod(sums["pair"].to_numpy(), len(target.words))
    counts = sums["count_sum"].to_numpy()
    return pa.record_batch(
        {
            "source": source.words.take(i),
            "target": target.words.take(j),
            "count": counts,
            "p_source_given_target": counts / target.counts[j],
            "p_target_given_source": counts / source.counts[i],
        }
    )
