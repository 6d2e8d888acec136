"""phrasemill analyze nppp"""

import json
from typing import Annotated

from typer import Option

from phrasemill.cli._shared import WorkspaceArgument, print_table


def command(
    workspace: WorkspaceArgument,
    side: Annotated[
        str | None,
        Option(help="Count the phrases of source, target or a language. Default: the source."),
    ] = None,
    limit: Annotated[
        int | None, Option(min=1, metavar="N", help="Read only the first N sentence pairs.")
    ] = None,
    as_json: Annotated[bool, Option("--json", help="Print JSON, a line for each step.")] = False,
) -> None:
    """Count the aligned and the unpaired NP/PPs after each cleaning step (Koehn's Table 3.1)."""
    from phrasemill.analysis.nppp import cleaning_table
    from phrasemill.query.session import QuerySession
    from phrasemill.query.typed_text import named_side
    from phrasemill.workspace import Workspace

    opened = Workspace.open(workspace)
    table = cleaning_table(opened, named_side(QuerySession(opened), side) if side else None, limit)
    if as_json:
        for row in table.iter_rows(named=True):
            print(json.dumps(row))
        return
    header = [cell for name in table.columns[1:-1] for cell in (name.replace("_", " "), "")]
    print_table(["cleaning steps", *header, "total"], map(_with_shares, table.iter_rows()))


def _with_shares(row: tuple[int, ...]) -> list[object]:
    step, *counts, total = row
    cells = (cell for count in counts for cell in (count, f"{count / max(total, 1):6.1%}"))
    return [step, *cells, total]
