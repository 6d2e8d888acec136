"""The declaration of an export."""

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
    """What `-o` names; None for standard output."""
    format: str | None
    """One of the export's formats: the one asked for, or else by the file's name, or the first."""

    def open(self, path: str | None = None) -> AbstractContextManager[BinaryIO]:
        """The destination, or another file of an export that writes several."""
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
