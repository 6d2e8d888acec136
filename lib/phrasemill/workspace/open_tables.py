"""Keeps sorted tables and indexes open between look-ups.

Each is opened on first use, and reopened after a build has replaced its table.
"""

import zlib
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from typing import Any, TypeVar

import polars as pl

from phrasemill.workspace import Workspace
from phrasemill.workspace.caches import cached
from phrasemill.workspace.external_sort import open_sorted, write_sorted
from phrasemill.workspace.frames import empty_frame, read_frames
from phrasemill.workspace.sorted_table import SortedTable
from phrasemill.workspace.table import Table

T = TypeVar("T")


class OpenTables:
    def __init__(self, workspace: Workspace) -> None:
        self.workspace = workspace
        self._open: dict[tuple[str, str], tuple[str, Any]] = {}

    def memoize(self, name: str, table: Table, make: Callable[[], T]) -> T:
        """The result of `make`, which is called again only after the table has been rebuilt."""
        key, build = (name, table.name), self.workspace.require(table).build
        if key not in self._open or self._open[key][0] != build:
            self._open[key] = build, make()
        result: T = self._open[key][1]
        return result

    def sorted(self, table: Table, key_columns: int = 1) -> SortedTable:
        """Open the table for look-ups by its first `key_columns` sort columns."""

        def open_table() -> SortedTable:
            parts = zip(
                self.workspace.parts(table), self.workspace.require(table).parts, strict=True
            )
            return SortedTable(
                [location for location, part in parts if part.rows],
                table.sorted_by[:key_columns],
                f"Rebuild it with: phrasemill build {self.workspace.location} {table.name}",
            )

        return self.memoize(f"sorted-{key_columns}", table, open_table)

    def find(
        self, table: Table, key: str, value: str | int, columns: Sequence[str]
    ) -> pl.DataFrame:
        """The rows in which `key` has this value.

        If the table is not sorted by `key`, a sorted copy is cached and searched.
        """
        if table.sorted_by[:1] == (key,):
            rows = self.sorted(table)
        else:
            read = partial(read_frames, self.workspace, table)
            build = partial(write_sorted, read, list(dict.fromkeys([key, *columns])), key)
            name = f"by-{key}-{zlib.crc32(' '.join(columns).encode()):08x}"
            rows = self.index(name, f"by {key}", table, build, partial(open_sorted, key=key))
        return pl.concat(rows.find(value, columns) or [empty_frame(table, columns)])

    def index(
        self,
        name: str,
        purpose: str,
        table: Table,
        build: Callable[[Path], None],
        load: Callable[[Path], T],
    ) -> T:
        """An index of the table, built in the workspace's cache on first use and kept open."""
        make = partial(cached, self.workspace, f"query-{name}", [table], build, load, purpose)
        return self.memoize(name, table, make)
