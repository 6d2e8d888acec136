"""The lexicon for the second pass: the first pass's sure links in, and pairs of terms out."""

import polars as pl
import pyarrow as pa

from phrasemill.documents.aligner import SentenceAlignment
from phrasemill.documents.side import Side
from phrasemill.kernels import ragged
from phrasemill.text import tokens

_SURE = 0.7
_MAX_TERMS = 100
_MIN_PAIRS = 2
"""A word pair from a single link would only confirm that link."""
_MIN_SHARE = 0.1


def sure_pairs(source: Side, target: Side, alignment: SentenceAlignment) -> list[tuple[str, str]]:
    """The terms of the links to learn from."""
    pairs = (
        (" ".join(source.terms[i:i_stop]), " ".join(target.terms[j:j_stop]))
        for i, j, i_stop, j_stop in alignment.links[alignment.scores > _SURE].tolist()
    )
    return [
        pair
        for pair in pairs
        if pair[0] != pair[1] and all(0 < len(side.split()) <= _MAX_TERMS for side in pair)
    ]


def count_lexicon(source: pa.Array, target: pa.Array, word_links: pa.Array) -> pa.Table:
    """The terms that are often linked, in the columns `source` and `target`."""
    links = tokens.from_lists(word_links)
    rows = ragged.row_numbers(links.offsets)[::2]
    columns = {"row": rows}
    for index, (side, column) in enumerate({"source": source, "target": target}.items()):
        terms, offsets = tokens.split(column)
        columns[side] = terms.take(offsets[rows] + links.values[index::2])
    counts = pl.DataFrame(pa.table(columns)).unique().group_by("source", "target").len()
    count = pl.col("len")
    larger_total = pl.max_horizontal(count.sum().over("source"), count.sum().over("target"))
    kept = counts.filter(count >= _MIN_PAIRS, count >= _MIN_SHARE * larger_total)
    return kept.select("source", "target").to_arrow(compat_level=pl.CompatLevel.oldest())
