"""Compares the numbers of a sentence and its translation, however each language writes them."""

import re
import unicodedata
from dataclasses import dataclass, field
from decimal import Decimal
from functools import cache

from phrasemill.formats.languages import primary_language
from phrasemill.text.number_words import is_spelled, scale_words

_DIGITS = re.compile(r"\d+")
_OTHER_DIGIT = re.compile(r"[^\D0-9]")
_PLAIN_SEPARATORS = str.maketrans("٬،，٫．：’\u00a0\u202f\u2009", ",,,..:'   ")
# Digits are grouped in threes, or in India in twos before the last three: `2,50,000`. A run of more
# than 30 digits is a code, and is taken in pieces.
_NUMBER = re.compile(
    r"(?P<whole>\d{1,2}(?:,\d\d){1,6},\d{3}(?!\d)|\d{1,3}(?:[.,' ]\d{3}(?!\d)){1,9}|\d{1,30})"
    r"(?:(?P<mark>[.,:]| ?h ?(?=\d\d\b))(?P<fraction>\d{1,30}))?"
)
_CLOCK_WORD = re.compile(r" ?(?:[ap]\.? ?m\b|o'clock|uhr\b|h\b|[時时点點시])")
# What is added to a year of the language's own calendar to give the Gregorian one.
_YEAR_OFFSETS = {"th": (-543,), "lo": (-543,), "km": (-544, -543), "fa": (621, 622)}
_MAX_SMALL = 12

_Reading = Decimal | int | tuple[int, int]
"""A value, or a time as the hour on a clock face and the minute."""


@dataclass
class _Number:
    """A number as it is written: `4,000`, `1.5 million`, `17:30`."""

    parts: list[int]
    """The integers in it, other than 0: 1 and 5 for `1.5`."""
    value: Decimal
    means: set[_Reading]
    may_mean: set[_Reading] = field(default_factory=set)
    """Readings that count only if the other side is sure of them: 1200 may be `12:00`."""

    def matches(self, other: "_Number") -> bool:
        return bool(self.means & (other.means | other.may_mean) or self.may_mean & other.means)


def agreement(source: str, target: str, languages: tuple[str, str]) -> float:
    """Return the share of the two sides' numbers that the other side has too, in digits or words.

    If one side only has extra numbers up to 12, the other is assumed to write them as words, which
    may be `March` or `both`.
    """
    if set(_DIGITS.findall(source)) == set(_DIGITS.findall(target)):
        return 1.0
    texts = (source, target)
    numbers = [_numbers_in(text, code) for text, code in zip(texts, languages, strict=True)]
    found, missing = 0, []
    for own, other in ((0, 1), (1, 0)):
        matched, unmatched = _match(numbers[own], numbers[other])
        other_parts = {part for number in numbers[other] for part in number.parts}
        lacking: set[int] = set()
        for number in unmatched:
            if any(is_spelled(n, texts[other], languages[other]) for n in _spoken(number.value)):
                found += 2  # once for each side
            else:
                matched |= other_parts.intersection(number.parts)
                lacking.update(number.parts)
        found += len(matched)
        missing.append(lacking - matched)
    if not all(missing) and max(missing[0] | missing[1], default=0) <= _MAX_SMALL:
        return 1.0
    return found / (found + len(missing[0]) + len(missing[1]))


def _spoken(value: Decimal) -> list[int]:
    """Return the integers whose words may stand for the value: 1980 may be `the eighties`."""
    if value != int(value):
        return []
    return [int(value), *([int(value) - 1900] if int(value) in range(1920, 2000, 10) else [])]


def _match(numbers: list[_Number], others: list[_Number]) -> tuple[set[int], list[_Number]]:
    """Return the parts of the numbers that match one of the others, and the remaining numbers."""
    everything = _Number([], Decimal(0), set())
    for other in others:
        everything.means |= other.means
        everything.may_mean |= other.may_mean
    matched = {part for number in numbers if number.matches(everything) for part in number.parts}
    return matched, [number for number in numbers if not number.matches(everything)]


def _numbers_in(text: str, language: str) -> list[_Number]:
    text = _OTHER_DIGIT.sub(lambda digit: str(unicodedata.decimal(digit[0])), text)
    text = text.translate(_PLAIN_SEPARATORS).lower()
    numbers: list[_Number] = []
    terms: list[_Number] = []  # of a sum such as `1万5000`
    scale_end = -1
    for match in _NUMBER.finditer(text):
        number = _read(match, language)
        terms = [*terms[-3:], number] if match.start() == scale_end else [number]
        position = match.end()
        # Two scale words multiply: `2千万`.
        for _ in range(2):
            if scale := _scale_pattern(language).match(text, position):
                number.value *= 10 ** scale_words(language)[scale[1]]
                position = scale_end = scale.end()
        for term in terms:
            term.means.add(sum((each.value for each in terms), Decimal(0)))
        if number.parts:
            numbers.append(number)
    return numbers


def _read(match: re.Match[str], language: str) -> _Number:
    groups = _DIGITS.findall(match["whole"])
    whole, fraction = int("".join(groups)), match["fraction"] or ""
    value = Decimal(f"{whole}.{fraction}")
    number = _Number([part for part in (whole, int(fraction or 0)) if part], value, {value})
    if whole <= 24 and len(fraction) in (0, 2):
        sure = match["mark"] not in (None, ".", ",") or _CLOCK_WORD.match(match.string, match.end())
        (number.means if sure else number.may_mean).add((whole % 12, int(fraction or 0)))
    if len(groups) > 1:
        # `on May 5 100 people came`
        if " " in match["whole"] and not any(group.startswith("0") for group in groups):
            number.may_mean.update(map(int, groups))
    elif len(groups[0]) == 4 and not fraction:
        number.may_mean |= _four_digit_readings(whole, language)
    return number


def _four_digit_readings(number: int, language: str) -> set[_Reading]:
    """Return what the number may be as a time (`1200`) or as a year (`'96`, `the 1800s`)."""
    high, low = divmod(number, 100)
    offsets = _YEAR_OFFSETS.get(primary_language(language), ())
    readings: set[_Reading] = {number + offset for offset in offsets}
    if high <= 24 and low < 60:
        readings.add((high % 12, low))
    if 10 <= high <= 20 and low:
        readings.add(low)
    if 10 <= high <= 20 and low % 10 == 0:
        readings.add(high + 1)  # the century
    return readings


@cache
def _scale_pattern(language: str) -> re.Pattern[str]:
    """Match a scale word, after `多` (more than) if that is there. A short one must end a word."""
    words = sorted(scale_words(language), key=len, reverse=True)
    choices = (re.escape(w) + (r"\b" if w.isascii() and len(w) < 4 else "") for w in words)
    return re.compile(f" ?[多余餘]?({'|'.join(choices)})")
