"""Looks up whether the n-grams of many texts occur in a table of counts such as `ngrams`.

The table is streamed once into a hash table on disk, which later runs memory-map. A slot holds 62
bits of an n-gram's hash, and two bits for its frequency class: rare or frequent.
"""

from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from phrasemill.formats.arrays import create_array, load_array
from phrasemill.kernels.hashing import HASH_SEED, mix, mix_bytes, next_slot
from phrasemill.kernels.jit import njit
from phrasemill.kernels.ragged import Ragged
from phrasemill.lm.markers import escape_token
from phrasemill.text import tokens

MAX_ORDER = 7
FREQUENT_COUNT = 10
UNSEEN, RARE, FREQUENT = range(3)

Slots = NDArray[np.uint64]

_SPACE = 32
_CLASS_BITS = np.uint64(3)


class NgramMatches(NamedTuple):
    """The result of looking up all n-grams of some texts."""

    counts: NDArray[np.int32]
    """`counts[text, order - 1, c]` is the number of n-grams in class c: UNSEEN, RARE or FREQUENT.
    It is zero for an order that the table lacks."""
    whole: NDArray[np.bool_]
    """Whether the whole text is in the table. A text that is longer than the table's n-grams
    counts as seen if all its n-grams of the highest order are."""


class SeenNgrams(NamedTuple):
    slots: Slots
    orders: NDArray[np.bool_]
    """For each order from 1, whether the table has n-grams of it."""
    lowercase: bool

    def match_ngrams(self, texts: Sequence[str]) -> NgramMatches:
        """Look up every n-gram of each text, given as tokens joined by a space."""
        escaped = pa.array([_escaped(text) if "<" in text else text for text in texts], pa.string())
        counts = np.zeros((len(texts), MAX_ORDER, 3), np.int32)
        utf8 = tokens.from_strings(pc.utf8_lower(escaped) if self.lowercase else escaped)
        _count_matches(utf8, self.slots, self.orders, counts)
        longest = MAX_ORDER - 1 - (counts[:, ::-1].sum(axis=2) > 0).argmax(axis=1)
        at_longest = counts[np.arange(len(texts)), longest]
        return NgramMatches(counts, (at_longest[:, UNSEEN] == 0) & at_longest.any(axis=1))


def build_index(batches: Iterable[pa.RecordBatch], rows: int, folder: Path) -> None:
    size = rows * 3 // 2 + 1
    slots = create_array(folder / "slots.npy", np.uint64, size)
    orders = np.zeros(MAX_ORDER, bool)
    for batch in batches:
        kept = batch.filter(pc.less_equal(batch["order"], MAX_ORDER))
        orders[kept["order"].to_numpy() - 1] = True
        frequency_classes = np.where(kept["count"].to_numpy() < FREQUENT_COUNT, RARE, FREQUENT)
        _insert(tokens.from_strings(kept["ngram"]), frequency_classes.astype(np.uint64), slots)
    np.save(folder / "orders.npy", orders)


def open_index(folder: Path, lowercase: bool) -> SeenNgrams:
    slots = load_array(folder / "slots.npy")
    return SeenNgrams(slots, np.load(folder / "orders.npy"), lowercase)


def _escaped(text: str) -> str:
    return " ".join(map(escape_token, text.split(" ")))


@njit(cache=True, nogil=True)
def _key(digest: np.uint64) -> np.uint64:
    return digest & ~_CLASS_BITS


@njit(cache=True, nogil=True)
def _find_slot(key: np.uint64, slots: Slots) -> int:
    """Return the key's slot, or the free slot where it belongs."""
    slot = int(np.int64((key >> np.uint64(2)) % np.uint64(len(slots))))
    while slots[slot] and slots[slot] & ~_CLASS_BITS != key:
        slot = next_slot(slot, len(slots))
    return slot


@njit(cache=True, nogil=True)
def _insert(ngrams: Ragged, frequency_classes: Slots, slots: Slots) -> None:
    keys = np.empty(len(frequency_classes), np.uint64)
    for row in range(len(frequency_classes)):
        start, end = ngrams.offsets[row], ngrams.offsets[row + 1]
        keys[row] = _key(mix_bytes(HASH_SEED, ngrams.values, start, end))
    # A separate loop lets the processor overlap the cache misses of several slots.
    for row in range(len(frequency_classes)):
        slots[_find_slot(keys[row], slots)] = keys[row] | frequency_classes[row]


@njit(cache=True, nogil=True)
def _count_matches(
    texts: Ragged, slots: Slots, orders: NDArray[np.bool_], counts: NDArray[np.int32]
) -> None:
    utf8, offsets = texts
    for text in range(len(counts)):
        first, stop = offsets[text], offsets[text + 1]
        for start in range(first, stop):
            if start > first and utf8[start - 1] != _SPACE:
                continue
            digest, order = HASH_SEED, 0
            for position in range(start, stop + 1):
                if position == stop or utf8[position] == _SPACE:
                    if orders[order]:
                        frequency_class = np.int64(
                            slots[_find_slot(_key(digest), slots)] & _CLASS_BITS
                        )
                        counts[text, order, frequency_class] += 1
                    order += 1
                    if position == stop or order == MAX_ORDER:
                        break
                digest = mix(digest, utf8[position])
