"""Finds what interrupts the text of a PDF: running headers, page numbers and footnotes."""

import re
from collections import Counter
from statistics import median

from phrasemill.formats.documents.pdf.lines import SUPERSCRIPTS, Line

_MARGIN_LINES = 3
_NUMBER = re.compile(r"(?<![\d.,])\d{1,4}(?![.,]?\d)")
_MARK = re.compile(f"[{SUPERSCRIPTS}]+")
_DIGITS = str.maketrans(SUPERSCRIPTS, "0123456789")
_LABEL = re.compile(r"(\d{1,3})(?!\d)[.)]? ?")
_SMALLER = 0.95


def without_headers(pages: list[list[Line]]) -> list[list[Line]]:
    """Drop the top and bottom lines that recur in place, or whose number rises with the page."""

    def text_key(line: Line) -> tuple[str | int, int]:
        return line.text, round(line.baseline / 4)

    def number_keys(line: Line) -> list[tuple[str | int, int]]:
        return [(int(n) - line.page, round(line.baseline / 4)) for n in _NUMBER.findall(line.text)]

    def outer(page: list[Line]) -> list[Line]:
        by_height = sorted(page, key=lambda line: line.baseline)
        return by_height[:_MARGIN_LINES] + by_height[-_MARGIN_LINES:]

    counts: Counter[tuple[str | int, int]] = Counter()
    for page in pages:
        counts.update({key for line in outer(page) for key in (text_key(line), *number_keys(line))})
    least = max(2, min(len(pages) * 0.4, 8))
    kept = []
    for page in pages:
        repeated = {line for line in outer(page) if counts[text_key(line)] >= least}
        # A chapter's title may stand beside the page number.
        rows = {
            round(line.baseline)
            for line in outer(page)
            if any(counts[key] >= least for key in number_keys(line))
        }
        kept.append([x for x in page if x not in repeated and round(x.baseline) not in rows])
    return kept


def split_footnotes(pages: list[list[Line]]) -> tuple[list[Line], list[list[Line]]]:
    """Return the body's lines and each footnote's, both without the footnotes' numbers.

    A footnote is small print with nothing larger below it, and starts with a number that is raised
    elsewhere on its page.
    """
    sizes = [line.size for page in pages for line in page for _ in line.text[::10]]
    small = _SMALLER * median(sizes or [0])
    body: list[Line] = []
    footnotes: list[list[Line]] = []
    for page in pages:
        marks = {mark.translate(_DIGITS) for line in page for mark in _MARK.findall(line.text)}
        kept, found, in_footnote = list[Line](), set[str](), False
        for line in page:
            label = _LABEL.match(line.text)
            in_footnote &= line.size < small
            if label and label[1] in marks - found and _is_at_foot(line, page, small):
                found.add(label[1])
                footnotes.append([])
                line, in_footnote = line._replace(text=line.text[label.end() :]), True
            (footnotes[-1] if in_footnote else kept).append(line)
        body += [_without_marks(line, found) for line in kept]
    return body, [[line for line in note if line.text] for note in footnotes]


def _is_at_foot(line: Line, page: list[Line], small: float) -> bool:
    return all(
        other.size < small
        for other in page
        if other.baseline <= line.baseline and other.left <= line.right and line.left <= other.right
        # A page number may be left.
        if other is line or not other.text.isdecimal()
    )


def _without_marks(line: Line, numbers: set[str]) -> Line:
    text = _MARK.sub(lambda mark: mark[0] * (mark[0].translate(_DIGITS) not in numbers), line.text)
    return line._replace(text=text or line.text)
