"""phrasemill query WORKSPACE coverage"""

from typing import Annotated

from typer import Argument, Context, Option

from phrasemill.cli._shared import EncodingOption, print_table
from phrasemill.cli.query._options import (
    Format,
    FormatOption,
    LimitOption,
    SideOption,
    TokenizedOption,
    open_query,
)
from phrasemill.cli.query._printing import print_frame


def command(
    context: Context,
    file: Annotated[str, Argument(metavar="FILE", help="A sentence a line; - is standard input.")],
    unknown: Annotated[bool, Option("--unknown", help="List the unknown words instead.")] = False,
    order: Annotated[int, Option(min=1, metavar="N", help="The longest n-gram compared.")] = 4,
    side: SideOption = None,
    tokenized: TokenizedOption = False,
    encoding: EncodingOption = None,
    limit: LimitOption = None,
    format: FormatOption = Format.table,
) -> None:
    """A text's unknown words, n-gram overlap and perplexity."""
    query = open_query(context, tokenized)
    if unknown:
        print_frame(query.unknown_words(file, side=side, encoding=encoding), format, limit)
        return
    frame = query.coverage(file, side=side, order=order, encoding=encoding)
    if format != Format.table:
        print_frame(frame, format)
        return
    measures = [
        (name, f"{value:.2%}" if name.startswith(("unknown_rate", "overlap")) else value)
        for name, value in frame.row(0, named=True).items()
        if value is not None and name != "file"
    ]
    print_table(("measure", "value"), measures)
