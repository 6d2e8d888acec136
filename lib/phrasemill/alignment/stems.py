"""Cuts words to stems. A stem is a prefix of a word, which pools its forms in most languages.

Lengths are counted in letters. An ideograph or a syllable says more than a letter, so with `wide`
a Han character counts as three letters, and a kana or a Hangul syllable as two.
"""

import numpy as np
import pyarrow as pa

from phrasemill.kernels.compiled import inlined, kernel
from phrasemill.kernels.ragged import Ragged
from phrasemill.text import tokens

_WHOLE_WORD = np.iinfo(np.int64).max


def cut_stems(words: pa.Array, length: int, wide: bool) -> pa.Array:
    """Return each word's shortest prefix of at least `length` letters; the whole word for 0."""
    return tokens.to_strings(_cut(words, length or _WHOLE_WORD, wide)[0])


def count_letters(words: pa.Array, wide: bool) -> np.ndarray:
    """Return each word's length, as float32."""
    return _cut(words, _WHOLE_WORD, wide)[1]


def _cut(words: pa.Array, length: int, wide: bool) -> tuple[Ragged, np.ndarray]:
    text = Ragged(*map(np.array, tokens.from_strings(words)))
    stems = Ragged(np.empty_like(text.values), np.zeros_like(text.offsets))
    letters = np.zeros(len(words), np.float32)
    _copy_prefixes(text, length, wide, stems, letters)
    return stems, letters


@inlined
def _width(text: np.ndarray, start: int) -> int:
    """Return how many letters the UTF-8 character at `start` counts for."""
    if text[start] < 0xE0:
        return 1
    code = (text[start] & 0x0F) << 12 | (text[start + 1] & 0x3F) << 6 | text[start + 2] & 0x3F
    if text[start] >= 0xF0:  # `code` lacks the last six bits; planes 2 and 3 hold ideographs
        return 3 if 0x20000 <= code << 6 < 0x40000 else 1
    if 0x3400 <= code <= 0x9FFF or 0xF900 <= code <= 0xFAFF:
        return 3
    return 2 if 0x3040 <= code <= 0x30FF or 0xAC00 <= code <= 0xD7AF else 1


@kernel
def _copy_prefixes(
    text: Ragged, length: int, wide: bool, stems: Ragged, letters: np.ndarray
) -> None:
    size = 0
    for word in range(len(letters)):
        for byte in range(text.offsets[word], text.offsets[word + 1]):
            if text.values[byte] & 0xC0 != 0x80:  # the first byte of a character
                if letters[word] >= length:
                    break
                letters[word] += _width(text.values, byte) if wide else 1
            stems.values[size] = text.values[byte]
            size += 1
        stems.offsets[word + 1] = size
