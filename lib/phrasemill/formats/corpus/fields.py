"""Splits lines of delimited text into fields, so that a malformed row affects no other row.

The standard library's reader takes a stray quote as the start of a field that swallows the rows
after it, and a stray CR as the end of a row.
"""

import re
from collections import deque
from collections.abc import Iterable, Iterator
from typing import NamedTuple

MAX_LINES_PER_ROW = 200
_QUOTED = re.compile(r' *"([^"]*(?:""[^"]*)*)("?)')


class Row(NamedTuple):
    """A row of delimited text. `cells` is None if its quoting is malformed."""

    line: int
    text: str
    cells: list[str] | None


class _UnclosedQuote(Exception):
    pass


def split_rows(lines: Iterable[tuple[int, str]], delimiter: str, quoted: bool) -> Iterator[Row]:
    """Yield the rows of numbered lines, skipping blank lines. A quoted field may span lines."""
    lines = iter(lines)
    lookahead: deque[tuple[int, str]] = deque()
    while current := (lookahead.popleft() if lookahead else next(lines, None)):
        number, text = current
        if quoted and '"' in text:
            yield _quoted_row(number, text, delimiter, lookahead, lines)
        elif delimiter in text or text.strip():
            yield Row(number, text, text.split(delimiter))


def _quoted_row(
    number: int,
    first: str,
    delimiter: str,
    lookahead: deque[tuple[int, str]],
    lines: Iterator[tuple[int, str]],
) -> Row:
    text = first
    for used in range(MAX_LINES_PER_ROW):
        try:
            cells = _split_quoted(text, delimiter)
        except _UnclosedQuote:
            if used == len(lookahead):
                if (following := next(lines, None)) is None:
                    break
                lookahead.append(following)
            text += "\n" + lookahead[used][1]
            continue
        if cells is None:
            break
        for _ in range(used):
            lookahead.popleft()
        return Row(number, text, cells)
    return Row(number, first, None)


def _split_quoted(text: str, delimiter: str) -> list[str] | None:
    cells = []
    position = 0
    while position <= len(text):
        match = _QUOTED.match(text, position)
        if match and not match[2]:
            raise _UnclosedQuote
        start = match.end() if match else position
        end = text.find(delimiter, start)
        end = len(text) if end < 0 else end
        if match and text[start:end].strip(" "):
            return None
        cells.append(match[1].replace('""', '"') if match else text[start:end])
        position = end + len(delimiter)
    return cells
