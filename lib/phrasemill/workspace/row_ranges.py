"""Reads a range of a table's rows by row number, on the driver or on an executor.

All tables with one row for each pair of `corpus` have the same row order, so a task can read the
same range from several of them and needs no join.
"""

from bisect import bisect_right
from collections.abc import Iterator, Sequence
from itertools import accumulate
from typing import NamedTuple

import pyarrow as pa
import pyarrow.parquet as pq

from phrasemill.formats import files
from phrasemill.workspace import Workspace
from phrasemill.workspace.manifest import Part
from phrasemill.workspace.table import Table


class RowRanges(NamedTuple):
    parts: list[str]
    offsets: list[int]
    """The number of each part's first row, followed by the total number of rows."""

    @classmethod
    def of(cls, workspace: Workspace, table: Table) -> "RowRanges":
        return cls.of_parts(workspace.parts(table), workspace.require(table).parts)

    @classmethod
    def of_parts(cls, locations: list[str], parts: Sequence[Part]) -> "RowRanges":
        return cls(locations, [0, *accumulate(part.rows for part in parts)])

    @property
    def size(self) -> int:
        return self.offsets[-1]

    def read(self, start: int, end: int, columns: Sequence[str] | None = None) -> pa.Table:
        """The rows from `start` up to, but not including, `end`."""
        return pa.concat_tables(self.row_groups(start, end, columns))

    def row_groups(
        self, start: int, end: int, columns: Sequence[str] | None = None
    ) -> Iterator[pa.Table]:
        """The same rows as `read`, one row group at a time. No other row group is read."""
        for part in range(bisect_right(self.offsets, start) - 1, len(self.parts)):
            if (first := self.offsets[part]) >= end:
                break
            with files.open_input(self.parts[part]) as file:
                reader = pq.ParquetFile(file, pre_buffer=False)
                for group in range(reader.num_row_groups):
                    size = reader.metadata.row_group(group).num_rows
                    if max(first, start) < min(first + size, end):
                        rows = reader.read_row_group(group, columns, use_threads=False)
                        yield rows[max(start - first, 0) : end - first]
                    first += size
