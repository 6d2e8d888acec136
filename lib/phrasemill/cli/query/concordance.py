"""phrasemill query WORKSPACE concordance"""

import os
import sys
from itertools import groupby
from operator import itemgetter
from typing import Annotated

from typer import Context, Option

from phrasemill.cli.query._options import (
    Format,
    FormatOption,
    PhraseArgument,
    SideOption,
    TokenizedOption,
    open_query,
)
from phrasemill.cli.query._printing import print_frame
from phrasemill.text.printable import escape_controls


def command(
    context: Context,
    words: PhraseArgument,
    side: SideOption = None,
    tokenized: TokenizedOption = False,
    limit: Annotated[
        int, Option("--limit", "-n", min=0, metavar="N", help="Translations; 0 for all.")
    ] = 10,
    examples: Annotated[
        int, Option(min=0, metavar="N", help="Sentence pairs for each; 0 for all.")
    ] = 3,
    format: FormatOption = Format.table,
) -> None:
    """Sentence pairs with a phrase, grouped by its translation."""
    frame = open_query(context, tokenized).concordance(
        " ".join(words), side=side, limit=limit or None, examples=examples or None
    )
    if format != Format.table or frame.is_empty():
        print_frame(frame, format)
        return
    colour = sys.stdout.isatty() and not os.environ.get("NO_COLOR")
    marks = ("\x1b[1;4m", "\x1b[0m") if colour else ("«", "»")
    groups = groupby(frame.iter_rows(named=True), itemgetter("translation", "count"))
    for number, ((translation, count), rows) in enumerate(groups):
        print("\n" * bool(number) + f"{escape_controls(translation) or '(not linked)'}: {count:,}")
        for row in rows:
            file = escape_controls(os.path.basename(row["file"] or ""))
            print(f"  {file}:{row['line']}" if file else f"  pair {row['id']}")
            for name in ("source", "target"):
                print(f"    {_highlighted(row[name], row[f'{name}_positions'], *marks)}")


def _highlighted(sentence: str, positions: list[int], start: str, end: str) -> str:
    tokens = escape_controls(sentence).split(" ")
    for position in positions:
        before = "" if position - 1 in positions else start
        after = "" if position + 1 in positions else end
        tokens[position] = before + tokens[position] + after
    return " ".join(tokens)
