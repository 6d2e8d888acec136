"""phrasemill query WORKSPACE collocations"""

from typing import Annotated

from typer import Argument, Context, Option

from phrasemill.cli.query._options import (
    Format,
    FormatOption,
    SideOption,
    TokenizedOption,
    TopOption,
    open_query,
)
from phrasemill.cli.query._printing import print_frame


def command(
    context: Context,
    words: Annotated[
        list[str] | None, Argument(metavar="[PHRASE]", help="Default: all pairs of words.")
    ] = None,
    side: SideOption = None,
    measure: Annotated[str, Option(help="Rank by llr, pmi or dice.")] = "llr",
    min_count: Annotated[int, Option(min=1, metavar="N", help="Leave out rarer pairs.")] = 3,
    tokenized: TokenizedOption = False,
    limit: TopOption = 20,
    format: FormatOption = Format.table,
) -> None:
    """Neighbours that occur together more often than by chance."""
    frame = open_query(context, tokenized).collocations(
        " ".join(words) if words else None,
        side=side,
        measure=measure,
        min_count=min_count,
        limit=limit or None,
    )
    print_frame(frame, format)
