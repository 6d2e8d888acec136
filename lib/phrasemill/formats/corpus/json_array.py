"""Streams the items of a JSON array, so that an invalid item affects no other."""

import json
import re
from collections.abc import Iterator

from phrasemill.errors import UserError
from phrasemill.formats.text import MAX_LINE_CHARACTERS

_START = re.compile(r"\s*\[(\s*[{\[\]]|[ \t]*[\r\n])")
_SEPARATORS = re.compile(r"[\s,\ufeff]*")
# A string ends with its line at the latest, so that a stray quote does not invert all others.
_TOKEN = re.compile(r'"(?:[^"\\\n]|\\.)*+(?:"|\\?\Z)|[\[\]{},]')
_DECODER = json.JSONDecoder(strict=False)


def starts_array(text: str) -> bool:
    return _START.match(text) is not None


def array_items(blocks: Iterator[str], path: str) -> Iterator[tuple[int, str, object]]:
    """Yield each item's line, text and value, which is None if it is invalid.

    Arrays may follow each other, as in concatenated files.
    """
    text, position, line, inside = "", 0, 1, False
    while True:
        separators = _SEPARATORS.match(text, position)
        assert separators is not None
        line += separators[0].count("\n")
        position = separators.end()
        if text.startswith("]" if inside else "[", position):
            position, inside = position + 1, not inside
        elif item := _item(text, position):
            value, end = item
            yield line, text[position:end], value
            line += text.count("\n", position, end)
            position = end
        elif len(text) - position > MAX_LINE_CHARACTERS:
            raise UserError(
                f"{path}, line {line}: an item is longer than the limit of "
                f"{MAX_LINE_CHARACTERS:,} characters. Look for a bracket that is never closed."
            )
        elif (block := next(blocks, None)) is not None:
            text, position = text[position:] + block, 0
        elif inside:
            raise UserError(
                f"{path}, line {line}: the JSON array is not closed from here on. Look for a "
                "missing bracket or quote, or get a whole copy."
            )
        else:
            if rest := text[position:].strip():
                yield line, rest, None
            return


def _item(text: str, start: int) -> tuple[object, int] | None:
    """Return the value of the item at `start` and its end, or None if it does not end in `text`."""
    if text.startswith(("{", "["), start):
        try:
            return _DECODER.raw_decode(text, start)
        except (ValueError, RecursionError):
            pass
    depth = 0
    for token in _TOKEN.finditer(text, start):
        if token[0] in ("{", "["):
            depth += 1
        elif token[0] in ("}", "]") and depth:
            depth -= 1
            if not depth:
                return None, token.end()
        elif token[0] in (",", "}", "]") and not depth:
            return None, max(token.start(), start + 1)
    return None
