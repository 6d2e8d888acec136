"""Words in space-joined UTF-8 text, read eight bytes at a time.

A loop over a word's single bytes would end in a mispredicted branch. Here a word includes the space
after it, so every text must end in one.
"""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from phrasemill.kernels.compiled import inlined
from phrasemill.kernels.hashing import HASH_SEED, mix

Bytes = NDArray[np.uint8]
Eights = NDArray[np.uint64]
"""A view of bytes whose entry i is the eight bytes from i on."""

SPACE = 32
SLACK = 16
_ONES = np.uint64(0x0101010101010101)


def with_spaces(texts: pa.Array) -> tuple[Bytes, NDArray[np.int64]]:
    """The bytes of all texts, with a space after each and `SLACK` more, and where each starts."""
    empty, space = (pa.scalar(text, pa.large_string()) for text in ("", " "))
    spaced = pc.binary_join_element_wise(texts.cast(pa.large_string()), empty, space)
    _, offset_buffer, text_buffer = spaced.buffers()
    offsets = np.frombuffer(offset_buffer, np.int64)[: len(texts) + 1].copy()
    text = np.frombuffer(text_buffer, np.uint8)[: offsets[-1]]
    return np.append(text, np.full(SLACK, SPACE, np.uint8)), offsets


def eights(text: Bytes) -> Eights:
    return np.ndarray(len(text) - 7, "<u8", text.data, strides=(1,))


@inlined
def _piece(text: Eights, place: int) -> tuple[np.uint64, int, bool]:
    """Up to eight bytes as far as the first space, their number, and whether they end in it."""
    eight = text[np.uint64(place)]
    zeroed = eight ^ (_ONES * np.uint64(SPACE))
    # The lowest bit set here is the top bit of the first zero byte.
    spaces = (zeroed - _ONES) & ~zeroed & (_ONES << np.uint64(7))
    kept = spaces ^ (spaces - np.uint64(1))
    return eight & kept, int(np.int64(((kept & _ONES) * _ONES) >> np.uint64(56))), spaces != 0


@inlined
def hash_word(text: Eights, start: int) -> tuple[np.uint64, int]:
    """The hash and the length of the word at `start`."""
    digest, length, ended = HASH_SEED, 0, False
    while not ended:
        piece, size, ended = _piece(text, start + length)
        digest, length = mix(digest, piece), length + size
    return mix(digest, length), length


@inlined
def same_word(text: Eights, start: int, other_text: Eights, other_start: int) -> bool:
    step = 0
    while True:
        piece, _, ended = _piece(text, start + step)
        if piece != _piece(other_text, other_start + step)[0]:
            return False
        if ended:
            return True
        step += 8
