"""phrasemill export"""

from typing import Annotated

from typer import Argument, Option

from phrasemill.api.export import export
from phrasemill.cli._shared import WorkspaceArgument
from phrasemill.exports.registry import EXPORTS


def command(
    workspace: WorkspaceArgument,
    what: Annotated[str, Argument(metavar="WHAT", help="One of the names above.")],
    output: Annotated[
        str | None,
        Option("--output", "-o", metavar="FILE", help="Compressed if .gz, .bz2, .xz or .zst."),
    ] = None,
    format: Annotated[
        str | None, Option(help="Where there are several. Default: by the file's name.")
    ] = None,
    best: Annotated[
        int | None,
        Option(metavar="N", help="For corpus: only the N pairs of the highest quality."),
    ] = None,
) -> None:
    export(workspace, what, output, format=format, best=best)


# A line with \b keeps the paragraph below it from being wrapped again.
command.__doc__ = "Write tables in other tools' formats, to stdout or a file.\n\n\b\n" + "\n".join(
    f"{name:<18}{entry.description}" + (f" ({', '.join(entry.formats)})" if entry.formats else "")
    for name, entry in EXPORTS.items()
)
