"""Reads a workspace's tables as Polars frames.

Queries compute in Polars and NumPy, not in Arrow. Passing Arrow a Python value makes it import
pandas, which takes longer than any look-up.
"""

from collections.abc import Callable, Iterator, Sequence

import polars as pl

from phrasemill.workspace import Workspace
from phrasemill.workspace.table import Table

HAS_LETTER_OR_DIGIT = r"[\pL\pN]"
SHUFFLE_KEY = (pl.col("id") % (1 << 31) + 1) * 2654435761 % (1 << 32)
"""A multiplicative hash of `id`. Sorting by it gives an even, reproducible sample of the corpus."""


def read_frames(
    workspace: Workspace, table: Table, columns: Sequence[str] | None = None, rows: int = 32_768
) -> Iterator[pl.DataFrame]:
    """Yield the table's rows in order, in batches."""
    return map(pl.DataFrame, workspace.batches(table, columns, rows))


def empty_frame(table: Table, columns: Sequence[str]) -> pl.DataFrame:
    return pl.DataFrame(schema=pl.Schema(table.schema)).select(columns)


def split_tokens(column: pl.Expr) -> pl.Expr:
    """Split each string into a list of tokens. An empty string gives an empty list."""
    return column.replace("", None).str.split(" ").fill_null([])


def best_rows(
    workspace: Workspace,
    table: Table,
    columns: Sequence[str],
    choose: Callable[[pl.DataFrame], pl.DataFrame],
) -> pl.DataFrame:
    """Apply `choose`, such as a top-k selection, to the whole table in bounded memory."""
    kept = empty_frame(table, columns)
    for frame in read_frames(workspace, table, columns):
        # Copy through Python values, since a Polars sample keeps each batch's whole buffer alive.
        kept = pl.DataFrame(choose(pl.concat([kept, frame])).to_dicts(), kept.schema)
    return kept


def first_rows(frame: pl.DataFrame, limit: int | None) -> pl.DataFrame:
    return frame if limit is None else frame.head(limit)
