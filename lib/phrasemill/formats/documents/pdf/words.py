"""The words of a PDF page with their positions, in the order that PDFium gives them."""

import math
import re
from collections.abc import Iterator
from ctypes import c_double
from typing import Any, NamedTuple

HYPHEN = "\ufffe"
"""PDFium's mark for a hyphen at the end of a line."""
_WORD = re.compile(rf"\d|[^\s\d{HYPHEN}]+{HYPHEN}?|{HYPHEN}")
"""Each digit stands alone, since it may be raised."""


class Word(NamedTuple):
    text: str
    left: float
    right: float
    baseline: float
    size: float
    after_space: bool


def plain_words(page: Any, text: str) -> Iterator[Word]:
    """`page` is PDFium's text page, and `text` has one character for each of its own."""
    end = 0
    for match in _WORD.finditer(text):
        first, last = (page.get_charbox(at, loose=True) for at in (match.start(), match.end() - 1))
        left, right = min(first[0], last[0]), max(first[2], last[2])
        baseline, size = origin(page, match.start())[1], font_size(page, match.start(), first)
        yield Word(match[0], left, right, baseline, size, match.start() > end)
        end = match.end()


def origin(page: Any, index: int) -> tuple[float, float]:
    from pypdfium2 import raw

    x, y = c_double(), c_double()
    raw.FPDFText_GetCharOrigin(page, index, x, y)
    return x.value, y.value


def font_size(page: Any, index: int, box: tuple[float, ...]) -> float:
    """The size as it is drawn. A bitmap font may state any, so then the box's height counts."""
    from pypdfium2 import raw

    matrix, height = _matrix(page, index), max(1.0, box[3] - box[1])
    size = raw.FPDFText_GetFontSize(page, index) * math.hypot(matrix.c, matrix.d)
    return size if height / 3 < size < height * 20 else height


def quarter_turns(page: Any, index: int) -> int:
    """How far a character is turned anticlockwise."""
    matrix = _matrix(page, index)
    return round(math.atan2(matrix.b, matrix.a) / (math.pi / 2)) % 4


def _matrix(page: Any, index: int) -> Any:
    from pypdfium2 import raw

    matrix = raw.FS_MATRIX()
    raw.FPDFText_GetMatrix(page, index, matrix)
    return matrix
