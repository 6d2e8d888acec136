"""Runs SQL with DuckDB, for more rows than Polars can number."""

import glob
import os
import tempfile
from collections.abc import Sequence

import duckdb
import polars as pl

from phrasemill.errors import UserError
from phrasemill.formats import files
from phrasemill.workspace import Workspace
from phrasemill.workspace.table import Table


def run_large_sql(
    workspace: Workspace, tables: Sequence[Table], statement: str, limit: int | None
) -> pl.DataFrame:
    """The statement can read these tables and no other file, and can load no extension."""
    with tempfile.TemporaryDirectory(prefix="phrasemill-sql-") as spill:
        options = {"autoinstall_known_extensions": False, "autoload_known_extensions": False}
        with duckdb.connect(config={"temp_directory": spill, **options}) as database:
            folders = []
            for table in tables:
                parts = workspace.parts(table)
                if files.is_local(parts[0]) and not glob.has_magic(parts[0]):
                    database.read_parquet(parts, hive_partitioning=False).create_view(table.name)
                    folders.append(os.path.dirname(parts[0]))
                else:
                    database.register(table.name, workspace.dataset(table))
            if folders:
                database.execute("SET allowed_directories = ?", [folders])
            database.execute("SET enable_external_access = false; SET enable_progress_bar = false")
            try:
                kinds = [each.type for each in database.extract_statements(statement)]
                if kinds != [duckdb.StatementType.SELECT]:
                    raise UserError("SQL only reads the tables. Give one SELECT statement.")
                rows = database.sql(statement)
                return (rows if limit is None else rows.limit(limit)).pl()
            except duckdb.Error as error:
                cause = str(error).partition("\n")[0].rstrip(".!")
                raise UserError(f"the SQL failed in DuckDB: {cause}.") from None
