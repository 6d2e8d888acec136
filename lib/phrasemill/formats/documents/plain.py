"""Reads plain text, whether a paragraph is one line or is wrapped over several."""

import re
import unicodedata
from collections.abc import Iterator
from itertools import pairwise

import regex

from phrasemill.formats.documents.base import LIST_ITEM, Paragraph, Piece, Source, read_text

SENTENCE_END = regex.compile(r"(?r)[\p{Sentence_Terminal}:：][\s\p{Pe}\p{Quotation_Mark}]*$")
_LINE_NUMBER = re.compile(r" *(\d+)\t")
_WRAP_WIDTHS = range(30, 161)
_FULL = 0.7


def read(source: Source) -> Iterator[Paragraph]:
    lines = _without_line_numbers(read_text(source).removesuffix("\n").split("\n"))
    if source.by_lines:
        yield from ([Piece(line, number)] for number, line in enumerate(lines, 1))
        return
    width = _wrap_width(lines)
    paragraph: Paragraph = []
    for number, (before, line) in enumerate(pairwise(["", *lines]), 1):
        if not _continues(before, line, width):
            yield paragraph
            paragraph = []
        paragraph.append(Piece(line, number))
    yield paragraph


def _continues(before: str, line: str, width: int | None) -> bool:
    if not (before.strip() and line.strip()) or LIST_ITEM.match(line):
        return False
    if not width:
        return False
    if _columns(before) >= _FULL * width:
        return True
    # In a script without capitals, a long word that did not fit explains the short line.
    word = line.split()[0]
    did_not_fit = not word[0].isupper() and _columns(before + word) >= width
    return (word[0].islower() or did_not_fit) and not SENTENCE_END.search(before[-9:])


def _wrap_width(lines: list[str]) -> int | None:
    """The width at which the text is wrapped: many lines are about that long and stop short."""
    inner = [line for line, after in pairwise(lines) if line.strip() and after.strip()]
    widths = sorted(map(_columns, inner))
    if not widths or (width := widths[len(widths) * 9 // 10]) not in _WRAP_WIDTHS:
        return None
    full = [line for line in inner if _columns(line) >= _FULL * width]
    unfinished = sum(not SENTENCE_END.search(line[-9:]) for line in full)
    return width if len(full) >= 0.4 * len(inner) and unfinished >= len(full) / 2 else None


def _columns(line: str) -> int:
    wide = 0 if line.isascii() else sum(unicodedata.east_asian_width(c) in "WF" for c in line)
    return len(line.rstrip()) + wide


def _without_line_numbers(lines: list[str]) -> list[str]:
    """Remove the numbers of a file in which every line starts with its own and a tab."""
    first = _LINE_NUMBER.match(lines[0])
    if not first or first[1] not in ("0", "1"):
        return lines
    for number, line in enumerate(lines, int(first[1])):
        if line.strip() and line.partition("\t")[0].strip() != str(number):
            return lines
    return [line.partition("\t")[2] for line in lines]
