"""Writes phrases as strings of word codes, which are short and sort exactly as their text does.

A word has two codes: one for the end of a phrase, and one for the word with a space after it. They
are the ranks of these texts, so the order holds even for a word with a control character, which
sorts before the space. A code takes two, three or four bytes, as the vocabulary requires.
"""

from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from phrasemill.kernels.compiled import inlined, kernel
from phrasemill.kernels.ragged import Ragged
from phrasemill.kernels.unaligned import load_prefix, store
from phrasemill.phrases import byte_strings
from phrasemill.phrases.byte_strings import ByteStrings
from phrasemill.text import word_table
from phrasemill.text.word_table import WordTable


class PhraseVocabulary(NamedTuple):
    """The words of both languages, in byte order."""

    words: WordTable
    width: int
    stored: np.ndarray
    """At 2 w, the bytes of the final code of word w, and at 2 w + 1 those of its inner code."""
    word_of_code: np.ndarray

    def first_words(self, prefixes: np.ndarray) -> np.ndarray:
        """Return the first word of each phrase, given its `byte_strings.prefixes`."""
        return self.word_of_code.take((prefixes >> np.uint64(64 - 8 * self.width)).astype(np.int64))

    def cut_points(self) -> np.ndarray:
        """The words w at which all phrases that start with a lower word sort before all others."""
        final_codes = self.stored[::2].byteswap() >> 8 * (4 - self.width)
        return np.flatnonzero(final_codes == 2 * np.arange(self.words.size))


def build_vocabulary(words: pa.Array) -> PhraseVocabulary:
    """Index these distinct words."""
    words = words.cast(pa.string()).sort()
    texts = pa.concat_arrays([words, pc.binary_join_element_wise(words, "", " ")])
    is_inner, word_of_code = np.divmod(
        pc.sort_indices(texts).to_numpy().astype(np.int64), max(len(words), 1)
    )
    width = max(2, -(-len(texts).bit_length() // 8))
    stored = np.empty(len(texts), np.uint32)
    stored[2 * word_of_code + is_inner] = np.arange(len(texts)) << 8 * (4 - width)
    table = word_table.build_word_table(words)
    return PhraseVocabulary(table, width, stored.byteswap(), word_of_code.astype(np.int32))


def to_text(phrases: ByteStrings, vocabulary: PhraseVocabulary) -> pa.Array:
    codes, offsets = byte_strings.gather(phrases)
    words = np.empty(len(codes) // vocabulary.width, np.int32)
    _read_words(codes, vocabulary.width, vocabulary.word_of_code, words)
    return word_table.decode(Ragged(words, offsets // vocabulary.width), vocabulary.words)


@inlined
def write_phrase(
    data: np.ndarray,
    position: int,
    words: np.ndarray,
    first: int,
    stop: int,
    stored: np.ndarray,
    width: int,
) -> int:
    """Write the codes of `words[first:stop]`, and return the position after them."""
    while first < stop:
        store(data, position, stored[2 * words[first] + (first + 1 < stop)])
        first += 1
        position += width
    return position


@kernel
def _read_words(codes: np.ndarray, width: int, word_of_code: np.ndarray, words: np.ndarray) -> None:
    shift = np.uint64(64 - 8 * width)
    for token in range(len(words)):
        words[token] = word_of_code[load_prefix(codes, token * width, 8) >> shift]
