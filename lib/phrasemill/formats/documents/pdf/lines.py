"""Arranges the words of a PDF page in lines, which are cut at wide gaps."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

from phrasemill.formats.documents.pdf.glyphs import RIGHT_TO_LEFT, SHAPED, shaped_words
from phrasemill.formats.documents.pdf.words import HYPHEN, Word, plain_words, quarter_turns

SUPERSCRIPTS = "⁰¹²³⁴⁵⁶⁷⁸⁹"
ENTRY_END = "\x03"
"""Stands for the dots in a table of contents, and the page number after them."""
_LEADER = re.compile(r"(?: ?\.){5,}(?: *\d{1,4}(?=\r|\Z))?")
_OPENS = re.compile(r"(?<!\S)[)\]](?=\w)")
_CLOSES = re.compile(r"(?<=\S)[(\[](?!\w)")
_CELL_GAP = 1.8
"""A gap of this many font sizes separates the cells of a table."""


class Line(NamedTuple):
    """A page that is read from the right is mirrored, so that `left` is where a line starts."""

    text: str
    page: int
    left: float
    right: float
    baseline: float
    size: float


def page_lines(page: Any, number: int) -> list[Line]:
    characters = _upright_text(page)
    text, count = characters.get_text_range(), characters.count_chars()
    if len(text) != count:
        text = "".join(characters.get_text_range(i, 1)[:1] or " " for i in range(count))
    text = _LEADER.sub(lambda dots: ENTRY_END.rjust(len(dots[0])), text)
    if not SHAPED.search(text):
        return list(_lines(plain_words(characters, text), number))
    mirrored = 2 * len(RIGHT_TO_LEFT.findall(text)) > sum(map(str.isalpha, text))
    lines = _lines(shaped_words(characters, text, mirrored), number)
    return list(map(_mirror, lines) if mirrored else lines)


def _upright_text(page: Any) -> Any:
    """PDFium's text page, after turning a page whose text mostly runs sideways."""
    from pypdfium2 import PdfMatrix

    characters = page.get_textpage()
    count = characters.count_chars()
    turns = Counter(quarter_turns(characters, i) for i in range(0, count, 1 + count // 20))
    if not turns or not (commonest := turns.most_common(1)[0][0]):
        return characters
    for drawn in list(page.get_objects(max_depth=1)):
        drawn.transform(PdfMatrix().rotate(90 * commonest))
    page.set_rotation(0)
    return page.get_textpage()


def _mirror(line: Line) -> Line:
    """PDFium turns some brackets round, so the spaces beside them tell which way they face."""
    text = _OPENS.sub(lambda bracket: "(" if bracket[0] == ")" else "[", line.text)
    text = _CLOSES.sub(lambda bracket: ")" if bracket[0] == "(" else "]", text)
    return line._replace(text=text, left=-line.right, right=-line.left)


def _lines(words: Iterable[Word], page: int) -> Iterator[Line]:
    line, has_letters = None, False
    for word in words:
        is_lettered = any(map(str.isalpha, word.text))
        if line is None or not _is_beside(line, word):
            if line:
                yield line
            line, has_letters = Line(word.text, page, *word[1:5]), is_lettered
            continue
        text = " " * word.after_space + word.text
        is_raised = word.baseline - line.baseline > 0.2 * line.size and word.size < 0.9 * line.size
        if is_raised and word.text.isdecimal():
            text = "".join(SUPERSCRIPTS[int(digit)] for digit in word.text)
        line = line._replace(
            text=line.text + text, left=min(word.left, line.left), right=max(word.right, line.right)
        )
        # A bullet or a mark does not set the size, nor does a word in a smaller font.
        if is_lettered and (not has_letters or word.size > line.size):
            line, has_letters = line._replace(baseline=word.baseline, size=word.size), True
    if line:
        yield line


def _is_beside(line: Line, word: Word) -> bool:
    size = max(word.size, line.size)
    gap = max(word.left - line.right, line.left - word.right)
    return (
        not line.text.endswith(HYPHEN)
        and abs(word.baseline - line.baseline) < 0.7 * size
        and gap < _CELL_GAP * size
    )
