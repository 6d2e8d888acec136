"""`Table`, the definition of a table, from which its published contract is generated."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import pyarrow as pa


class Column(NamedTuple):
    name: str
    type: pa.DataType
    description: str


@dataclass(frozen=True)
class Migration:
    """Converts a table to its next format version. The number and order of rows stay the same."""

    columns: tuple[str, ...]
    """The columns that it adds or changes. Dropped columns need not be listed."""
    compute: Callable[[pa.Table], Mapping[str, pa.Array]] | None = None
    """Computes those columns from a batch of old rows. If it is None, they are null."""


@dataclass(frozen=True)
class Table:
    name: str
    description: str
    columns: tuple[Column, ...]
    sorted_by: tuple[str, ...] = ()
    """The sort key. The order holds across all parts, taken in the order of their names."""
    migrations: tuple[Migration, ...] = ()
    """The migrations from format version 1 on. Appending one increases the version."""
    row_group_rows: int = 32_768
    """A look-up by the sort key reads one row group, so small groups make it cheap."""
    if_empty: str | None = None
    """The cause and remedy to report when a stage needs this table and it has no rows."""

    @property
    def version(self) -> int:
        return 1 + len(self.migrations)

    def migrations_from(self, version: int) -> tuple[Migration, ...]:
        return self.migrations[version - 1 :]

    @property
    def schema(self) -> pa.Schema:
        return pa.schema([(column.name, column.type) for column in self.columns])

    def like(self, name: str, description: str) -> "Table":
        """A table with the same columns and sort key, under another name."""
        return replace(self, name=name, description=description)

    def contract(self) -> dict[str, Any]:
        """The content of the table's file in `schemas/`."""
        return {
            "name": self.name,
            "description": self.description,
            "format_version": self.version,
            "sorted_by": list(self.sorted_by),
            "columns": [
                {"name": name, "type": str(type_).replace("item: ", ""), "description": text}
                for name, type_, text in self.columns
            ],
        }
