"""Estimates how productive a string is as a compound part, from the known words that contain it.

In most words that begin with `wasser`, the rest is a word too. This holds for few that begin with
`verb`.
"""

from bisect import bisect_left
from collections.abc import Collection, Sequence
from typing import NamedTuple

from phrasemill.compounds.options import OptionFinder

_MIN_REST_LENGTH = 4
_MAX_SAMPLE = 60


class JoinRate(NamedTuple):
    joined: int
    """The number of words in which the rest is a valid part too."""
    words: int
    """The number of words examined."""

    @property
    def high(self) -> bool:
        return self.joined >= max(3, 0.5 * self.words)

    @property
    def low(self) -> bool:
        return self.words >= 8 and self.joined < 0.25 * self.words


class Productivity:
    def __init__(self, words: Collection[str], finder: OptionFinder) -> None:
        plain = [word for word in words if "-" not in word]
        self._forward, self._backward = sorted(plain), sorted(word[::-1] for word in plain)
        self._finder = finder
        self._modifier_rates: dict[str, JoinRate] = {}
        self._head_rates: dict[str, JoinRate] = {}

    def as_modifier(self, form: str) -> JoinRate:
        """Rate a modifier, given as it appears in compounds: with a filler or dropped letters."""
        if form not in self._modifier_rates:
            rests = _rests(self._forward, form)
            joined = sum(self._finder.head_count(rest) > 0 for rest in rests)
            self._modifier_rates[form] = JoinRate(joined, len(rests))
        return self._modifier_rates[form]

    def as_head(self, word: str) -> JoinRate:
        """Rate a known word as the last part of compounds."""
        if word not in self._head_rates:
            rests = _rests(self._backward, word[::-1])
            joined = sum(bool(self._finder.base_forms(rest[::-1])) for rest in rests)
            self._head_rates[word] = JoinRate(joined, len(rests))
        return self._head_rates[word]


def _rests(ordered: Sequence[str], start: str) -> list[str]:
    """Return what follows the prefix `start` in the sorted words, sampling evenly if many match."""
    low, high = bisect_left(ordered, start), bisect_left(ordered, start + "\U0010ffff")
    sample = ordered[low : high : (high - low) // _MAX_SAMPLE + 1]
    return [word[len(start) :] for word in sample if len(word) >= len(start) + _MIN_REST_LENGTH]
