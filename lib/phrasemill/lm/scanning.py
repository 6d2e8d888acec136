"""Hashes and compares the words of space-joined UTF-8 text, eight bytes at a time.

A loop over a word's single bytes would end in a mispredicted branch. Here a word includes the space
after it, so every text must end in a space.
"""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from phrasemill.kernels.compiled import inlined
from phrasemill.kernels.hashing import HASH_SEED, mix

Bytes = NDArray[np.uint8]
ByteWindows = NDArray[np.uint64]
"""A view of bytes whose entry i is the eight bytes from i on."""

SPACE = 32
PADDING = 16
_ONES = np.uint64(0x0101010101010101)


def space_terminated_bytes(texts: pa.Array) -> tuple[Bytes, NDArray[np.int64]]:
    """Return the bytes of all texts, and the offset of each text.

    A space follows each text, and `PADDING` more spaces follow the last.
    """
    empty, space = (pa.scalar(text, pa.large_string()) for text in ("", " "))
    spaced = pc.binary_join_element_wise(texts.cast(pa.large_string()), empty, space)
    _, offset_buffer, text_buffer = spaced.buffers()
    offsets = np.frombuffer(offset_buffer, np.int64)[: len(texts) + 1].copy()
    text = np.frombuffer(text_buffer, np.uint8)[: offsets[-1]]
    return np.append(text, np.full(PADDING, SPACE, np.uint8)), offsets


def byte_windows(text: Bytes) -> ByteWindows:
    return np.ndarray(len(text) - 7, "<u8", text.data, strides=(1,))


@inlined
def _read_chunk(text: ByteWindows, offset: int) -> tuple[np.uint64, int, bool]:
    """Read up to eight bytes, stopping after the first space.

    Return the bytes, their number, and whether they end in a space.
    """
    window = text[np.uint64(offset)]
    zeroed = window ^ (_ONES * np.uint64(SPACE))
    # The lowest bit set here is the top bit of the first zero byte.
    spaces = (zeroed - _ONES) & ~zeroed & (_ONES << np.uint64(7))
    mask = spaces ^ (spaces - np.uint64(1))
    return window & mask, int(np.int64(((mask & _ONES) * _ONES) >> np.uint64(56))), spaces != 0


@inlined
def hash_word(text: ByteWindows, start: int) -> tuple[np.uint64, int]:
    """Return the hash and the length, with its space, of the word at `start`."""
    digest, length, ended = HASH_SEED, 0, False
    while not ended:
        chunk, size, ended = _read_chunk(text, start + length)
        digest, length = mix(digest, chunk), length + size
    return mix(digest, length), length


@inlined
def same_word(text: ByteWindows, start: int, other_text: ByteWindows, other_start: int) -> bool:
    step = 0
    while True:
        chunk, _, ended = _read_chunk(text, start + step)
        if chunk != _read_chunk(other_text, other_start + step)[0]:
            return False
        if ended:
            return True
        step += 8
