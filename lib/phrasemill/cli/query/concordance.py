"""phrasemill query WORKSPACE concordance"""

import os
import re
import sys
from itertools import groupby
from operator import itemgetter
from typing import Annotated, Any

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
                print(f"    {_highlighted(row, name, *marks)}")


def _highlighted(row: dict[str, Any], side: str, opening: str, closing: str) -> str:
    """The raw sentence, or its tokens if `corpus` has been rebuilt since, with the marks."""
    text, positions, offsets = (row[f"{side}_{name}"] for name in ("text", "positions", "offsets"))
    if text is None:
        text = row[side]
        spans = [match.span() for match in re.finditer("[^ ]+", text)]
        offsets = [spans[position] for position in positions]
    pieces, done = [], 0
    for position, (start, end) in zip(positions, offsets, strict=True):
        pieces.append(escape_controls(text[done:start]) + opening * (position - 1 not in positions))
        pieces.append(escape_controls(text[start:end]) + closing * (position + 1 not in positions))
        done = end
    return "".join(pieces) + escape_controls(text[done:])
