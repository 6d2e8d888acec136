"""Byte strings as ranges of one buffer, which can be selected, sorted and grouped without copying.

A string costs two integers until `gather` copies it. Strings are ordered by their bytes.
"""

from typing import NamedTuple

import numpy as np

from phrasemill.kernels import ragged
from phrasemill.kernels.compiled import inlined, kernel
from phrasemill.kernels.hashing import HASH_SEED, mix, slot_of
from phrasemill.kernels.prefetch import PREFETCH_DISTANCE, prefetch
from phrasemill.kernels.ragged import Ragged
from phrasemill.kernels.unaligned import PADDING, load, load_prefix, padded, store

_CHUNK_BYTES = 7
_INSERTION_SORT_BELOW = 16
_HALF, _LOW = np.uint64(32), np.uint64(0xFFFFFFFF)


class ByteStrings(NamedTuple):
    """String i is `data[starts[i]:ends[i]]`. `data` ends in `unaligned.PADDING` spare bytes."""

    data: np.ndarray
    starts: np.ndarray
    ends: np.ndarray


class _SortBuffers(NamedTuple):
    """The working memory of the sort."""

    keys: np.ndarray
    depths: np.ndarray  # at a group's first index: its common prefix length, or -1 if all equal
    stack: np.ndarray


def from_lengths(data: np.ndarray, lengths: np.ndarray) -> ByteStrings:
    """Wrap strings that lie one after another in `data`."""
    ends = np.cumsum(lengths, dtype=np.int64)
    return ByteStrings(padded(data), ends - lengths, ends)


def take(strings: ByteStrings, rows: np.ndarray) -> ByteStrings:
    return ByteStrings(strings.data, strings.starts.take(rows), strings.ends.take(rows))


def gather(strings: ByteStrings) -> Ragged:
    """Copy the strings into a buffer of their own, which is followed by the padding."""
    offsets = ragged.offsets_of(strings.ends - strings.starts)
    data = np.empty(offsets[-1] + PADDING, np.uint8)
    _copy(*strings, data)
    return Ragged(data[: offsets[-1]], offsets)


def digests(strings: ByteStrings) -> np.ndarray:
    """Return a 64-bit hash of each string, which is the same in every process."""
    out = np.empty(len(strings.starts), np.uint64)
    _hash(*strings, out)
    return out


def prefixes(strings: ByteStrings, skip: int = 0) -> np.ndarray:
    """Return eight bytes of each string, after `skip`, as an integer that sorts as they do."""
    out = np.empty(len(strings.starts), np.uint64)
    _read_prefixes(*strings, skip, out)
    return out


def number_distinct(strings: ByteStrings) -> tuple[np.ndarray, np.ndarray]:
    """Number the distinct strings in order of first appearance.

    Return each row's number, and for each number the row where it first appears.
    """
    numbers, firsts = np.empty((2, len(strings.starts)), np.int32)
    slots = np.zeros(2 * len(numbers) + 1, np.uint64)
    return numbers, firsts[: _assign_numbers(*strings, digests(strings), slots, numbers, firsts)]


def sort_rows(
    *columns: ByteStrings, groups: np.ndarray | None = None
) -> tuple[np.ndarray, list[np.ndarray]]:
    """Sort rows by several columns.

    Returns the sort order and a mask for each column. The mask marks the first rows of the groups:
    the positions in the sort order where that column or an earlier one changes. `groups` is such a
    mask for rows that are already sorted by something else.
    """
    order = np.arange(len(columns[0].starts))
    is_first = order == 0 if groups is None else groups
    keys, stack = np.empty(len(order), np.uint64), np.empty((64, 2), np.int64)
    masks = []
    for column in columns:
        is_first = is_first.copy()
        depths = np.zeros(len(order), np.int32)
        _sort_groups(column, order, is_first, _SortBuffers(keys, depths, stack))
        masks.append(is_first)
    return order, masks


@kernel
def _copy(data: np.ndarray, starts: np.ndarray, ends: np.ndarray, out: np.ndarray) -> None:
    """Bytes copied beyond a string's end are overwritten by the next string."""
    position = 0
    for row in range(len(starts)):
        if row + PREFETCH_DISTANCE < len(starts):
            prefetch(data, starts[row + PREFETCH_DISTANCE])
            prefetch(data, ends[row + PREFETCH_DISTANCE])
        step, length = 0, ends[row] - starts[row]
        while step < length:
            store(out, position + step, load(data, starts[row] + step))
            store(out, position + step + 8, load(data, starts[row] + step + 8))
            step += 16
        position += length


@kernel
def _hash(data: np.ndarray, starts: np.ndarray, ends: np.ndarray, out: np.ndarray) -> None:
    for row in range(len(starts)):
        digest, start, end = HASH_SEED, starts[row], ends[row]
        while start < end:
            digest = mix(digest, load_prefix(data, start, end - start))
            start += 8
        out[row] = mix(digest, end - starts[row])


