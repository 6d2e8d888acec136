"""Byte strings as ranges of one buffer: selected without copying, sorted and grouped in a kernel.

A phrase is a range of its sentence's text, so millions of them cost two integers each until
`gather` writes them out. The order is that of UTF-8 bytes, as in Spark and Parquet.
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


class Slices(NamedTuple):
    """String i is `data[starts[i]:ends[i]]`."""

    data: np.ndarray
    starts: np.ndarray
    ends: np.ndarray


class _Room(NamedTuple):
    """What the sort works in."""

    keys: np.ndarray
    depths: np.ndarray  # at a group's first place, the bytes that its strings share; -1 for all
    stack: np.ndarray


def from_lengths(data: np.ndarray, lengths: np.ndarray) -> Slices:
    """The strings that lie one after another in `data`."""
    ends = np.cumsum(lengths, dtype=np.int64)
    return Slices(data, ends - lengths, ends)


def take(strings: Slices, rows: np.ndarray) -> Slices:
    return Slices(strings.data, strings.starts[rows], strings.ends[rows])


def value(strings: Slices, row: int) -> bytes:
    return strings.data[strings.starts[row] : strings.ends[row]].tobytes()


def gather(strings: Slices) -> Ragged:
    """Copy the strings into a buffer of their own."""
    offsets = ragged.offsets_of(strings.ends - strings.starts)
    data = np.empty(offsets[-1], np.uint8)
    _copy(strings, data)
    return Ragged(data, offsets)


def to_arrow(strings: Slices) -> pa.Array:
    return to_strings(gather(strings))


def sort_rows(*columns: Slices) -> tuple[np.ndarray, list[np.ndarray]]:
    """Sort rows by several columns.

    Returns the rows in order and, for each column, a mask of the places in that order where it or
    an earlier column changes: the first rows of its groups.
    """
    order = np.arange(len(columns[0].starts))
    is_first = order == 0
    keys, stack = np.empty(len(order), np.uint64), np.empty((64, 2), np.int64)
    masks = []
    for column in columns:
        is_first = is_first.copy()
        depths = np.zeros(len(order), np.int32)
        _sort_groups(column, order, is_first, _Room(keys, depths, stack))
        masks.append(is_first)
    return order, masks


@kernel
def _copy(strings: Slices, out: np.ndarray) -> None:
    position = 0
    for row in range(len(strings.starts)):
        start = strings.starts[row]
        length = strings.ends[row] - start
        # Unsigned indices spare the check for negative ones, so that the loop is vectorised.
        for index in range(length):
            out[np.uint64(position + index)] = strings.data[np.uint64(start + index)]
        position += length


@kernel
def _sort_groups(strings: Slices, order: np.ndarray, is_first: np.ndarray, room: _Room) -> None:
    """Sort each group of `order` by its strings, and split it in `is_first` where they differ.

    Strings are compared seven bytes at a time, as integers; only rows that tie are read further.
    """
    rows = len(order)
    keys, depths, stack = room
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
                goes_on = keys[place] & np.uint64(0xFF) > _CHUNK_BYTES
                depths[place] = depth + _CHUNK_BYTES if goes_on else -1


@inlined
def _chunk_key(data: np.ndarray, start: int, end: int) -> np.uint64:
    """Seven bytes padded with zeros, then how many the string has left (8 for any more than 7)."""
    left = min(end - start, _CHUNK_BYTES + 1)
    key = np.uint64(left)
    for index in range(min(left, _CHUNK_BYTES)):
        key |= np.uint64(data[np.uint64(start + index)]) << np.uint64(56 - 8 * index)
    return key


@inlined
def _sort_keys(
    keys: np.ndarray, order: np.ndarray, begin: int, end: int, stack: np.ndarray
) -> None:
    """Quicksort `keys[begin:end]`, and `order` with it. Many are equal, so split three ways."""
    waiting = 0
    state = 1
    while True:
        while end - begin >= _INSERTION_SORT_BELOW:
            state = state * 48271 % 2147483647
            pivot = keys[begin + state % (end - begin)]
            equal = _move_smaller_first(keys, order, begin, end, pivot)
            larger = _move_smaller_first(keys, order, equal, end, pivot + np.uint64(1))
            # The longer part waits, so the stack stays logarithmic.
            if equal - begin > end - larger:
                stack[waiting, 0], stack[waiting, 1] = begin, equal
                begin = larger
            else:
                stack[waiting, 0], stack[waiting, 1] = larger, end
                end = equal
            waiting += 1
        for place in range(begin + 1, end):
            key, row, hole = keys[place], order[place], place
            while hole > begin and keys[hole - 1] > key:
                keys[hole], order[hole] = keys[hole - 1], order[hole - 1]
                hole -= 1
            keys[hole], order[hole] = key, row
        if waiting == 0:
            return
        waiting -= 1
        begin, end = stack[waiting, 0], stack[waiting, 1]


@inlined
def _move_smaller_first(
    keys: np.ndarray, order: np.ndarray, begin: int, end: int, pivot: np.uint64
) -> int:
    """Partition without a branch to mispredict; returns the place of the first key not smaller."""
    border = np.uint64(begin)
    for place in range(np.uint64(begin), np.uint64(end)):
        key, row = keys[place], order[place]
        keys[place], order[place] = keys[border], order[border]
        keys[border], order[border] = key, row
        border += np.uint64(key < pivot)
    return int(np.int64(border))
