"""From a workspace's Arrow data to Polars.

Queries compute in Polars and NumPy. Handing Arrow a Python value would make it import pandas, which
takes longer than any look-up.
"""

from collections.abc import Callable, Iterator, Sequence

import polars as pl

from phrasemill.workspace import Workspace
from phrasemill.workspace.table import Table

HAS_LETTER_OR_DIGIT = r"[\pL\pN]"
SHUFFLED = (pl.col("id") % (1 << 31) + 1) * 2654435761 % (1 << 32)
"""An order that spreads the first rows evenly over the corpus, and is the same in every run."""


def read_frames(
    workspace: Workspace, table: Table, columns: Sequence[str] | None = None, rows: int = 32_768
) -> Iterator[pl.DataFrame]:
    """The table in its order, a little at a time."""
    return map(pl.DataFrame, workspace.batches(table, columns, rows))


def empty_frame(table: Table, columns: Sequence[str]) -> pl.DataFrame:
    return pl.DataFrame(schema=pl.Schema(table.schema)).select(columns)


def split_tokens(column: pl.Expr) -> pl.Expr:
    """A list of tokens for each row; an empty string has none."""
    return column.replace("", None).str.split(" ").fill_null([])


def best_rows(
    workspace: Workspace,
    table: Table,
    columns: Sequence[str],
    choose: Callable[[pl.DataFrame], pl.DataFrame],
) -> pl.DataFrame:
    """What `choose` would keep of the whole table, such as its top rows, in bounded memory."""
    kept = empty_frame(table, columns)
    for frame in read_frames(workspace, table, columns):
        # Through Python values, since a Polars sample keeps each batch's whole buffer alive.
        kept = pl.DataFrame(choose(pl.concat([kept, frame])).to_dicts(), kept.schema)
    return kept


def first_rows(frame: pl.DataFrame, limit: int | None) -> pl.DataFrame:
    return frame if limit is None else frame.head(limit)
