"""Converts between space-joined words and their numbers in a fixed list, eight bytes at a time.

Here a word includes the space after it, so a kernel finds its end without knowing its length.
"""

from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from phrasemill.kernels import ragged
from phrasemill.kernels.compiled import inlined, kernel
from phrasemill.kernels.hashing import HASH_SEED, mix, slot_of
from phrasemill.kernels.ragged import Ragged
from phrasemill.kernels.unaligned import PADDING, load, store
from phrasemill.text.tokens import contiguous, to_strings

UNLISTED = -1
SPACE = 32
_ONES = np.uint64(0x0101010101010101)
_SPACES, _TOP_BITS = _ONES * np.uint64(SPACE), _ONES << np.uint64(7)
_ONE, _TOP_BYTE = np.uint64(1), np.uint64(56)


class WordTable(NamedTuple):
    text: np.ndarray
    """All words in order, each followed by a space, and then `PADDING` more spaces."""
    offsets: np.ndarray
    slots: np.ndarray
    """An open-addressing hash table of ids, with `UNLISTED` in a free slot."""

    @property
    def size(self) -> int:
        return len(self.offsets) - 1


def build_word_table(words: pa.Array) -> WordTable:
    """Number distinct words by their place in `words`."""
    text, offsets = _space_terminated(words)
    table = WordTable(text, offsets, np.full(4 << len(words).bit_length(), UNLISTED, np.int32))
    _look_up(*table, text, offsets, np.empty(len(words), np.int32), np.empty_like(offsets), True)
    return table


def encode(texts: pa.Array | pa.ChunkedArray, table: WordTable) -> Ragged:
    """Return each text's word ids, or `UNLISTED`. Surplus spaces are skipped."""
    text, offsets = _space_terminated(contiguous(texts))
    ids, starts = np.empty(len(text) // 2, np.int32), np.empty_like(offsets)
    _look_up(*table, text, offsets, ids, starts, False)
    return Ragged(ids[: starts[-1]], starts)


def decode(rows: Ragged, table: WordTable) -> pa.Array:
    """Join each row's words with spaces."""
    ids = np.require(rows.values, np.int32, ["C", "W"])
    is_last, ends = np.zeros(len(ids) + 1, np.uint8), np.empty(len(ids) + 1, np.int64)
    is_last[rows.offsets] = 1
    text = np.empty(12 * len(ids) + 2 * PADDING, np.uint8)
    while not _join(table.text, table.offsets, ids, is_last, text, ends):
        text = np.empty(4 * len(text), np.uint8)
    return to_strings(Ragged(text[: ends[-1]], ends.take(rows.offsets)))


def _space_terminated(texts: pa.Array) -> Ragged:
    """Return the bytes of all texts. A space follows each, and `PADDING` more follow the last."""
    empty, space = (pa.scalar(text, pa.large_string()) for text in ("", " "))
    spaced = pc.binary_join_element_wise(texts.cast(pa.large_string()), empty, space)
    offsets = ragged.offsets_of(pc.binary_length(spaced).to_numpy())
    text = np.frombuffer(spaced.buffers()[2] or b"", np.uint8)[: offsets[-1]]
    return Ragged(np.append(text, np.full(PADDING, SPACE, np.uint8)), offsets)


@inlined
def _through_space(chunk: np.uint64) -> tuple[np.uint64, bool]:
    """Return a mask of the bytes up to and with the first space, and whether there is a space."""
    zeroed = chunk ^ _SPACES
    # The lowest bit set here is the top bit of the first zero byte.
    spaces = (zeroed - _ONES) & ~zeroed & _TOP_BITS
    return spaces ^ (spaces - _ONE), spaces != 0


@kernel
def _look_up(
    words: np.ndarray,
    word_offsets: np.ndarray,
    slots: np.ndarray,
    text: np.ndarray,
    offsets: np.ndarray,
    ids: np.ndarray,
    starts: np.ndarray,
    insert: bool,
) -> None:
    """Fill `ids` and `starts` for the rows of `text`. With `insert`, row i is the new word i."""
    count = starts[0] = 0
    start = np.int64(0)
    for row in range(len(offsets) - 1):
        while start < offsets[row + 1]:
            # Nearly every word ends within two chunks, which are read without a branch.
            first_mask, ended = _through_space(load(text, start))
            second_mask, ended_later = _through_space(load(text, start + 8))
            second_mask *= np.uint64(not ended)
            first, second = load(text, start) & first_mask, load(text, start + 8) & second_mask
            digest = mix(mix(HASH_SEED, first), second)
            length = np.int64((((first_mask & _ONES) + (second_mask & _ONES)) * _ONES) >> _TOP_BYTE)
            if not (ended | ended_later):
                while text[start + length - 1] != SPACE:
                    digest = mix(digest, text[start + length])
                    length += 1
            if length > 1:
                slot = slot_of(digest, len(slots))
                while slots[slot] != UNLISTED:
                    listed = word_offsets[np.uint32(slots[slot])]
                    difference = (load(words, listed) & first_mask) ^ first
                    difference |= (load(words, listed + 8) & second_mask) ^ second
                    step = 16
                    while step < length and not difference:
                        difference = np.uint64(words[listed + step] ^ text[start + step])
                        step += 1
                    if not difference:
                        break
                    slot = (slot + 1) & (len(slots) - 1)
                if insert:
                    slots[slot] = row
                else:
                    ids[count] = slots[slot]
                    count += 1
            start += length
        starts[row + 1] = count


@kernel
def _join(
    words: np.ndarray,
    word_offsets: np.ndarray,
    ids: np.ndarray,
    is_last: np.ndarray,
    text: np.ndarray,
    ends: np.ndarray,
) -> bool:
    """Copy the words into `text`, or return False if it is too short.

    `is_last` and `ends` count the words from 1. A loop over rows would mispredict each row's end.
    Bytes copied beyond a word's end are overwritten by the next word.
    """
    end = ends[0] = 0
    for token in range(len(ids)):
        word = np.uint32(ids[token])
        start, length = word_offsets[word], word_offsets[word + 1] - word_offsets[word]
        if end + length + PADDING > len(text):
            return False
        store(text, end, load(words, start))
        store(text, end + 8, load(words, start + 8))
        step = 16
        while step < length:
            store(text, end + step, load(words, start + step))
            step += 8
        ends[token + 1] = end = end + length - np.int64(is_last[token + 1])
    return True
