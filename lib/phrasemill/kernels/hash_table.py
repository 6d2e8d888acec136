"""A hash table from 64-bit hashes to integers, with linear probing."""

from typing import NamedTuple

import numpy as np

from phrasemill.kernels.compiled import inlined, kernel
from phrasemill.kernels.hashing import next_slot, slot_of


class HashTable(NamedTuple):
    """The key 0 marks a free slot."""

    keys: np.ndarray
    values: np.ndarray


def build_table(keys: np.ndarray, values: np.ndarray) -> HashTable:
    slots = 2 * len(keys) + 1
    table = HashTable(np.zeros(slots, np.uint64), np.zeros(slots, np.int64))
    _fill(table, keys, np.array(values, np.int64))
    return read_only(table)


def read_only(table: HashTable) -> HashTable:
    """Mark the arrays as read-only.

    numba then sees the same type whether they were built, memory-mapped or sent by Spark.
    """
    table.keys.flags.writeable = table.values.flags.writeable = False
    return table


@inlined
def _slot(table: HashTable, key: np.uint64) -> int:
    slot = slot_of(key, len(table.keys))
    while table.keys[slot] != 0 and table.keys[slot] != key:
        slot = next_slot(slot, len(table.keys))
    return slot


@inlined
def value_of(table: HashTable, key: np.uint64, default: int) -> int:
    slot = _slot(table, key)
    return table.values[slot] if table.keys[slot] else default


@kernel
def _fill(table: HashTable, keys: np.ndarray, values: np.ndarray) -> None:
    for row in range(len(keys)):
        slot = _slot(table, keys[row])
        table.keys[slot] = keys[row]
        table.values[slot] = values[row]


def look_up(table: HashTable, keys: np.ndarray, default: int) -> np.ndarray:
    """The value of each key, or `default` for a missing key."""
    values = np.empty(len(keys), np.int64)
    _look_up(table, keys, default, values)
    return values


@kernel
def _look_up(table: HashTable, keys: np.ndarray, default: int, values: np.ndarray) -> None:
    for row in range(len(keys)):
        values[row] = value_of(table, keys[row], default)
