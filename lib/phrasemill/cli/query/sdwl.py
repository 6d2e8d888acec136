"""phrasemill query WORKSPACE predict"""

from typing import Annotated

from typer import Argument, Context

from phrasemill.cli.query._options import (
    Format,
    FormatOption,
    TokenizedOption,
    TopOption,
    open_query,
)
from phrasemill.cli.query._printing import print_frame


def command(
    context: Context,
    words: Annotated[list[str], Argument(metavar="SENTENCE", help="Source-language text.")],
    tokenized: TokenizedOption = False,
    limit: TopOption = 3,
    format: FormatOption = Format.table,
) -> None:
    """Each word's likeliest translations in this sentence, by the word lexicon."""
    query = open_query(context, tokenized)
    print_frame(query.predict(" ".join(words), limit=limit or None), format)
