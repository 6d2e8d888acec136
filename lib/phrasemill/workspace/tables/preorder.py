"""The table of pre-reordered source sentences."""

import pyarrow as pa

from phrasemill.workspace.table import Column, Table

PREORDERED = Table(
    "preordered",
    "The source of every pair in `corpus` after pre-reordering. Without a tree it is unchanged.",
    (
        Column("id", pa.int64(), "The pair's id in `corpus`."),
        Column("source", pa.string(), "The tokens in their new order, joined by spaces."),
        Column(
            "origins",
            pa.list_(pa.int16()),
            "For each token, its position from 0 in `corpus`; -1 for an inserted seed word.",
        ),
    ),
    sorted_by=("id",),
)
