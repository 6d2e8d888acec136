"""Joins the lines of a PDF into paragraphs, by their positions, and undoes hyphenation."""

import re
from collections.abc import Iterator
from itertools import pairwise
from statistics import median

import regex

from phrasemill.formats.documents.base import LIST_ITEM, Paragraph, Piece
from phrasemill.formats.documents.pdf.lines import ENTRY_END, Line
from phrasemill.formats.documents.pdf.words import HYPHEN
from phrasemill.formats.documents.plain import SENTENCE_END

_WRAPPED_WITHOUT_SPACE = regex.compile(r"[\p{Thai}\p{Lao}\p{Khmer}\p{Myanmar}]{2}")
_CONJUNCTION = re.compile(r"(?:and|or|und|oder|bzw|sowie|och|og|eller)\b")
_LINE_SPACING = 1.4
"""In font sizes, for a document that has no line in mid-sentence."""


def join_lines(body: list[Line], footnotes: list[list[Line]]) -> Iterator[Paragraph]:
    steps = [
        (a.baseline - b.baseline) / a.size for a, b in pairwise(body) if _is_mid_sentence(a, b)
    ]
    spacing = median([step for step in steps if 0.5 < step < 3] or [_LINE_SPACING])
    words = {word.lower() for line in body for word in re.findall(r"\w+(?:-\w+)*", line.text)}
    starts = [i for i in range(len(body)) if not (i and _continues(body, i, spacing))]
    for lines in (*(body[a:b] for a, b in pairwise([*starts, len(body)])), *footnotes):
        yield _pieces(lines, words)


def _is_mid_sentence(before: Line, line: Line) -> bool:
    starts_low = line.text[0].isalpha() and not line.text[0].isupper()
    return starts_low and not SENTENCE_END.search(before.text[-9:])


def _continues(lines: list[Line], index: int, spacing: float) -> bool:
    before, line = lines[index - 1], lines[index]
    if before.text.endswith(HYPHEN):
        return True
    if before.text.endswith(ENTRY_END):
        return False
    # The column is as wide as the nearby lines that start where this one does.
    column = [
        other
        for other in lines[max(0, index - 8) : index + 4]
        if other.page == before.page and abs(other.left - before.left) < 3 * before.size
    ]
    width = max(other.right for other in column) - before.left
    next_word = (line.right - line.left) * len(line.text.split()[0][:25]) / len(line.text)
    was_full = before.right - before.left + next_word + before.size > 0.95 * width
    same_size = abs(line.size - before.size) < 0.08 * before.size
    step = (before.baseline - line.baseline) / before.size
    if LIST_ITEM.match(line.text) and not (was_full and before.text[-1].isalnum()):
        return False
    if line.page != before.page or step < -2:  # a new page or column
        unfinished = not SENTENCE_END.search(before.text[-9:])
        return same_size and was_full and unfinished and width > 12 * before.size
    is_below = 0.5 < step < 1.2 * spacing and line.left < before.right and before.left < line.right
    unfinished = before.text[-1] == "," or before.text.rpartition(" ")[2].islower()
    goes_on = line.text[0].islower() and line.size > 0.85 * before.size  # not after a heading
    return is_below and (goes_on or (was_full and (same_size or unfinished)))


def _pieces(lines: list[Line], words: set[str]) -> Paragraph:
    pieces: Paragraph = []
    for line in lines:
        start = pieces[-1].text if pieces else ""
        if start.endswith(HYPHEN):
            pieces[-1] = pieces[-1]._replace(text=_dehyphenate(start[:-1], line.text, words))
        elif _WRAPPED_WITHOUT_SPACE.match(start[-1:] + line.text[0]):
            pieces[-1] = pieces[-1]._replace(text=start + line.text)
        else:
            pieces.append(Piece(line.text, line.page))
    return [piece._replace(text=piece.text.replace(ENTRY_END, "")) for piece in pieces]


def _dehyphenate(start: str, rest: str, words: set[str]) -> str:
    """The hyphen stays before a capital or a conjunction, or if the word has it elsewhere."""
    halves = re.findall(r"\w+$", start[-40:]) + re.findall(r"^\w+", rest)
    if "".join(halves).lower() not in words and _CONJUNCTION.match(rest):
        return f"{start}- {rest}"
    is_compound = not (start[-1:].isalpha() and rest[0].isalpha()) or rest[0].isupper()
    is_capitals = start[-2:].isupper() and "".join(halves).lower() in words
    stays = (is_compound and not is_capitals) or "-".join(halves).lower() in words
    return start + "-" * stays + rest
