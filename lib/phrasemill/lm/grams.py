"""N-grams of one order as arrays of word ids, with one way to sort, merge and split them."""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from phrasemill.kernels.compiled import inlined, kernel
from phrasemill.kernels.hashing import HASH_SEED, mix, slot_of
from phrasemill.kernels.jit import njit
from phrasemill.kernels.prefetch import AHEAD, prefetch

Ids = NDArray[np.int32]
Integers = NDArray[np.int64]


class Grams(NamedTuple):
    """`words[position, gram]` and `values[kind, gram]`. Values of equal n-grams add up."""

    words: Ids
    values: NDArray[Any]

    @property
    def order(self) -> int:
        return int(self.words.shape[0])

    @property
    def size(self) -> int:
        return int(self.words.shape[1])

    def take(self, chosen: NDArray[np.integer[Any]]) -> "Grams":
        return Grams(self.words.take(chosen, axis=1), self.values.take(chosen, axis=1))


@njit(cache=True, nogil=True)
def _radix_sort(words: Ids, id_limit: int) -> Ids:
    order, size = words.shape
    ranking = np.empty(size, np.int32)
    spare = np.empty(size, np.int32)
    keys = np.empty(size, np.int32)
    next_place = np.empty(id_limit + 1, np.int32)
    for gram in range(size):
        ranking[gram] = gram
    for position in range(order - 1, -1, -1):
        for word in range(id_limit + 1):
            next_place[word] = 0
        for place in range(size):
            keys[place] = words[position, ranking[place]]
        for place in range(size):
            next_place[keys[place] + 1] += 1
        for word in range(id_limit):
            next_place[word + 1] += next_place[word]
        for place in range(size):
            spare[next_place[keys[place]]] = ranking[place]
            next_place[keys[place]] += 1
        ranking, spare = spare, ranking
    return ranking


def sort_into_runs(words: Ids) -> tuple[Ids, Ids, NDArray[np.bool_]]:
    """The n-grams in lexicographic order, their old indexes, and where a new n-gram starts."""
    ranking = _radix_sort(np.ascontiguousarray(words, np.int32), int(words.max(initial=0)) + 1)
    ranked = words.take(ranking, axis=1)
    starts_run = np.ones(len(ranking), np.bool_)
    starts_run[1:] = (ranked[:, 1:] != ranked[:, :-1]).any(axis=0)
    return ranked, ranking, starts_run


def number_distinct(words: Ids) -> tuple[Ids, Ids]:
    """Number the distinct n-grams as they first appear: each one's number, each number's first."""
    size = words.shape[1]
    numbers, firsts = np.empty((2, size), np.int32)
    slots = np.full(1 << (2 * size).bit_length(), -1, np.int32)
    return numbers, firsts[: _number(np.ascontiguousarray(words, np.int32), slots, numbers, firsts)]


@kernel
def _number(words: Ids, slots: Ids, numbers: Ids, firsts: Ids) -> int:
    """`slots` is a hash table of each n-gram's first index. `numbers` first holds their slots."""
    order, size = words.shape
    for gram in range(size):
        digest = HASH_SEED
        for position in range(order):
            digest = mix(digest, words[position, gram])
        numbers[gram] = slot_of(digest, len(slots))
    distinct = 0
    for gram in range(size):
        if gram + 2 * AHEAD < size:
            prefetch(slots, numbers[gram + 2 * AHEAD])
            likely = slots[numbers[gram + AHEAD]]
            prefetch(numbers, likely)
            for position in range(order):
                prefetch(words, position * size + likely)
        slot = np.int64(numbers[gram])
        while slots[slot] >= 0 and _differ(words, slots[slot], gram):
            slot = (slot + 1) & (len(slots) - 1)
        if slots[slot] < 0:
            slots[slot], numbers[gram], firsts[distinct] = gram, distinct, gram
            distinct += 1
        else:
            numbers[gram] = numbers[slots[slot]]
    return distinct


@inlined
def _differ(words: Ids, one: int, other: int) -> bool:
    bits = 0
    for position in range(len(words)):
        bits |= words[position, one] ^ words[position, other]
    return bits != 0


def concatenate(parts: Sequence[Grams]) -> Grams:
    return Grams(np.hstack([part.words for part in parts]), np.hstack([p.values for p in parts]))


def merge(grams: Grams) -> Grams:
    """Sort, and add up the values of equal n-grams."""
    if not grams.size:
        return grams
    ranked, ranking, starts_run = sort_into_runs(grams.words)
    starts = np.flatnonzero(starts_run)
    sums = np.zeros((len(grams.values), len(starts)), grams.values.dtype)
    _add_runs(np.ascontiguousarray(grams.values), ranking, starts_run, sums)
    return Grams(ranked.take(starts, axis=1), sums)


@kernel
def _add_runs(
    values: NDArray[Any], ranking: Ids, starts_run: NDArray[np.bool_], sums: NDArray[Any]
) -> None:
    for kind in range(len(values)):
        run = -1
        for place in range(len(ranking)):
            run += starts_run[place]
            sums[kind, run] += values[kind, ranking[place]]


def split(grams: Grams, shards: Integers) -> Iterator[tuple[int, Grams]]:
    """Yield each shard that occurs in `shards` with its n-grams, in the order that they had."""
    sizes = np.bincount(shards)
    if (shards[1:] < shards[:-1]).any():
        grams = grams.take(_radix_sort(shards.astype(np.int32)[None], len(sizes)))
    ends = np.cumsum(sizes)
    for shard in np.flatnonzero(sizes):
        some = slice(ends[shard] - sizes[shard], ends[shard])
        yield int(shard), Grams(grams.words[:, some], grams.values[:, some])
