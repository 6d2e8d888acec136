"""phrasemill query WORKSPACE compound"""

from typing import Annotated

from typer import Argument, Context

from phrasemill.cli.query._options import Format, FormatOption, LimitOption, open_query
from phrasemill.cli.query._printing import print_frame


def command(
    context: Context,
    word: Annotated[str, Argument(metavar="WORD", help="A word of the source language.")],
    limit: LimitOption = None,
    format: FormatOption = Format.table,
) -> None:
    """A word's splitting options with their parts' counts, and the one that is chosen."""
    print_frame(open_query(context).compound(word), format, limit)
