"""phrasemill status"""

import json
from dataclasses import asdict
from enum import StrEnum
from typing import Annotated

from typer import Option

from phrasemill.cli._shared import WorkspaceArgument, print_table


class Format(StrEnum):
    table = "table"
    json = "json"


def command(
    workspace: WorkspaceArgument,
    format: Annotated[Format, Option(help="json adds each table's counters.")] = Format.table,
) -> None:
    """List the tables with their rows and sizes, and say what is stale and why."""
    from rich.filesize import decimal

    from phrasemill.api.status import status

    tables = status(workspace)
    if format == Format.json:
        print(json.dumps({name: asdict(table) for name, table in tables.items()}, indent=2))
        return
    rows = []
    for name, table in tables.items():
        state = table.stale or "up to date" + ", in an older format" * table.older_format
        if table.stale and table.rows is not None:
            state = f"stale: {state}"
        size = None if table.bytes is None else decimal(table.bytes)
        rows.append((name, table.rows, size, table.seconds, state))
    print_table(("table", "rows", "size", "seconds", "state"), rows)
