"""The tables of compound splitting: the learned splits and the splitter's vocabulary."""

import pyarrow as pa

from phrasemill.workspace.table import Column, Table

COMPOUNDS = Table(
    "compounds",
    "The source words of the corpus that are split. The other words of `compound_vocabulary` are "
    "kept whole.",
    (
        Column("word", pa.string(), "The word as it is in `corpus`."),
        Column(
            "parts",
            pa.string(),
            "Its parts, joined by spaces: without fillers, with their dropped letters, and in the "
            "case that they have as words.",
        ),
        Column(
            "points",
            pa.list_(pa.int16()),
            "The offsets in the lower-cased word at which the second and later parts start.",
        ),
        Column("count", pa.int64(), "Occurrences of the word in this spelling."),
        Column(
            "split_count",
            pa.int64(),
            "Occurrences, in any case, whose translation supports this split best. Null unless "
            "the method is a parallel one and the word has splits into known words.",
        ),
        Column("whole_count", pa.int64(), "Those whose translation supports no split."),
    ),
    sorted_by=("word",),
)

COMPOUND_VOCABULARY = Table(
    "compound_vocabulary",
    "The source words that the compound splitter knows: the most frequent tokens with a letter.",
    (
        Column("word", pa.string(), "The word as it is in `corpus`."),
        Column("count", pa.int64(), "Its occurrences."),
        Column(
            "content_share",
            pa.float64(),
            "The share of its tagged occurrences, in any case, that are a noun, name, adjective, "
            "adverb or verb. Null unless the method is `parallel-pos` and the word was tagged.",
        ),
    ),
    sorted_by=("word",),
    row_group_rows=1 << 20,
)
