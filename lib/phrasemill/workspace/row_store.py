"""Reads single rows of a table by their number, from an uncompressed copy in the cache.

Parquet would decode a whole row group for each. The copy is memory-mapped, so it also stays
readable after a build has replaced the table.
"""

import zlib
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import pyarrow as pa

from phrasemill.workspace import Workspace
from phrasemill.workspace.caches import cached
from phrasemill.workspace.table import Table


class RowStore:
    def __init__(self, workspace: Workspace, table: Table, columns: Sequence[str]) -> None:
        def build(folder: Path) -> None:
            schema = pa.schema(map(table.schema.field, columns))
            with pa.ipc.new_file(str(folder / "rows.arrow"), schema) as writer:
                for batch in workspace.batches(table, columns):
                    writer.write_batch(batch)

        def load(folder: Path) -> pa.Table:
            return pa.ipc.open_file(pa.memory_map(str(folder / "rows.arrow"))).read_all()

        name = f"rows-{table.name}-{zlib.crc32(' '.join(columns).encode()):08x}"
        rows = cached(workspace, name, [table], build, load, "by row")
        self._columns = dict(zip(columns, rows.columns, strict=True))

    def __getitem__(self, number: int) -> dict[str, Any]:
        return {name: column[number].as_py() for name, column in self._columns.items()}
