"""Reads a range of keys from sorted Parquet parts.

A binary search over the parts, then over a part's row groups, finds the groups that can hold the
range. It uses the statistics in the footers, so it opens few files and reads no other rows.
"""

from bisect import bisect_left
from collections.abc import Iterator, Sequence
from functools import partial
from typing import Any, NamedTuple

import polars as pl
import pyarrow as pa
import pyarrow.parquet as pq

from phrasemill.errors import UserError
from phrasemill.formats import files

Key = tuple[Any, ...]
"""Values of the sort columns. Python compares strings as Parquet does, by code point."""


class RowGroup(NamedTuple):
    part: int
    number: int


class SortedTable:
    def __init__(self, parts: Sequence[str], sorted_by: Sequence[str], remedy: str) -> None:
        """No part may be empty. `remedy` is the advice in the error about a damaged part.

        Only a string key may be null. Such rows sort first, and are never looked up.
        """
        self._parts, self._sorted_by, self._remedy = parts, list(sorted_by), remedy
        self._files: dict[int, pq.ParquetFile] = {}
        self._first_keys: dict[RowGroup, Key] = {}

    def groups(self, low: Key, high: Key) -> Iterator[RowGroup]:
        """The row groups that may hold keys from `low` up to, but not including, `high`."""
        starts = [RowGroup(part, 0) for part in range(len(self._parts))]
        for part in _overlapping(starts, low, high, self._first_key):
            groups = list(map(partial(RowGroup, part), range(self._file(part).num_row_groups)))
            yield from (
                groups[number] for number in _overlapping(groups, low, high, self._first_key)
            )

    def read(self, group: RowGroup, columns: Sequence[str]) -> pl.DataFrame:
        file = self._file(group.part)
        try:
            return pl.DataFrame(file.read_row_group(group.number, list(columns), use_threads=False))
        except (pa.ArrowException, OSError) as error:
            raise self._damaged(group.part, error) from error

    def find(self, value: str | int, columns: Sequence[str]) -> list[pl.DataFrame]:
        """The rows with this value in the first sort column, as one frame for each row group."""
        name = self._sorted_by[0]
        after = value + "\0" if isinstance(value, str) else value + 1
        return [
            self.read(group, list(dict.fromkeys([name, *columns])))
            .filter(pl.col(name) == value)
            .select(columns)
            for group in self.groups((value,), (after,))
        ]

    def bounds(self, group: RowGroup, column: str) -> tuple[Any, Any] | None:
        """The column's minimum and maximum, or None: writers omit them for very long strings."""
        metadata = self._file(group.part).metadata.row_group(group.number)
        chunks = map(metadata.column, range(metadata.num_columns))
        statistics = next(chunk for chunk in chunks if chunk.path_in_schema == column).statistics
        return (statistics.min, statistics.max) if statistics and statistics.has_min_max else None

    def _first_key(self, group: RowGroup) -> Key:
        if group not in self._first_keys:
            bounds = [self.bounds(group, column) for column in self._sorted_by]
            known = [pair for pair in bounds if pair]
            # A column's minimum is in the first row only if the columns before it are constant.
            if len(known) == len(bounds) and all(
                minimum == maximum for minimum, maximum in known[:-1]
            ):
                self._first_keys[group] = tuple(minimum for minimum, _ in known)
            else:
                row = self.read(group, self._sorted_by).row(0)
                self._first_keys[group] = tuple("" if value is None else value for value in row)
        return self._first_keys[group]

    def _file(self, part: int) -> pq.ParquetFile:
        if part not in self._files:
            location = self._parts[part]
            remote = not files.is_local(location)  # remote reads are faster in few, large requests
            try:
                self._files[part] = pq.ParquetFile(files.open_input(location), pre_buffer=remote)
            except (pa.ArrowException, OSError) as error:
                raise self._damaged(part, error) from error
        return self._files[part]

    def _damaged(self, part: int, error: Exception) -> UserError:
        cause = str(error).strip().rstrip(".")
        return UserError(f"{self._parts[part]} is damaged: {cause}. {self._remedy}")


def _overlapping(starts: list[RowGroup], low: Key, high: Key, first_key: Any) -> range:
    """The range from the last entry that starts before `low` to the last one before `high`."""
    first = bisect_left(starts, low, key=first_key)
    return range(max(first - 1, 0), bisect_left(starts, high, first, key=first_key))
