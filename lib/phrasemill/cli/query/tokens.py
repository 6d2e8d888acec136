"""phrasemill query WORKSPACE tokens"""

import sys
from typing import Annotated

from typer import Argument, Context, Option

from phrasemill.cli._shared import EncodingOption


def command(
    context: Context,
    file: Annotated[str, Argument(metavar="[FILE]", help="Default: standard input.")] = "-",
    side: Annotated[str, Option(help="source, target or a language code.")] = "source",
    escape: Annotated[bool, Option("--escape", help="Write | < > [ ] & as Moses wants.")] = False,
    mask: Annotated[
        bool, Option("--mask", help="Mask placeholders and drop tags, as in the phrase table.")
    ] = False,
    encoding: EncodingOption = None,
) -> None:
    """Prepare text as the training text was, a line for each line."""
    from phrasemill.formats import moses_text
    from phrasemill.formats.text import read_line_batches
    from phrasemill.query.tokens import line_preparer
    from phrasemill.workspace import Workspace

    prepare = line_preparer(Workspace.open(context.obj), side, mask)
    for lines in read_line_batches(file, encoding):
        for line in prepare(lines):
            sys.stdout.write((moses_text.escape(line) if escape else line) + "\n")
        sys.stdout.flush()
