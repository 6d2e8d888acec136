"""Clusters words by the exchange algorithm (Kneser and Ney 1993).

Input: sentences of one language. Output: a class for each word.

The classes make the text likely under the model p(class | class before) p(word | class). With N for
the counts of class bigrams, its log likelihood is, but for a constant,

    sum N(c, d) log N(c, d) - 2 sum N(c) log N(c)

Each word in turn, the most frequent first, moves to the class that raises this most.
"""

import math
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from phrasemill.kernels.compiled import inlined, kernel
from phrasemill.kernels.ragged import Ragged, offsets_of
from phrasemill.text import tokens
from phrasemill.word_classes.lookup import RARE

_MIN_GAIN = 1e-6  # a smaller one may be a rounding error
_TABULATED = 1 << 16


class _Neighbours(NamedTuple):
    """For each word, the other words that stand on one side of it, and how often."""

    words: Ragged
    counts: np.ndarray


class _Clustering(NamedTuple):
    """The last word is the sentence boundary, which has the last class to itself."""

    before: _Neighbours
    after: _Neighbours
    repeats: np.ndarray  # by word: how often it follows itself
    frequency: np.ndarray  # by word
    classes: np.ndarray  # by word
    bigrams: np.ndarray  # (class, next class)
    sizes: np.ndarray  # by class: its tokens
    around: np.ndarray  # (before or after, class): the neighbours of the word that is moving
    seen: np.ndarray  # (before or after, number): the classes that have a count in `around`
    n_log_n: np.ndarray


def cluster_words(
    sentences: pa.Array | pa.ChunkedArray, class_count: int, min_count: int, rounds: int
) -> pa.Table:
    """Return `word`, `word_class` and `count` of the words seen at least `min_count` times.

    Their classes are 1 to `class_count - 1`. All other words count as one, in the class `RARE`.
    """
    text, words = tokens.encode(sentences)
    counts = np.bincount(text.values, minlength=len(words))
    listed = pa.table({"word": words, "count": counts, "id": np.arange(len(words))})
    listed = listed.filter(pc.field("count") >= min_count)
    listed = listed.sort_by([("count", "descending"), ("word", "ascending")])
    rare, boundary = len(listed), len(listed) + 1
    ranks = np.full(len(words), rare)
    ranks[listed["id"].to_numpy()] = np.arange(len(listed))
    running = np.insert(ranks[text.values], text.offsets, boundary)
    classes = np.append(1 + np.arange(len(listed)) % (class_count - 1), [RARE, class_count])
    clustering = _start(running, classes)
    for _ in range(rounds):
        if not _exchange(clustering, len(listed)):
            break
    word_classes = pa.array(classes[:rare], pa.int16())
    return pa.table({"word": listed["word"], "word_class": word_classes, "count": listed["count"]})


def _start(running: np.ndarray, classes: np.ndarray) -> _Clustering:
    """`running` is the text, with a boundary before and after each sentence."""
    size, width = len(classes), int(classes[-1]) + 1
    keys, counts = np.unique(running[:-1] * size + running[1:], return_counts=True)
    first, second = np.divmod(keys, size)
    bigrams = np.zeros((width, width), np.int64)
    np.add.at(bigrams, (classes[first], classes[second]), counts)
    repeats = np.zeros(size, np.int64)
    repeats[first[first == second]] = counts[first == second]

    def neighbours(words: np.ndarray, others: np.ndarray) -> _Neighbours:
        rows = np.flatnonzero(words != others)
        rows = rows[np.argsort(words[rows], kind="stable")]
        offsets = offsets_of(np.bincount(words[rows], minlength=size))
        return _Neighbours(Ragged(others[rows], offsets), counts[rows])

    numbers = np.arange(_TABULATED)
    return _Clustering(
        neighbours(second, first),
        neighbours(first, second),
        repeats,
        np.bincount(running[1:], minlength=size),
        classes,
        bigrams,
        bigrams.sum(axis=0),
        np.zeros((2, width), np.int64),
        np.zeros((2, width), np.int64),
        numbers * np.log(np.maximum(numbers, 1)),
    )


@inlined
def _growth(n_log_n: np.ndarray, count: int, added: int) -> float:
    """How much n log n grows from n = `count` to n = `count + added`."""
    total = count + added
    if total < _TABULATED:
        return n_log_n[total] - n_log_n[count]
    return total * math.log(total) - count * math.log(max(count, 1))


@inlined
def _gather(state: _Clustering, side: int, neighbours: _Neighbours, word: int) -> int:
    """Sum the word's neighbours by class, and return the number of their classes."""
    seen = 0
    for at in range(neighbours.words.offsets[word], neighbours.words.offsets[word + 1]):
        other = state.classes[neighbours.words.values[at]]
        if state.around[side, other] == 0:
            state.seen[side, seen] = other
            seen += 1
        state.around[side, other] += neighbours.counts[at]
    return seen


@inlined
def _add(state: _Clustering, word: int, to: int, sign: int, before: int, after: int) -> None:
    """Add the word's counts to a class, or take them out of it."""
    for other in state.seen[0, :before]:
        state.bigrams[other, to] += sign * state.around[0, other]
    for other in state.seen[1, :after]:
        state.bigrams[to, other] += sign * state.around[1, other]
    state.bigrams[to, to] += sign * state.repeats[word]
    state.sizes[to] += sign * state.frequency[word]


@inlined
def _gain(state: _Clustering, word: int, to: int, before: int, after: int) -> float:
    """The gain in log likelihood of adding a word that is in no class."""
    table, bigrams, around = state.n_log_n, state.bigrams, state.around
    gain = _growth(table, bigrams[to, to], around[0, to] + around[1, to] + state.repeats[word])
    for other in state.seen[0, :before]:
        if other != to:
            gain += _growth(table, bigrams[other, to], around[0, other])
    for other in state.seen[1, :after]:
        if other != to:
            gain += _growth(table, bigrams[to, other], around[1, other])
    return gain - 2 * _growth(table, state.sizes[to], state.frequency[word])


@kernel
def _exchange(state: _Clustering, words: int) -> int:
    """Give each of the first `words` words its best class, and return how many have moved."""
    moved = 0
    for word in range(words):
        before, after = _gather(state, 0, state.before, word), _gather(state, 1, state.after, word)
        best = old = state.classes[word]
        _add(state, word, old, -1, before, after)
        highest = -np.inf
        for to in range(RARE + 1, len(state.sizes) - 1):
            gain = _gain(state, word, to, before, after) + _MIN_GAIN * (to == old)
            if gain > highest:
                best, highest = to, gain
        _add(state, word, best, 1, before, after)
        state.classes[word] = best
        moved += best != old
        for other in range(len(state.sizes)):
            state.around[0, other] = state.around[1, other] = 0
    return moved
