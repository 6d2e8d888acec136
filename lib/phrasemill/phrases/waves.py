"""Plans the waves in which a phrase table is made, and the ranges of source phrases in each.

A wave extracts, shuffles and writes only the pairs whose source starts with certain words, and its
shuffle is deleted before the next begins. A shuffled pair takes about twice the space of a written
one, so each wave has two thirds of the size of the one before. The growing table and the shuffle
then take about the same space at the end of every wave.
"""

import math
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from phrasemill.kernels.compiled import kernel
from phrasemill.phrases import byte_strings
from phrasemill.phrases.byte_strings import ByteStrings
from phrasemill.phrases.codes import PhraseVocabulary
from phrasemill.phrases.shards import Sample

OCCURRENCES_PER_RANGE = 2_000_000
OCCURRENCES_PER_WAVE = 20_000_000
MAX_WAVES = 6
_DECAY = 2 / 3


class Wave(NamedTuple):
    first_words: range
    occurrences: float
    boundaries: np.ndarray
    """Where each range after the first starts, in the form of `Sample.prefixes`."""

    @property
    def ranges(self) -> int:
        return int(self.boundaries.shape[1]) + 1

    def ranges_of(self, sources: ByteStrings) -> np.ndarray:
        out = np.empty(len(sources.starts), np.int64)
        high, low = (byte_strings.prefixes(sources, skip) for skip in (0, 8))
        _search(self.boundaries, high, low, out)
        return out


def plan_waves(
    sample: Sample, vocabulary: PhraseVocabulary, task_multiple: int = 1, waves: int | None = None
) -> list[Wave]:
    """Plan waves with even ranges, a multiple of `task_multiple` in each. The sample has rows."""
    order = np.lexsort(sample.prefixes[::-1])
    prefixes, before = sample.prefixes[:, order], np.append(0, np.cumsum(sample.weights[order]))
    total, words = before[-1], vocabulary.first_words(prefixes[0])

    def rows_at(occurrences: np.ndarray) -> np.ndarray:
        return np.minimum(before.searchsorted(occurrences), len(order) - 1)

    shares = _DECAY ** np.arange(waves or min(math.ceil(total / OCCURRENCES_PER_WAVE), MAX_WAVES))
    wanted = words[rows_at(total * np.cumsum(shares)[:-1] / shares.sum())]
    allowed = vocabulary.cut_points()
    cuts = sorted({0, *allowed[allowed.searchsorted(wanted, "right") - 1].tolist()})
    planned = []
    for low, high in pairwise([*cuts, vocabulary.words.size]):
        start, end = (before[np.count_nonzero(words < word)] for word in (low, high))
        rounds = max(math.ceil((end - start) / OCCURRENCES_PER_RANGE / task_multiple), 1)
        inner = np.linspace(start, end, rounds * task_multiple + 1)[1:-1]
        planned.append(Wave(range(low, high), end - start, prefixes.take(rows_at(inner), axis=1)))
    return planned


@kernel
def _search(boundaries: np.ndarray, high: np.ndarray, low: np.ndarray, out: np.ndarray) -> None:
    """Count the boundaries that are not above each 16-byte prefix."""
    for row in range(len(out)):
        first, stop = 0, boundaries.shape[1]
        while first < stop:
            middle = (first + stop) >> 1
            if boundaries[0, middle] < high[row] or (
                boundaries[0, middle] == high[row] and boundaries[1, middle] <= low[row]
            ):
                first = middle + 1
            else:
                stop = middle
        out[row] = first
