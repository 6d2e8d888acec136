"""Whole-number counts by 64-bit key, which are summed in shards and cut to the highest."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

_MIN_BUFFERED = 1 << 22


class KeyCounts(NamedTuple):
    keys: np.ndarray
    counts: np.ndarray

    def select(self, rows: np.ndarray) -> "KeyCounts":
        return KeyCounts(self.keys[rows], self.counts[rows])


NO_COUNTS = KeyCounts(np.empty(0, np.uint64), np.empty(0, np.int64))


def add_counts(parts: Iterable[KeyCounts]) -> KeyCounts:
    """Return one row for each key, sorted by key."""
    buffered, pending = [NO_COUNTS], 0
    for part in parts:
        if pending > max(len(buffered[0].keys), _MIN_BUFFERED):
            buffered, pending = [_merge(buffered)], 0
        buffered.append(part)
        pending += len(part.keys)
    return _merge(buffered)


def _merge(parts: list[KeyCounts]) -> KeyCounts:
    joined = KeyCounts(*map(np.concatenate, zip(*parts, strict=True)))
    if not len(joined.keys):
        return NO_COUNTS
    keys, counts = joined.select(np.argsort(joined.keys, kind="stable"))
    firsts = np.flatnonzero(np.append(True, keys[1:] != keys[:-1]))
    return KeyCounts(keys[firsts], np.add.reduceat(counts, firsts))


def split_counts(counts: KeyCounts, shards: int) -> Iterator[tuple[int, KeyCounts]]:
    """Cut counts that are sorted by key into equal ranges of keys, and number those."""
    cuts = counts.keys.searchsorted(np.array([(n << 64) // shards for n in range(1, shards)], "u8"))
    return enumerate(map(KeyCounts, np.split(counts.keys, cuts), np.split(counts.counts, cuts)))


def highest(counts: KeyCounts, min_count: int, limit: int) -> KeyCounts:
    """Keep at most `limit` rows of at least `min_count`. Among equals the first ones stay."""
    kept = counts.select(counts.counts >= min_count)
    if len(kept.keys) <= limit:
        return kept
    return kept.select(np.sort(np.argsort(-kept.counts, kind="stable")[:limit]))
