"""Runs SQL over a workspace's tables, with Polars wherever it can number the rows."""

import logging
import re

import polars as pl

from phrasemill.errors import UserError
from phrasemill.workspace import Workspace
from phrasemill.workspace.tables import all_tables, table_named

log = logging.getLogger(__name__)

_MISSING = re.compile(r"relation '(.*?)' was not found")
_WRITE_STATEMENT = re.compile(r"\s*(alter|create|delete|drop|insert|merge|truncate|update)\b", re.I)


def run_sql(workspace: Workspace, statement: str, limit: int | None = None) -> pl.DataFrame:
    """Run a statement. Only the tables that it names are opened, so others may be damaged."""
    if write := _WRITE_STATEMENT.match(statement):  # Polars would report success and change nothing
        raise UserError(
            f"{write[1].upper()} is not possible: SQL only reads the tables. Use SELECT, and "
            "change tables with phrasemill build."
        )
    named = set(re.findall(r"\w+", statement.lower()))
    if lists_tables := re.match(r"\s*show\b", statement, re.I):
        named |= all_tables().keys()
    tables = [table for table in workspace.built_tables() if table.name in named]
    rows_named = sum(workspace.require(table).rows for table in tables)
    if not lists_tables and rows_named >= 2**32 - 1 and pl.get_index_type() == pl.UInt32:
        from phrasemill.query.large_sql import run_large_sql

        log.info("Polars cannot number %s rows, so this runs in DuckDB.", f"{rows_named:,}")
        return run_large_sql(workspace, tables, statement, limit)
    context = pl.SQLContext({table.name: workspace.scan(table) for table in tables})
    try:
        rows = context.execute(statement)
        return (rows if limit is None else rows.head(limit)).collect(engine="streaming")
    except pl.exceptions.PolarsError as error:
        if missing := _MISSING.search(str(error)):
            workspace.require(table_named(missing[1].lower()))
        cause = str(error).partition("\n\n")[0].rstrip(".")
        raise UserError(f"the SQL failed: {cause}. `show tables` lists the tables.") from None
