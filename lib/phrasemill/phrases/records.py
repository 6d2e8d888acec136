"""Packs phrase pairs for a shuffle. A block is all the records that one task sends to another.

A record is a header of five bytes, the source, target and links, the lexical weights, and the
counts as varints: about 55 bytes. Spark moves a block as one value, so it converts, partitions and
sorts no single record. Blocks exist only within a job, so their layout is free to change.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from phrasemill.kernels import ragged
from phrasemill.kernels.compiled import kernel
from phrasemill.kernels.prefetch import PREFETCH_DISTANCE, prefetch
from phrasemill.kernels.unaligned import PADDING, load, padded, store
from phrasemill.phrases.byte_strings import ByteStrings
from phrasemill.phrases.pairs import PhrasePairs

# The header holds the lengths of the source (a byte), of the target (a byte), of both with the
# links (two bytes), and of the numbers (a byte). A phrase has at most 50 codes of 4 bytes.
_HEADER_BYTES = 5
_LONGEST_VARINT = 10


class Outbox:
    """Collects the records of a task, for each of the tasks that are to receive them."""

    def __init__(self, receivers: int) -> None:
        self.sizes = np.zeros(receivers, np.int64)
        """The number of records for each receiver."""
        self._pieces: dict[int, list[np.ndarray]] = defaultdict(list)

    def add(self, pairs: PhrasePairs, receivers: np.ndarray) -> np.ndarray:
        """Return the place of each record within its receiver's block."""
        source, target, links, counts, lexical = pairs
        order = np.argsort(receivers.astype(np.min_scalar_type(len(self.sizes))), kind="stable")
        numbers = _HEADER_BYTES + _LONGEST_VARINT * counts.shape[1] + 8 * lexical.shape[1]
        data = np.empty((links.ends - source.starts).sum() + numbers * len(order) + PADDING, "u1")
        offsets = np.zeros(len(order) + 1, np.int64)
        keys = source.data, source.starts, target.starts, links.starts, links.ends
        _pack(*keys, counts, lexical.view(np.uint64), order, data, offsets)
        sizes = np.bincount(receivers, minlength=len(self.sizes))
        cuts = ragged.offsets_of(sizes)
        data, bounds = data[: offsets[-1]].copy(), offsets[cuts].tolist()
        for receiver in np.flatnonzero(sizes).tolist():
            self._pieces[receiver].append(data[bounds[receiver] : bounds[receiver + 1]])
        places = np.empty(len(order), np.int32)
        places[order] = ragged.ranges(self.sizes, sizes).values
        self.sizes += sizes
        return places

    def blocks(self) -> Iterator[tuple[int, np.ndarray]]:
        return ((receiver, np.concatenate(pieces)) for receiver, pieces in self._pieces.items())


class Inbox(NamedTuple):
    """The records that a task has received, block after block."""

    sources: ByteStrings
    block_sizes: np.ndarray

    def unpack(self, rows: np.ndarray | slice, counts: int, weights: int = 0) -> PhrasePairs:
        """Read these records, which have so many counts and lexical weights."""
        data, starts = self.sources.data, self.sources.starts[rows]
        ends = np.empty((3, len(starts)), np.int64)
        integers, reals = (
            np.empty((len(starts), counts), np.int64),
            np.empty((len(starts), weights)),
        )
        _unpack(data, starts, ends, integers, reals.view(np.uint64))
        source, target, links = (ByteStrings(data, *each) for each in pairwise([starts, *ends]))
        return PhrasePairs(source, target, links, integers, reals)


def receive(blocks: Sequence[np.ndarray]) -> Inbox:
    data, block_offsets = padded(*blocks), ragged.offsets_of([len(block) for block in blocks])
    starts, ends = np.empty((2, len(data) // _HEADER_BYTES), np.int64)
    count = _find_sources(data, block_offsets[-1], starts, ends)
    sources = ByteStrings(data, starts[:count], ends[:count])
    return Inbox(sources, np.diff(sources.starts.searchsorted(block_offsets)))


@kernel
def _pack(
    keys: np.ndarray,
    starts: np.ndarray,
    target_starts: np.ndarray,
    link_starts: np.ndarray,
    ends: np.ndarray,
    counts: np.ndarray,
    lexical: np.ndarray,
    order: np.ndarray,
    data: np.ndarray,
    offsets: np.ndarray,
) -> None:
    for place in range(len(order)):
        row, later = order[place], order[min(place + PREFETCH_DISTANCE, len(order) - 1)]
        prefetch(keys, starts[later])
        prefetch(counts, later * counts.shape[1])
        header, length = offsets[place], ends[row] - starts[row]
        step, position = 0, header + _HEADER_BYTES
        while step < length:
            store(data, position + step, load(keys, starts[row] + step))
            store(data, position + step + 8, load(keys, starts[row] + step + 8))
            step += 16
        numbers = position = position + length
        for column in range(lexical.shape[1]):
            store(data, position, lexical[row, column])
            position += 8
        for column in range(counts.shape[1]):
            value = counts[row, column]
            while value > 127:
                data[position] = value | 128
                value >>= 7
                position += 1
            data[position] = value
            position += 1
        data[header] = target_starts[row] - starts[row]
        data[header + 1] = link_starts[row] - target_starts[row]
        data[header + 2], data[header + 3] = length, length >> 8
        data[header + 4] = position - numbers
        offsets[place + 1] = position


@kernel
def _find_sources(data: np.ndarray, size: int, starts: np.ndarray, ends: np.ndarray) -> int:
    count = header = 0
    while header < size:
        prefetch(data, header + 2048)
        starts[count] = header + _HEADER_BYTES
        ends[count] = starts[count] + data[header]
        header = starts[count] + data[header + 2] + 256 * data[header + 3] + data[header + 4]
        count += 1
    return count


@kernel
def _unpack(
    data: np.ndarray,
    starts: np.ndarray,
    ends: np.ndarray,
    counts: np.ndarray,
    lexical: np.ndarray,
) -> None:
    for row in range(len(starts)):
        later = starts[min(row + 3 * PREFETCH_DISTANCE, len(starts) - 1)]
        prefetch(data, later - _HEADER_BYTES)
        prefetch(data, later + 58)
        header = starts[row] - _HEADER_BYTES
        ends[0, row] = starts[row] + data[header]
        ends[1, row] = ends[0, row] + data[header + 1]
        ends[2, row] = position = starts[row] + data[header + 2] + 256 * data[header + 3]
        for column in range(lexical.shape[1]):
            lexical[row, column] = load(data, position)
            position += 8
        for column in range(counts.shape[1]):
            value = shift = np.int64(0)
            while data[position] > 127:
                value |= np.int64(data[position] & 127) << shift
                shift += 7
                position += 1
            counts[row, column] = value | np.int64(data[position]) << shift
            position += 1
