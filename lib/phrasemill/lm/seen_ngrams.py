"""Whether n-grams are in a table like `ngrams`, asked for many texts at once.

The table is streamed once into a hash table on disk, which later runs map into memory. A slot has
62 bits of an n-gram's hash, and whether it is rare or frequent.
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
_KIND = np.uint64(3)


class Tally(NamedTuple):
    counts: NDArray[np.int32]
    """By text, order minus one and UNSEEN, RARE or FREQUENT. Orders the table lacks have none."""
    whole: NDArray[np.bool_]
    """Whether the text is seen; if it is longer than the table's n-grams, all its longest parts."""


class SeenNgrams(NamedTuple):
    slots: Slots
    orders: NDArray[np.bool_]
    """For each order from 1, whether the table has any."""
    lowercase: bool

    def tally(self, texts: Sequence[str]) -> Tally:
        """`texts` are tokens joined by a space."""
        spelt = pa.array([_escaped(text) if "<" in text else text for text in texts], pa.string())
        counts = np.zeros((len(texts), MAX_ORDER, 3), np.int32)
        spelling = tokens.from_strings(pc.utf8_lower(spelt) if self.lowercase else spelt)
        _tally(spelling, self.slots, self.orders, counts)
        longest = MAX_ORDER - 1 - (counts[:, ::-1].sum(axis=2) > 0).argmax(axis=1)
        at_longest = counts[np.arange(len(texts)), longest]
        return Tally(counts, (at_longest[:, UNSEEN] == 0) & at_longest.any(axis=1))


def build_index(batches: Iterable[pa.RecordBatch], rows: int, folder: Path) -> None:
    size = rows * 3 // 2 + 1
    slots = create_array(folder / "slots.npy", np.uint64, size)
    orders = np.zeros(MAX_ORDER, bool)
    for batch in batches:
        kept = batch.filter(pc.less_equal(batch["order"], MAX_ORDER))
        orders[kept["order"].to_numpy() - 1] = True
        kinds = np.where(kept["count"].to_numpy() < FREQUENT_COUNT, RARE, FREQUENT)
        _insert(tokens.from_strings(kept["ngram"]), kinds.astype(np.uint64), slots)
    np.save(folder / "orders.npy", orders)


def open_index(folder: Path, lowercase: bool) -> SeenNgrams:
    slots = load_array(folder / "slots.npy")
    return SeenNgrams(slots, np.load(folder / "orders.npy"), lowercase)


def _escaped(text: str) -> str:
    return " ".join(map(escape_token, text.split(" ")))


@njit(cache=True, nogil=True)
def _key(state: np.uint64) -> np.uint64:
    return state & ~_KIND


@njit(cache=True, nogil=True)
def _place(key: np.uint64, slots: Slots) -> int:
    """The key's slot, or the empty one where it belongs."""
    place = int(np.int64((key >> np.uint64(2)) % np.uint64(len(slots))))
    while slots[place] and slots[place] & ~_KIND != key:
        place = next_slot(place, len(slots))
    return place


@njit(cache=True, nogil=True)
def _insert(ngrams: Ragged, kinds: Slots, slots: Slots) -> None:
    keys = np.empty(len(kinds), np.uint64)
    for row in range(len(kinds)):
        start, end = ngrams.offsets[row], ngrams.offsets[row + 1]
        keys[row] = _key(mix_bytes(HASH_SEED, ngrams.values, start, end))
    # A loop of its own lets the processor wait for several slots at once.
    for row in range(len(kinds)):
        slots[_place(keys[row], slots)] = keys[row] | kinds[row]


@njit(cache=True, nogil=True)
def _tally(
    texts: Ragged, slots: Slots, orders: NDArray[np.bool_], counts: NDArray[np.int32]
) -> None:
    spelling, offsets = texts
    for text in range(len(counts)):
        first, stop = offsets[text], offsets[text + 1]
        for start in range(first, stop):
            if start > first and spelling[start - 1] != _SPACE:
                continue
            state, order = HASH_SEED, 0
            for at in range(start, stop + 1):
                if at == stop or spelling[at] == _SPACE:
                    if orders[order]:
                        kind = np.int64(slots[_place(_key(state), slots)] & _KIND)
                        counts[text, order, kind] += 1
                    order += 1
                    if at == stop or order == MAX_ORDER:
                        break
                state = mix(state, spelling[at])
