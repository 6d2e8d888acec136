"""Finds the splitting options of a word; Koehn (2003), 4.1.2.

An option covers the word with known words and fillers. Koehn enumerates all options, but their
number can grow exponentially. Here a dynamic programme keeps the most frequent few for each number
of parts, which include the best option of every method.
"""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate
from typing import NamedTuple

from phrasemill.compounds.language import CompoundingRules

MAX_WORD_LENGTH = 500
SHORT_LENGTH = 3
"""Most rare words of this many letters are names or fragments."""
_MAX_PART_LENGTH = 40
_KEPT_PER_PART_COUNT = 8
_MAX_LENGTH_FOR_NBEST = 70
_COMMON_COUNT = 5
_DROPPED_LETTER_DISCOUNT = 0.2
"""The factor on a word's count per dropped letter, so that Schul- prefers Schule to Schulen."""


class Split(NamedTuple):
    """The parts and split points of a `SplitOption`, without its score."""

    parts: tuple[str, ...]
    points: tuple[int, ...] = ()


class SplitOption(NamedTuple):
    parts: tuple[str, ...]
    """Lowercased words, with fillers removed and dropped letters restored."""
    points: tuple[int, ...]
    """The offsets in the word at which the second and later parts start."""
    log_counts: float
    """The sum of the logarithms of the parts' counts."""

    @property
    def frequency(self) -> float:
        """The geometric mean of the parts' counts; equation 4.1."""
        return math.exp(self.log_counts / len(self.parts))


def unsplit_option(word: str, count: int = 0) -> SplitOption:
    return SplitOption((word,), (), math.log(count) if count else -math.inf)


def by_frequency(option: SplitOption) -> tuple[float, int, tuple[str, ...]]:
    """Sort key: the highest frequency first. Rounding lets equal means tie; fewer parts win."""
    return -round(option.log_counts / len(option.parts), 9), len(option.parts), option.parts


def by_part_count(option: SplitOption) -> tuple[int, tuple[float, int, tuple[str, ...]]]:
    """Sort key: the most parts first, and among those the highest frequency."""
    return -len(option.parts), by_frequency(option)


@dataclass(frozen=True)
class OptionFinder:
    counts: Mapping[str, int]
    """The words that may be parts, in lower case."""
    language: CompoundingRules
    min_length: int = 3
    hyphens: bool = False
    short_count: float = 0
    """The count that a word needs for a stem of `SHORT_LENGTH` to be a part: Erd(e)-beben."""

    def options(self, word: str) -> list[SplitOption]:
        """Return a lowercased word's splits into two or more parts, the most frequent first."""
        if not 2 * self.min_length <= len(word) <= MAX_WORD_LENGTH:
            return []
        if "-" in word:
            pieces, points = self.hyphenated(word)
            if not (points and all(piece in self.counts for piece in pieces)):
                return []
            return [
                SplitOption(pieces, points, sum(math.log(self.counts[piece]) for piece in pieces))
            ]
        keep = _KEPT_PER_PART_COUNT if len(word) <= _MAX_LENGTH_FOR_NBEST else 1
        # For each offset, the options that cover the rest of the word.
        tails: dict[int, list[SplitOption]] = {}
        for start in range(max(len(word) - _MAX_PART_LENGTH, self.min_length), len(word)):
            if count := self.head_count(word[start:]):
                tails[start] = [SplitOption((word[start:],), (), math.log(count))]
        while point := max(tails, default=0):
            rests = _best_per_part_count(tails.pop(point), keep)
            for start, part, frequency in self.modifiers(word, point):
                weight = math.log(frequency)
                tails.setdefault(start, []).extend(
                    SplitOption(
                        (part, *rest.parts), (point, *rest.points), weight + rest.log_counts
                    )
                    for rest in rests
                )
        return sorted(_best_per_part_count(tails.get(0, []), keep), key=by_frequency)

    def hyphenated(self, word: str) -> tuple[tuple[str, ...], tuple[int, ...]]:
        """Return the pieces between hyphens, and their points. E-Mail, Tag-für-Tag stay whole."""
        pieces = tuple(word.split("-"))
        barred = self.language.function_words
        if not self.hyphens or any(len(piece) < 2 or piece in barred for piece in pieces):
            return (word,), ()
        return pieces, tuple(accumulate(len(piece) + 1 for piece in pieces[:-1]))

    def head_count(self, piece: str) -> int:
        """Return the count of this string as the last part of a compound; 0 if it cannot be one."""
        if len(piece) < self.min_length or piece in self.language.barred_heads:
            return 0
        return self.counts.get(piece, 0)

    def base_forms(self, form: str) -> list[tuple[str, float]]:
        """Return the known words, with counts, that this string can stand for as a modifier."""
        counts, barred = self.counts, self.language.barred_modifiers
        if form in barred or len(form) < self.min_length:
            return []
        bases: list[tuple[str, float]] = [(form, counts[form])] if form in counts else []
        for filler in self._fillers.get(form[-1], ()):
            part = form[: -len(filler)]
            if part in counts and form.endswith(filler) and len(part) >= self.min_length:
                bases.append((part, counts[part]))
        if form in self._truncated_forms:
            bases += self._truncated_forms[form]
        return bases and [base for base in bases if base[0] not in barred]

    def modifiers(self, word: str, point: int) -> Iterator[tuple[int, str, float]]:
        """Yield the start, base form and count of each modifier that can end at `point`."""
        barred, prefixes, min_length = (
            self.language.barred_heads,
            self._word_prefixes,
            self.min_length,
        )
        for start in (0, *range(max(point - _MAX_PART_LENGTH, min_length), point - min_length + 1)):
            if word[start : start + min_length] in prefixes:
                for part, count in self.base_forms(form := word[start:point]):
                    if start == 0 or not (form in barred or part in barred):
                        yield start, part, count

    @cached_property
    def _word_prefixes(self) -> set[str]:
        return {word[: self.min_length] for word in self.counts}

    @cached_property
    def _fillers(self) -> dict[str, list[str]]:
        """The fillers, indexed by their last letter."""
        fillers = self.language.fillers
        return {
            filler[-1]: [other for other in fillers if other[-1] == filler[-1]]
            for filler in fillers
        }

    @cached_property
    def _truncated_forms(self) -> dict[str, list[tuple[str, float]]]:
        """The base forms of strings that have dropped letters. A common word stands for itself."""
        forms, common = defaultdict(list), max(self.short_count, _COMMON_COUNT)
        for dropped, added in self.language.changes:
            share = _DROPPED_LETTER_DISCOUNT ** max(len(dropped) - len(added), 1)
            for word in (word for word in self.counts if word.endswith(dropped)):
                stem, count = word.removesuffix(dropped), self.counts[word]
                if (
                    len(stem) >= self.min_length
                    and (len(stem) > SHORT_LENGTH or count >= self.short_count)
                    and self.counts.get(stem + added, 0) < common
                ):
                    forms[stem + added].append((word, count * share))
        return dict(forms)


def _best_per_part_count(options: list[SplitOption], keep: int) -> list[SplitOption]:
    """Keep the `keep` most frequent options for each number of parts."""
    if len(options) <= keep:
        return options
    ordered = sorted(options, key=lambda option: (len(option.parts), -option.log_counts, option))
    return [
        option
        for rank, option in enumerate(ordered)
        if rank < keep or len(ordered[rank - keep].parts) != len(option.parts)
    ]
