"""Arguments and printing that commands share."""

import sys
from collections.abc import Iterable, Sequence
from typing import Annotated

import typer

WorkspaceArgument = Annotated[
    str, typer.Argument(metavar="WORKSPACE", help="The workspace: a folder or a URI.")
]
EncodingOption = Annotated[
    str | None, typer.Option(help="The encoding of the input, where it cannot be told.")
]


def print_table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Print aligned columns to standard output. Numbers are right-aligned, and None is blank."""
    from rich.cells import cell_len

    rows = list(rows)
    numeric = [any(isinstance(row[i], int | float) for row in rows) for i in range(len(header))]
    lines = [list(header), *([_cell(value) for value in row] for row in rows)]
    widths = [max(cell_len(line[i]) for line in lines) for i in range(len(header))]
    for line in lines:
        cells = []
        for text, width, right in zip(line, widths, numeric, strict=True):
            padding = " " * (width - cell_len(text))
            cells.append(padding + text if right else text + padding)
        sys.stdout.write("  ".join(cells).rstrip() + "\n")


def _cell(value: object) -> str:
    if isinstance(value, float):
        return f"{value:,.0f}" if abs(value) >= 10_000 else f"{value:.4g}"
    if isinstance(value, int) and not isinstance(value, bool):
        return f"{value:,}"
    return "" if value is None else str(value)
