"""Byte strings as ranges of one buffer, which can be selected, sorted and grouped without copying.

A phrase is a range of its sentence's text, so it costs two integers until `gather` copies it.
Strings are ordered by their UTF-8 bytes, as in Spark and Parquet.
"""

from typing import NamedTuple

import numpy as np
import pyarrow as pa

from phrasemill.kernels import ragged
from phrasemill.kernels.compiled import inlined, kernel
from phrasemill.kernels.ragged import Ragged
from phrasemill.text.tokens import to_strings

_CHUNK_BYTES = 7
_INSERTION_SORT_BELOW = 16


class ByteStrings(NamedTuple):
    """String i is `data[starts[i]:ends[i]]`."""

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
    return ByteStrings(data, ends - lengths, ends)


def take(strings: ByteStrings, rows: np.ndarray) -> ByteStrings:
    return ByteStrings(strings.data, strings.starts[rows], strings.ends[rows])


def value(strings: ByteStrings, row: int) -> bytes:
    return strings.data[strings.starts[row] : strings.ends[row]].tobytes()


def gather(strings: ByteStrings) -> Ragged:
    """Copy the strings into a buffer of their own."""
    offsets = ragged.offsets_of(strings.ends - strings.starts)
    data = np.empty(offsets[-1], np.uint8)
    _copy(strings, data)
    return Ragged(data, offsets)


def to_arrow(strings: ByteStrings) -> pa.Array:
    return to_strings(gather(strings))


def sort_rows(*columns: ByteStrings) -> tuple[np.ndarray, list[np.ndarray]]:
    """Sort rows by several columns.

    Returns the sort order and a mask for each column. The mask marks the first rows of the groups:
    the positions in the sort order where that column or an earlier one changes.
    """
    order = np.arange(len(columns[0].starts))
    is_first = order == 0
    keys, stack = np.empty(len(order), np.uint64), np.empty((64, 2), np.int64)
    masks = []
    for column in columns:
        is_first = is_first.copy()
        depths = np.zeros(len(order), np.int32)
        _sort_groups(column, order, is_first, _SortBuffers(keys, depths, stack))
        masks.append(is_first)
    return order, masks


@kernel
def _copy(strings: ByteStrings, out: np.ndarray) -> None:
    position = 0
    for row in range(len(strings.starts)):
        start = strings.starts[row]
        length = strings.ends[row] - start
        # Unsigned indices spare the check for negative ones, so that the loop is vectorised.
        for index in range(length):
            out[np.uint64(position + index)] = strings.data[np.uint64(start + index)]
        position += length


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
            row = order[place]
            keys[place] = _chunk_key(strings.data, strings.starts[row] + depth, strings.ends[row])
        _sort_keys(keys, order, begin, end, stack)
        for place in range(begin, end):
            if place == begin or keys[place] != keys[place - 1]:
                is_first[place] = True
                has_more_bytes = keys[place] & np.uint64(0xFF) > _CHUNK_BYTES
                depths[place] = depth + _CHUNK_BYTES if has_more_bytes else -1


@inlined
def _chunk_key(data: np.ndarray, start: int, end: int) -> np.uint64:
    """Pack the next seven bytes, zero-padded, and then the remaining length, capped at 8."""
    remaining = min(end - start, _CHUNK_BYTES + 1)
    key = np.uint64(remaining)
    for index in range(min(remaining, _CHUNK_BYTES)):
        key |= np.uint64(data[np.uint64(start + index)]) << np.uint64(56 - 8 * index)
    return key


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
