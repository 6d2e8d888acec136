"""`Export` declares an export, and `Destination` says where and in which format it is written."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager
from dataclasses import dataclass
from typing import Any, BinaryIO

from phrasemill.formats.output import open_result
from phrasemill.workspace import Workspace
from phrasemill.workspace.table import Table


@dataclass(frozen=True)
class Destination:
    path: str | None
    """The argument of `-o`; None for standard output."""
    format: str | None
    """The requested format, or else the one that the file's name implies, or else the default."""
    best: int | None = None
    """The argument of `--best`: how many pairs of the highest quality to write."""

    def open(self, path: str | None = None) -> AbstractContextManager[BinaryIO]:
        """Open the destination, or `path` for an export that writes several files."""
        return open_result(path or self.path)


@dataclass(frozen=True)
class Export:
    name: str
    description: str
    write: Callable[[Workspace, Destination], None]
    formats: tuple[str, ...] = ()


def table_rows(
    workspace: Workspace, table: Table, columns: Sequence[str]
) -> Iterator[dict[str, Any]]:
    batches = workspace.batches(table, columns, rows=8192)
    return (row for batch in batches for row in batch.to_pylist())
