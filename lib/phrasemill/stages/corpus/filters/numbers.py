"""Rejects pairs whose sides have different numbers, however each language formats them."""

import re
import unicodedata

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from pyspark.sql import functions as F

from phrasemill.stages.corpus.filters.base import SHARE, Filter, Scores, SideBatch
from phrasemill.workspace.filters import FilterDeclaration, FilterSetting, ScoreColumn

_NUMBER = re.compile(r"\d+(?:[.,'’ \u00a0\u202f\u2009]\d{3}(?!\d))*")
_SCALE = re.compile(
    r"\d\s?(?:[千万萬億亿만억]|thousand|[mb]illi[oó]n|milliard|m[ir][od]\b|bn\b)", re.I
)
"""Where one of these follows a number, trailing zeros do not count: `20,000` is `2万`."""
_SMALL = frozenset(map(str, range(13)))


def numbers_in(text: str) -> set[str]:
    """Return the numbers in ASCII digits, without thousands separators and leading zeros."""
    numbers = set()
    for digits in _NUMBER.findall(text):
        if not (digits.isascii() and digits.isdigit()):
            digits = "".join(str(unicodedata.decimal(digit, "")) for digit in digits)
        numbers.add(digits.lstrip("0"))
    return numbers - {""}


def agreement(source: str, target: str) -> float:
    """Return the Dice coefficient of the two sides' sets of numbers.

    If one side only has extra numbers up to 12, the other is assumed to write them as words.
    """
    left, right = numbers_in(source), numbers_in(target)
    if (left <= right or right <= left) and left ^ right <= _SMALL:
        return 1.0
    if _SCALE.search(source) or _SCALE.search(target):
        left, right = ({number.rstrip("0") for number in side} for side in (left, right))
    return 2 * len(left & right) / (len(left) + len(right))


def score(source: SideBatch, target: SideBatch) -> Scores:
    digits = [pc.match_substring_regex(side.text, r"\p{Nd}") for side in (source, target)]
    has_digits: pa.Array = pc.or_(*digits)
    texts = (side.text.filter(has_digits).to_pylist() for side in (source, target))
    scores = np.ones(len(has_digits))
    scores[np.array(has_digits)] = list(map(agreement, *texts))
    return {"numbers": scores}


DECLARATION = FilterDeclaration(
    name="numbers",
    meaning="The sides have different numbers.",
    scores=[
        ScoreColumn(
            name="numbers",
            description="The share of numbers that are on both sides; 1 if there are none.",
        )
    ],
    options=[
        FilterSetting(
            name="min_numbers",
            default=0.5,
            description="the share of numbers that are on both sides.",
            limits=SHARE,
        )
    ],
)

FILTER = Filter(
    DECLARATION,
    rejects=lambda settings: F.col("numbers") < settings.min_numbers,
    scorer=lambda context: score,
)
