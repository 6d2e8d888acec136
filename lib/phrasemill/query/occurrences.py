"""Finds a phrase in one side of a corpus, in a time that does not grow with its count.

The positions of a word, or of two adjacent words, are one slice of an index. A longer phrase is
found by checking the positions of its rarest bigram. If those are more than `MAX_CHECKED`, an even
sample of them is checked, and the count is an estimate.
"""

from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from phrasemill.query.token_index import FIRST_WORD, TokenIndex

MAX_CHECKED = 1 << 18
_GOLDEN_RATIO = (5**0.5 - 1) / 2

WordIds = Sequence[int | None]
"""A phrase as word ids. None is a wildcard for any word."""


class Occurrences(NamedTuple):
    starts: np.ndarray
    """Ascending positions in the token index: all of them, or an even sample."""
    total: int
    """The number of occurrences; an estimate unless `exact`."""
    exact: bool


class PhraseFinder:
    def __init__(self, index: TokenIndex, bigram_postings: np.ndarray) -> None:
        self.index, self._bigram_postings = index, bigram_postings

    def find(self, phrase: WordIds) -> Occurrences:
        """The phrase must have a word besides its wildcards."""
        anchors = [
            (self.index.positions(word), offset, 1)
            for offset, word in enumerate(phrase)
            if word is not None
        ]
        anchors += [
            (self.bigram_positions(first, second), offset, 2)
            for offset, (first, second) in enumerate(pairwise(phrase))
            if first is not None and second is not None
        ]
        candidates, anchor, length = min(anchors, key=lambda each: (len(each[0]), -each[2]))
        if length == len(phrase):
            return Occurrences(candidates, len(candidates), True)
        starts = even_sample(candidates, MAX_CHECKED) - anchor
        scale = len(candidates) / max(len(starts), 1)
        # Words go before wildcards, since they leave fewer candidates.
        for offset, word in sorted(enumerate(phrase), key=lambda each: each[1] is None):
            if not anchor <= offset < anchor + length:
                found = self.index.tokens.take(starts + offset, mode="clip")
                starts = starts[found >= FIRST_WORD if word is None else found == word]
        return Occurrences(starts, round(len(starts) * scale), len(candidates) <= MAX_CHECKED)

    def bigram_positions(self, first: int, second: int) -> np.ndarray:
        tokens, bounds = self.index.tokens, self.index.bounds
        positions = self._bigram_postings[bounds[first] : bounds[first + 1]]

        def next_word(place: int) -> int:
            return int(tokens.item((positions.item(place) + 1) % len(tokens)))

        places = range(len(positions))
        start = bisect_left(places, second, key=next_word)
        return positions[start : bisect_right(places, second, start, key=next_word)]


def even_sample(values: np.ndarray, size: int) -> np.ndarray:
    """One value from each of `size` equal stretches, or all values if there are no more.

    The place within a stretch varies, so that a corpus that repeats itself is sampled fairly.
    """
    if len(values) <= size:
        return values
    bounds = np.arange(size + 1) * len(values) // size
    jitter = np.arange(size) * _GOLDEN_RATIO
    jitter -= np.floor(jitter)
    return values[bounds[:-1] + (jitter * np.diff(bounds)).astype(np.int64)]
