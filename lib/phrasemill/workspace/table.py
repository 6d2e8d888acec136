"""The definition of a table: its published contract."""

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
    """The step from one format version of a table to the next. Rows keep their number and order."""

    columns: tuple[str, ...]
    """The columns that it adds or changes. A column that it only drops needs no mention."""
    compute: Callable[[pa.Table], Mapping[str, pa.Array]] | None = None
    """Their values, from some rows of the older version. Without it they are null."""


@dataclass(frozen=True)
class Table:
    name: str
    description: str
    columns: tuple[Column, ...]
    sorted_by: tuple[str, ...] = ()
    """The order of the rows, through all parts in the order of their names."""
    migrations: tuple[Migration, ...] = ()
    """From format version 1 on. Appending one raises the version."""
    row_group_rows: int = 32_768
    """A look-up by the sort key reads one row group, so small groups make it cheap."""
    if_empty: str | None = None
    """Why no later stage can use this table when it has no rows, and what to do then."""

    @property
    def version(self) -> int:
        return 1 + len(self.migrations)

    def migrations_from(self, version: int) -> tuple[Migration, ...]:
        return self.migrations[version - 1 :]

    @property
    def schema(self) -> pa.Schema:
        return pa.schema([(column.name, column.type) for column in self.columns])

    def like(self, name: str, description: str) -> "Table":
        """A table of the same shape for other content."""
        return replace(self, name=name, description=description)

    def contract(self) -> dict[str, Any]:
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
