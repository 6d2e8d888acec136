"""Holds n-grams of one order as arrays of word ids, and sorts, sums and splits them."""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from phrasemill.kernels.compiled import inlined, kernel
from phrasemill.kernels.hashing import HASH_SEED, mix, slot_of
from phrasemill.kernels.jit import njit
from phrasemill.kernels.prefetch import PREFETCH_DISTANCE, prefetch

Ids = NDArray[np.int32]
Integers = NDArray[np.int64]


class NgramArrays(NamedTuple):
    """N-grams of one order: `words[position, ngram]` and `values[column, ngram]`.

    The values of equal n-grams can be added up.
    """

    words: Ids
    values: NDArray[Any]

    @property
    def order(self) -> int:
        return int(self.words.shape[0])

    @property
    def size(self) -> int:
        return int(self.words.shape[1])

    def take(self, chosen: NDArray[np.integer[Any]]) -> "NgramArrays":
        return NgramArrays(self.words.take(chosen, axis=1), self.values.take(chosen, axis=1))


@njit(cache=True, nogil=True)
def _radix_sort(words: Ids, id_limit: int) -> Ids:
    """Return the permutation that sorts the n-grams: a stable LSD radix sort by word id."""
    order, size = words.shape
    permutation = np.empty(size, np.int32)
    buffer = np.empty(size, np.int32)
    keys = np.empty(size, np.int32)
    next_index = np.empty(id_limit + 1, np.int32)
    for ngram in range(size):
        permutation[ngram] = ngram
    for position in range(order - 1, -1, -1):
        for word in range(id_limit + 1):
            next_index[word] = 0
        for index in range(size):
            keys[index] = words[position, permutation[index]]
        for index in range(size):
            next_index[keys[index] + 1] += 1
        for word in range(id_limit):
            next_index[word + 1] += next_index[word]
        for index in range(size):
            buffer[next_index[keys[index]]] = permutation[index]
            next_index[keys[index]] += 1
        permutation, buffer = buffer, permutation
    return permutation


def sort_into_runs(words: Ids) -> tuple[Ids, Ids, NDArray[np.bool_]]:
    """Sort lexicographically.

    Return the sorted n-grams, their old indexes, and a flag at the start of each run of equal ones.
    """
    permutation = _radix_sort(np.ascontiguousarray(words, np.int32), int(words.max(initial=0)) + 1)
    sorted_words = words.take(permutation, axis=1)
    starts_run = np.ones(len(permutation), np.bool_)
    starts_run[1:] = (sorted_words[:, 1:] != sorted_words[:, :-1]).any(axis=0)
    return sorted_words, permutation, starts_run


def number_distinct(words: Ids) -> tuple[Ids, Ids]:
    """Number the distinct n-grams in order of first appearance.

    Return the number of each n-gram, and for each number the index where it first appears.
    """
    size = words.shape[1]
    numbers, firsts = np.empty((2, size), np.int32)
    slots = np.full(1 << (2 * size).bit_length(), -1, np.int32)
    return numbers, firsts[
        : _assign_numbers(np.ascontiguousarray(words, np.int32), slots, numbers, firsts)
    ]


@kernel
def _assign_numbers(words: Ids, slots: Ids, numbers: Ids, firsts: Ids) -> int:
    """Fill `numbers` and `firsts`, and return how many n-grams are distinct.

    `slots` is a hash table of each n-gram's first index. Until an n-gram is numbered, `numbers`
    holds its slot.
    """
    order, size = words.shape
    for ngram in range(size):
        digest = HASH_SEED
        for position in range(order):
            digest = mix(digest, words[position, ngram])
        numbers[ngram] = slot_of(digest, len(slots))
    distinct = 0
    for ngram in range(size):
        if ngram + 2 * PREFETCH_DISTANCE < size:
            prefetch(slots, numbers[ngram + 2 * PREFETCH_DISTANCE])
            candidate = slots[numbers[ngram + PREFETCH_DISTANCE]]
            prefetch(numbers, candidate)
            for position in range(order):
                prefetch(words, position * size + candidate)
        slot = np.int64(numbers[ngram])
        while slots[slot] >= 0 and _differ(words, slots[slot], ngram):
            slot = (slot + 1) & (len(slots) - 1)
        if slots[slot] < 0:
            slots[slot], numbers[ngram], firsts[distinct] = ngram, distinct, ngram
            distinct += 1
        else:
            numbers[ngram] = numbers[slots[slot]]
    return distinct


@inlined
def _differ(words: Ids, one: int, other: int) -> bool:
    bits = 0
    for position in range(len(words)):
        bits |= words[position, one] ^ words[position, other]
    return bits != 0


def concatenate(parts: Sequence[NgramArrays]) -> NgramArrays:
    return NgramArrays(
        np.hstack([part.words for part in parts]), np.hstack([p.values for p in parts])
    )


def sort_and_sum(grams: NgramArrays) -> NgramArrays:
    """Sort, and add up the values of equal n-grams."""
    if not grams.size:
        return grams
    sorted_words, permutation, starts_run = sort_into_runs(grams.words)
    starts = np.flatnonzero(starts_run)
    sums = np.zeros((len(grams.values), len(starts)), grams.values.dtype)
    _sum_runs(np.ascontiguousarray(grams.values), permutation, starts_run, sums)
    return NgramArrays(sorted_words.take(starts, axis=1), sums)


@kernel
def _sum_runs(
    values: NDArray[Any], permutation: Ids, starts_run: NDArray[np.bool_], sums: NDArray[Any]
) -> None:
    for column in range(len(values)):
        run = -1
        for index in range(len(permutation)):
            run += starts_run[index]
            sums[column, run] += values[column, permutation[index]]


def split_by_shard(grams: NgramArrays, shards: Integers) -> Iterator[tuple[int, NgramArrays]]:
    """Yield each shard that occurs in `shards` with its n-grams, keeping their order."""
    sizes = np.bincount(shards)
    if (shards[1:] < shards[:-1]).any():
        grams = grams.take(_radix_sort(shards.astype(np.int32)[None], len(sizes)))
    ends = np.cumsum(sizes)
    for shard in np.flatnonzero(sizes):
        span = slice(ends[shard] - sizes[shard], ends[shard])
        yield int(shard), NgramArrays(grams.words[:, span], grams.values[:, span])
