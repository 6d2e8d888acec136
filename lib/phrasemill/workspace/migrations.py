"""Rewrites Parquet parts of an older format version in the table's current version.

A build upgrades old tables in place (`commit.upgrade`). Until then, and in a read-only workspace,
readers get upgraded copies from the cache (`Workspace.parts`).
"""

from collections.abc import Sequence

import pyarrow as pa
import pyarrow.parquet as pq

from phrasemill.formats import files
from phrasemill.workspace.table import Table


def needs_migration(table: Table, version: int, columns: Sequence[str] | None) -> bool:
    """Whether a migration after `version` changes one of these columns (None: any column)."""
    steps = table.migrations_from(version)
    return any(columns is None or not set(columns).isdisjoint(step.columns) for step in steps)


def migrate_rows(rows: pa.Table, table: Table, version: int) -> pa.Table:
    columns = dict(zip(rows.column_names, rows.columns, strict=True))
    for step in table.migrations_from(version):
        values = step.compute(pa.table(columns)) if step.compute else {}
        for name in step.columns:
            columns[name] = values[name] if step.compute else pa.nulls(len(rows))
    return pa.table(columns).select(table.schema.names).cast(table.schema)


def migrate_part(old: str, new: str, table: Table, version: int) -> None:
    """Migrate one row group at a time, so that a part of any size fits in memory."""
    with files.open_input(old) as source, files.open_output(new) as sink:
        reader = pq.ParquetFile(source, pre_buffer=False)
        with pq.ParquetWriter(sink, table.schema, compression="zstd") as writer:
            for group in range(reader.num_row_groups):
                if len(rows := reader.read_row_group(group)):
                    writer.write_table(migrate_rows(rows, table, version), len(rows))
