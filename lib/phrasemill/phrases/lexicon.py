"""Word translation probabilities (Koehn 2003, B.2), from word pairs counted in many tasks.

The totals of the words are summed first, and every task gets them. With them the pairs are
numbered, cut into even ranges of the table's order, and scored. Since no task needs all partners
of a word, those of NULL or of a frequent word are spread over as many ranges as they fill.
"""

from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from phrasemill.kernels import ragged
from phrasemill.text.tokens import contiguous, look_up

_SIDES = ("source", "target")
_TOTALS = pa.schema(
    {"side": pa.string(), "word": pa.string(), "count": pa.int64(), "rows": pa.int64()}
)
NO_TOTALS = _TOTALS.empty_table()


class Words(NamedTuple):
    """One side's words in the table's order, in which NULL is the first."""

    spellings: pa.Array
    counts: np.ndarray
    starts: np.ndarray  # the counted rows of all earlier words


def totals_of(counted: pa.RecordBatch) -> pa.Table:
    """For each word of (source, target, count) rows, their counts and their number."""
    size = len(counted)
    sides = [
        [pa.repeat(side, size), counted[side], counted["count"], np.ones(size, np.int64)]
        for side in _SIDES
    ]
    return add_totals(*(pa.table(columns, schema=_TOTALS) for columns in sides))


def add_totals(one: pa.Table, other: pa.Table) -> pa.Table:
    groups = pa.concat_tables([one, other]).group_by(["side", "word"], use_threads=False)
    sums = groups.aggregate([("count", "sum"), ("rows", "sum")])
    return sums.select(["side", "word", "count_sum", "rows_sum"]).rename_columns(_TOTALS.names)


def index_words(totals: pa.Table) -> tuple[Words, Words]:
    def index(side: str) -> Words:
        rows = totals.filter(pc.field("side") == side)
        rows = pa.concat_tables(
            [rows.filter(rows["word"].is_null()), rows.drop_null().sort_by("word")]
        )
        starts = ragged.offsets_of(rows["rows"].to_numpy())
        return Words(contiguous(rows["word"]), rows["count"].to_numpy(), starts)

    return index("source"), index("target")


def number_pairs(
    counted: pa.RecordBatch, source: Words, target: Words, ranges: int
) -> tuple[pa.RecordBatch, np.ndarray]:
    """(pair, count) rows, whose numbers follow the table's order, and the range of each."""
    i = look_up(counted["source"], source.spellings).astype(np.int64)
    j = look_up(counted["target"], target.spellings)
    rows = int(source.starts[-1])
    within = (source.starts[i + 1] - source.starts[i]) * (target.starts[j] / rows)
    places = source.starts[i] + within.astype(np.int64)
    numbered = {"pair": i * len(target.spellings) + j, "count": counted["count"]}
    return pa.record_batch(numbered), places // -(-rows // ranges)


def score_pairs(numbered: pa.Table, source: Words, target: Words) -> pa.RecordBatch:
    """The rows of the table for one range."""
    sums = numbered.group_by("pair", use_threads=False).aggregate([("count", "sum")])
    sums = sums.sort_by("pair")
    i, j = np.divmod(sums["pair"].to_numpy(), len(target.spellings))
    counts = sums["count_sum"].to_numpy()
    return pa.record_batch(
        {
            "source": source.spellings.take(i),
            "target": target.spellings.take(j),
            "count": counts,
            "p_source_given_target": counts / target.counts[j],
            "p_target_given_source": counts / source.counts[i],
        }
    )
