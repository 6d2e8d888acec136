"""The arguments and options that the subcommands of `query` share."""

from enum import StrEnum
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Context, Option

if TYPE_CHECKING:
    from phrasemill.api.query import Query


class Format(StrEnum):
    table = "table"
    json = "json"
    csv = "csv"
    tsv = "tsv"
    xlsx = "xlsx"


PhraseArgument = Annotated[list[str], Argument(metavar="PHRASE", help="One word or several.")]
FormatOption = Annotated[
    Format, Option(help="How to print the rows. For a spreadsheet: xlsx > FILE.xlsx.")
]
SideOption = Annotated[
    str | None,
    Option(help="source, target or a language code. Default: where the words are more frequent."),
]
TokenizedOption = Annotated[
    bool, Option("--tokenized", help="Take the text as typed: split on spaces, keep case.")
]
LimitOption = Annotated[
    int | None,
    Option(
        "--limit",
        "-n",
        min=0,
        metavar="N",
        help="At most this many rows; 0 for all. Default: 20 in a table, all in other formats.",
    ),
]
TopOption = Annotated[
    int, Option("--limit", "-n", min=0, metavar="N", help="At most this many; 0 for all.")
]


def open_query(context: Context, tokenized: bool = False) -> "Query":
    from phrasemill.api.query import Query

    return Query(context.obj, tokenized=tokenized)
