"""phrasemill analyze terms"""

from typing import Annotated

from typer import Option

from phrasemill.cli._shared import WorkspaceArgument
from phrasemill.cli.query._options import Format


def command(
    workspace: WorkspaceArgument,
    glossary: Annotated[
        str | None,
        Option(metavar="FILE", help="List the segments that break this glossary instead."),
    ] = None,
    min_count: Annotated[
        int, Option(min=1, metavar="N", help="Count a translation that is used this often.")
    ] = 2,
    limit: Annotated[int, Option(min=0, metavar="N", help="Print N rows; 0 for all.")] = 0,
    format: Annotated[Format, Option(help="How to print the rows.")] = Format.table,
) -> None:
    """List the terms that the memory translates inconsistently, with files and lines."""
    import polars as pl

    from phrasemill.analysis.terms import glossary_breaches, inconsistent_terms
    from phrasemill.cli.query._printing import print_frame
    from phrasemill.workspace import Workspace

    opened = Workspace.open(workspace)
    if glossary is None:
        print_frame(inconsistent_terms(opened, min_count), format, limit)
        return
    frames, found = [], 0
    for frame in glossary_breaches(opened, glossary):
        frames.append(frame)
        found += len(frame)
        if found > limit > 0:
            break
    print_frame(pl.concat(frames) if frames else pl.DataFrame(), format, limit)