@kernel
def _read_prefixes(
    data: np.ndarray, starts: np.ndarray, ends: np.ndarray, skip: int, out: np.ndarray
) -> None:
    for row in range(len(starts)):
        out[row] = load_prefix(data, starts[row] + skip, ends[row] - starts[row] - skip)


@kernel
def _assign_numbers(
    data: np.ndarray,
    starts: np.ndarray,
    ends: np.ndarray,
    hashes: np.ndarray,
    slots: np.ndarray,
    numbers: np.ndarray,
    firsts: np.ndarray,
) -> int:
    """A slot holds the low half of a string's hash, and below it the string's first row plus 1."""
    distinct = 0
    for row in range(len(starts)):
        if row + 2 * PREFETCH_DISTANCE < len(starts):
            prefetch(slots, slot_of(hashes[row + 2 * PREFETCH_DISTANCE], len(slots)))
            likely = np.int64(slots[slot_of(hashes[row + PREFETCH_DISTANCE], len(slots))] & _LOW)
            prefetch(numbers, likely)
            prefetch(starts, likely)
            prefetch(ends, likely)
        slot, tag = slot_of(hashes[row], len(slots)), hashes[row] << _HALF
        start, length = starts[row], ends[row] - starts[row]
        while slots[slot]:
            other = np.int64(slots[slot] & _LOW) - 1
            if slots[slot] & ~_LOW == tag and ends[other] - starts[other] == length:
                step = 0
                while step < length and load_prefix(data, start + step, length - step) == (
                    load_prefix(data, starts[other] + step, length - step)
                ):
                    step += 8
                if step >= length:
                    numbers[row] = numbers[other]
                    break
            slot = slot + 1 if slot + 1 < len(slots) else 0
        if not slots[slot]:
            slots[slot], numbers[row], firsts[distinct] = tag | np.uint64(row + 1), distinct, row
            distinct += 1
    return distinct


@kernel
def _sort_groups(
    strings: ByteStrings, order: np.ndarray, is_first: np.ndarray, buffers: _SortBuffers
) -> None:
    """Sort each group of `order` by its strings, and split it in `is_first` where they differ.

    Strings are compared seven bytes at a time, as integers; only rows that tie are read further.
    """
    rows = len(order)
    keys, depths, stack = buffers
    begin = 0
    while begin < rows:
        end = begin + 1
        while end < rows and not is_first[end]:
            end += 1
        depth = depths[begin]
        if end - begin == 1 or depth < 0:
            begin = end
            continue
        for place in range(begin, end):
            # The key is the next seven bytes, and then the remaining length, capped at 8.
            start = strings.starts[order[place]] + depth
            remaining = min(strings.ends[order[place]] - start, _CHUNK_BYTES + 1)
            chunk = load_prefix(strings.data, start, min(remaining, _CHUNK_BYTES))
            keys[place] = chunk | np.uint64(remaining)
        _sort_keys(keys, order, begin, end, stack)
        for place in range(begin, end):
            if place == begin or keys[place] != keys[place - 1]:
                is_first[place] = True
                has_more_bytes = keys[place] & np.uint64(0xFF) > _CHUNK_BYTES
                depths[place] = depth + _CHUNK_BYTES if has_more_bytes else -1


@inlined
def _sort_keys(
    keys: np.ndarray, order: np.ndarray, begin: int, end: int, stack: np.ndarray
) -> None:
    """Sort `keys[begin:end]` and `order` by three-way quicksort, since many keys are equal."""
    stack_size = 0
    random_state = 1
    while True:
        while end - begin >= _INSERTION_SORT_BELOW:
            random_state = random_state * 48271 % 2147483647
            pivot = keys[begin + random_state % (end - begin)]
            equal = _partition(keys, order, begin, end, pivot)
            larger = _partition(keys, order, equal, end, pivot + np.uint64(1))
            # The longer part goes on the stack, so that its depth stays logarithmic.
            if equal - begin > end - larger:
                stack[stack_size, 0], stack[stack_size, 1] = begin, equal
                begin = larger
            else:
                stack[stack_size, 0], stack[stack_size, 1] = larger, end
                end = equal
            stack_size += 1
        for place in range(begin + 1, end):
            key, row, hole = keys[place], order[place], place
            while hole > begin and keys[hole - 1] > key:
                keys[hole], order[hole] = keys[hole - 1], order[hole - 1]
                hole -= 1
            keys[hole], order[hole] = key, row
        if stack_size == 0:
            return
        stack_size -= 1
        begin, end = stack[stack_size, 0], stack[stack_size, 1]


@inlined
def _partition(keys: np.ndarray, order: np.ndarray, begin: int, end: int, pivot: np.uint64) -> int:
    """Partition without branching. Return the index of the first key that is at least `pivot`."""
    boundary = np.uint64(begin)
    for place in range(np.uint64(begin), np.uint64(end)):
        key, row = keys[place], order[place]
        keys[place], order[place] = keys[boundary], order[boundary]
        keys[boundary], order[boundary] = key, row
        boundary += np.uint64(key < pivot)
    return int(np.int64(boundary))
