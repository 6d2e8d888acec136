"""How the target language is spaced and punctuated."""

import pyarrow as pa

from phrasemill.workspace.table import Column, Table

TYPOGRAPHY = Table(
    "typography",
    "Counts of the target side's spacing and typography, by which translations are written.",
    (
        Column(
            "kind",
            pa.string(),
            "`gap` between two tokens, written `form` of a token, written form of a `character` "
            "inside words, or case of a `heading` whose source is in title case.",
        ),
        Column("left", pa.string(), "The token or class before the gap, or the one written."),
        Column("right", pa.string(), "The token or class after the gap; empty for any."),
        Column("text", pa.string(), "What the raw text has."),
        Column("count", pa.int64(), "How often, in a sample of the corpus."),
    ),
    sorted_by=("kind", "left", "right", "text"),
)
