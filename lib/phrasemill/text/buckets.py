"""Compares sets that share an LSH bucket, in time that is linear however large a bucket is.

A set is compared with the first of each of its buckets, and with the `NEIGHBOURS` before it.
"""

from typing import NamedTuple

import numpy as np

from phrasemill.kernels.compiled import inlined, kernel
from phrasemill.kernels.ragged import Ragged, lengths, ranges, row_numbers

NEIGHBOURS = 8
_MARKS = 1 << 14


class _Buckets(NamedTuple):
    """An entry for each set in each of its buckets, sorted by bucket and then by set."""

    members: np.ndarray
    starts: np.ndarray
    """For each entry, the first entry of its bucket."""
    entries: Ragged
    """For each set, its entries."""


def run_starts(keys: np.ndarray) -> np.ndarray:
    """For each key, the index at which its run of equal keys starts."""
    is_first = np.ones(len(keys), bool)
    is_first[1:] = keys[1:] != keys[:-1]
    return np.maximum.accumulate(np.where(is_first, np.arange(len(keys)), 0))


def outer_entries(keys: np.ndarray) -> np.ndarray:
    """The indexes of each bucket's first and last entries: all that later sets can need."""
    order = np.argsort(keys, kind="stable")
    from_start = np.arange(len(keys)) - run_starts(keys[order])
    from_end = (np.arange(len(keys)) - run_starts(keys[order][::-1]))[::-1]
    return order[(from_start == 0) | (from_end < NEIGHBOURS)]


def needed_entries(keys: np.ndarray, parts: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Find the entries of earlier parts with which each part's sets must be compared.

    The entries are sorted by key and then by set. Return indexes, and the part that needs each.
    """
    starts = run_starts(keys)
    firsts = np.flatnonzero(np.diff(parts, prepend=0) * (starts < np.arange(len(keys))))
    begins = np.maximum(firsts - NEIGHBOURS, starts[firsts] + 1)
    before = ranges(begins, firsts - begins)
    needed = np.concatenate([starts[firsts], before.values])
    return needed, np.concatenate([parts[firsts], parts[firsts].repeat(lengths(before))])


def closest_earlier(sets: Ragged, keys: Ragged, skip: int = 0) -> tuple[np.ndarray, np.ndarray]:
    """Return each set's highest Jaccard similarity to an earlier one in its buckets, and its row.

    A set is sorted, and `keys` names its buckets. A tie goes to the later row. The row is -1 if
    there is none, and for the first `skip` sets.
    """
    order = np.argsort(keys.values, kind="stable")
    entries = np.empty_like(order)
    entries[order] = np.arange(len(order))
    members = row_numbers(keys.offsets)[order]
    buckets = _Buckets(members, run_starts(keys.values[order]), Ragged(entries, keys.offsets))
    size = len(sets.offsets) - 1
    similarities, closest = np.zeros(size), np.full(size, -1)
    _compare(sets, buckets, skip, np.full(size, -1), np.full(_MARKS, -1), similarities, closest)
    return similarities, closest


@inlined
def _count_shared(first: np.ndarray, second: np.ndarray) -> int:
    i = j = shared = 0
    while i < len(first) and j < len(second):
        a, b = first[i], second[j]
        shared += a == b
        i += a <= b
        j += a >= b
    return shared


@inlined
def _jaccard(shared: int, first: np.ndarray, second: np.ndarray) -> float:
    return shared / max(1, len(first) + len(second) - shared)


@kernel
def _compare(
    sets: Ragged,
    buckets: _Buckets,
    skip: int,
    compared_with: np.ndarray,
    marked_by: np.ndarray,
    similarities: np.ndarray,
    closest: np.ndarray,
) -> None:
    entries = buckets.entries
    for row in range(skip, len(closest)):
        own = sets.values[sets.offsets[row] : sets.offsets[row + 1]]
        for value in own:
            marked_by[value % _MARKS] = row
        best = (0.0, -1)
        for entry in entries.values[entries.offsets[row] : entries.offsets[row + 1]]:
            start = buckets.starts[entry]
            for step in range(1, min(NEIGHBOURS + 1, entry - start) + 1):
                other = buckets.members[entry - step if step <= NEIGHBOURS else start]
                if compared_with[other] == row:
                    continue
                compared_with[other] = row
                others = sets.values[sets.offsets[other] : sets.offsets[other + 1]]
                # The marks give an upper bound, which spares most of the exact counts.
                at_most = 0
                for value in others:
                    at_most += marked_by[value % _MARKS] == row
                if (_jaccard(at_most, own, others), other) > best:
                    found = (_jaccard(_count_shared(own, others), own, others), other)
                    if found > best:
                        best = found
        similarities[row], closest[row] = best
