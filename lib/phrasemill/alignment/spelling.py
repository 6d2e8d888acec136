"""Measures how alike two words are spelled, in the same script or in different ones.

A word is romanised, and reduced to a skeleton in which letters that often stand for each other are
the same: `Philosophy` and `философия` become `filosofi` and `filosofia`. Two skeletons score points
for their longest common subsequence and for a common first letter, and lose points for all other
letters. So long words may differ in more letters than short ones, and a word is close to a compound
that contains it.
"""

from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from anyascii import anyascii
from numba import types

from phrasemill.alignment.simd import typed_intrinsic
from phrasemill.kernels.compiled import inlined, kernel
from phrasemill.kernels.ragged import Ragged
from phrasemill.text import tokens

MAX_LETTERS = 24
ALPHABET = 64  # a letter is a number below this, so that a set of letters fits an integer

# The points of a comparison.
COMMON_LETTER, SAME_START = 2, 4
REST_OF_SHORTER, REST_OF_LONGER = -3, -1
FULL_POINTS = 14
SIMILARITY = np.exp((np.arange(FULL_POINTS + 1) - FULL_POINTS) / 2).astype(np.float32)
"""From 0 to 1, by points. Negative points give a similarity of 0."""

_DIGRAPHS = {"ph": "f", "th": "t", "x": "ks"}
_MERGED = bytes.maketrans(b"cqzyjw", b"kksiiv")
_LETTER_OF_BYTE = np.frombuffer(_MERGED.upper(), np.uint8) % np.uint8(ALPHABET)
_FIRST_DIGIT = ord("0")


class Spellings(NamedTuple):
    """The skeleton of each word."""

    letters: np.ndarray  # uint8, (word, MAX_LETTERS)
    lengths: np.ndarray  # uint8
    letter_sets: np.ndarray  # uint64: a bit for each letter that occurs


def find_spellings(words: pa.Array) -> Spellings:
    """Compute the skeletons of lowercased words."""
    is_foreign = pc.invert(pc.string_is_ascii(words))
    romanised = [anyascii(word).lower() for word in words.filter(is_foreign).to_pylist()]
    words = pc.replace_with_mask(words, is_foreign, pa.array(romanised, pa.string()))
    for digraph, letters in _DIGRAPHS.items():
        words = pc.replace_substring(words, digraph, letters)
    text = tokens.from_strings(words)
    spellings = Spellings(
        np.zeros((len(words), MAX_LETTERS), np.uint8),
        np.zeros(len(words), np.uint8),
        np.zeros(len(words), np.uint64),
    )
    _fill(Ragged(_LETTER_OF_BYTE[text.values], np.array(text.offsets)), spellings)
    return spellings


@kernel
def _fill(text: Ragged, spellings: Spellings) -> None:
    """Copy the letters. A doubled one is copied once, unless it is a digit."""
    for word in range(len(spellings.lengths)):
        size, previous = 0, -1
        for letter in text.values[text.offsets[word] : text.offsets[word + 1]]:
            if size < MAX_LETTERS and (letter != previous or 0 <= letter - _FIRST_DIGIT < 10):
                spellings.letters[word, size] = letter
                spellings.letter_sets[word] |= np.uint64(1) << np.uint64(letter)
                size += 1
            previous = letter
        spellings.lengths[word] = size


@typed_intrinsic
def _count_bits(typing: Any, number: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.ctpop(arguments[0])

    return types.int64(types.uint64), generate


@inlined
def mark_positions(spellings: Spellings, word: int, positions: np.ndarray) -> None:
    """Set `positions[letter]`, of type uint64, to a bit for each place of the letter in a word."""
    for letter in range(ALPHABET):
        positions[letter] = 0
    for place in range(spellings.lengths[word]):
        positions[spellings.letters[word, place]] |= np.uint64(1) << np.uint64(place)


@inlined
def similarity(spellings: Spellings, word: int, positions: np.ndarray, other: int) -> np.float32:
    """Compare two words. `positions` are those of the first, from `mark_positions`."""
    length, other_length = np.int64(spellings.lengths[word]), np.int64(spellings.lengths[other])
    points = min(length, other_length) * REST_OF_SHORTER
    points += max(length, other_length) * REST_OF_LONGER
    points += SAME_START * (spellings.letters[word, 0] == spellings.letters[other, 0])
    per_letter = COMMON_LETTER - REST_OF_SHORTER - REST_OF_LONGER
    # A letter that only one word has cannot be in the subsequence. That rules out most pairs.
    own, others = spellings.letter_sets[word], spellings.letter_sets[other]
    most = min(length - _count_bits(own & ~others), other_length - _count_bits(others & ~own))
    if (most == 0) | (points + per_letter * most < 0):
        return np.float32(0)
    # The bit-parallel longest common subsequence of Crochemore and others (2001).
    unmatched = ~np.uint64(0)
    for place in range(other_length):
        matches = unmatched & positions[spellings.letters[other, place]]
        unmatched = (unmatched + matches) | (unmatched - matches)
    points += per_letter * _count_bits(~unmatched)
    return SIMILARITY[min(points, FULL_POINTS)] if points >= 0 else np.float32(0)
