"""Takes the text of a PDF page glyph by glyph, for scripts that PDFium's own order garbles.

In Indic scripts and Thai, it repeats a syllable for each of its glyphs and puts spaces into words.
In Arabic and Hebrew, it reverses ligatures and some words. So the glyphs are put into the order in
which they are drawn or, in a line with right-to-left text, read. Spaces are told by the gaps.
"""

import math
import re
import unicodedata
from collections.abc import Iterable, Iterator
from ctypes import c_void_p, cast
from itertools import groupby
from typing import Any

import regex

from phrasemill.formats.documents.pdf.words import HYPHEN, Word, font_size, origin

RIGHT_TO_LEFT = regex.compile(r"[\p{Bidi_Class=R}\p{Bidi_Class=AL}]")
SHAPED = regex.compile(rf"{RIGHT_TO_LEFT.pattern}|[\u0900-\u109f\u1780-\u17ff]")
_LEADING_MARKS = regex.compile(r"^(\p{M}+)(.*)")
_MARKS = regex.compile(r"\p{M}+")
_ALEF_LAM = re.compile("^([\u0622\u0623\u0625\u0627])(\u0644)")
"""One glyph with these two letters is the ligature in which lam comes first."""
_SPACE = 0.15
"""The smallest gap between two words, in font sizes."""
_DIRECTIONS = {"R": "R", "AL": "R", "L": "L", "EN": "D", "AN": "D"}
_EMBEDDED = {
    True: re.compile(r"(?:[LD][^R]*)?L(?:[^R]*[LD])?|D+(?:N?D+)*"),
    False: re.compile(r"R(?:[^L]*R)?"),
}
"""The runs that go against a line's direction, by whether that is right to left."""


def shaped_words(page: Any, text: str, right_to_left: bool) -> Iterator[Word]:
    """Yield each cluster of characters that share a glyph as a word of its own."""
    for row in _rows(_clusters(page, text)):
        if any(RIGHT_TO_LEFT.search(cluster.text) for cluster in row):
            yield from _in_reading_order(row, right_to_left)
        else:
            yield from _with_spaces(row)


def _clusters(page: Any, text: str) -> Iterator[Word]:
    """The clusters in the order in which they are drawn."""
    from pypdfium2 import raw

    order, span_ends = {}, dict[int, float]()
    for number, drawn in enumerate(page.page.get_objects([raw.FPDF_PAGEOBJ_TEXT])):
        order[_address(drawn.raw)] = number
        if drawn.level == 0 and (span := _replaced_span(drawn.raw)):
            span_ends[span] = max(drawn.get_bounds()[2], span_ends.get(span, -math.inf))
    objects = {i: raw.FPDFText_GetTextObject(page, i) for i, c in enumerate(text) if c.strip()}
    places = {i: (order.get(_address(each), 0), origin(page, i)) for i, each in objects.items()}
    seen, last = set(), None
    for _, group in groupby(sorted(objects, key=lambda i: places[i][0]), places.get):
        indices = list(group)
        boxes = [page.get_charbox(index, loose=True) for index in indices]
        letters = _logical("".join(text[index] for index in indices), len(set(boxes)) == 1)
        x, y = places[indices[0]][1]
        left, right = min(x, *(box[0] for box in boxes)), max(box[2] for box in boxes)
        if span := _replaced_span(objects[indices[0]]):
            if (span, letters) in seen:
                continue
            seen.add((span, letters))
            right = max(right, span_ends.get(span, right))
        cluster = Word(letters, left, right, y, font_size(page, indices[0], boxes[0]), False)
        if not (last and _repeats(last, cluster)):
            yield (last := cluster)


def _logical(letters: str, is_ligature: bool) -> str:
    if not RIGHT_TO_LEFT.search(letters):
        return letters
    letters = _LEADING_MARKS.sub(r"\2\1", letters[::-1] if is_ligature else letters)
    return _ALEF_LAM.sub(r"\2\1", letters)


def _repeats(first: Word, second: Word) -> bool:
    """A letter's glyph and its mark's may each stand for both characters."""
    overlap = min(first.right, second.right) - max(first.left, second.left)
    narrower = min(first.right - first.left, second.right - second.left)
    return first.text == second.text and len(first.text) > 1 and overlap >= 0.3 * narrower


def _replaced_span(text_object: Any) -> int | None:
    """Identify the span with an `ActualText` that this object is a part of."""
    from pypdfium2 import raw

    for index in range(raw.FPDFPageObj_CountMarks(text_object) if text_object else 0):
        mark = raw.FPDFPageObj_GetMark(text_object, index)
        if raw.FPDFPageObjMark_GetParamValueType(mark, b"ActualText"):
            return _address(mark)
    return None


def _address(handle: Any) -> int | None:
    return cast(handle, c_void_p).value


def _rows(clusters: Iterable[Word]) -> Iterator[list[Word]]:
    row: list[Word] = []
    for cluster in clusters:
        if row and abs(cluster.baseline - row[0].baseline) > 0.7 * max(cluster.size, row[0].size):
            yield row
            row = []
        row.append(cluster)
    yield row


def _with_spaces(row: list[Word]) -> list[Word]:
    """Mark each cluster that has a gap on its left."""
    spaced, edge = [], float("-inf")
    for cluster in row:
        spaced.append(cluster._replace(after_space=cluster.left - edge > _SPACE * cluster.size))
        edge = max(edge, cluster.right)
    return spaced


def _in_reading_order(row: list[Word], right_to_left: bool) -> Iterator[Word]:
    """Undo the bidirectional algorithm, for one level of embedding."""

    def centre(cluster: Word) -> float:
        return (cluster.left + cluster.right) / 2

    bases = sorted((each for each in row if not _MARKS.fullmatch(each.text)), key=centre)
    for mark in (each for each in row if bases and _MARKS.fullmatch(each.text)):
        distances = [abs(centre(base) - centre(mark)) for base in bases]
        at = distances.index(min(distances))
        bases[at] = bases[at]._replace(text=bases[at].text + mark.text)
    # None stands for a space.
    items = [item for base in _with_spaces(bases) for item in [None] * base.after_space + [base]]
    directions = "".join(
        _DIRECTIONS.get(unicodedata.bidirectional(item.text[0]), "N") if item else " "
        for item in items
    )
    for run in reversed(list(_EMBEDDED[right_to_left].finditer(directions))):
        members = items[run.start() : run.end()]
        letters = [item.text if item else " " for item in members]
        first, *_, last = [item for item in members if item] * 2
        joined = "".join(letters if right_to_left else letters[::-1])
        items[run.start() : run.end()] = [first._replace(text=joined, right=last.right)]
    after_space = True
    for item in items[::-1] if right_to_left else items:
        if item:
            yield item._replace(text=item.text.replace(HYPHEN, "-"), after_space=after_space)
        after_space = not item
