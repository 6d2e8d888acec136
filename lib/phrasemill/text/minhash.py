"""Computes MinHash signatures of sentence pairs, and their bands for locality-sensitive hashing.

The shingles of a pair are its words and word bigrams, in lower case and without punctuation, each
marked with its side. The signatures are datasketch's (its permutations, scheme `affine32`),
computed for a whole batch in one kernel.
"""

from functools import cache

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from phrasemill.kernels.compiled import inlined, kernel
from phrasemill.kernels.hashing import HASH_SEED, mix, mix_bytes
from phrasemill.kernels.ragged import Ragged
from phrasemill.text.tokens import encode, from_strings

BANDS, BAND_SIZE = 16, 6
"""Sets of similarity s share a band with probability 1 - (1 - s**6)**16: 99.2% at 0.8."""
_LOW_BITS = np.uint64(0xFFFFFFFF)


def shingle_sets(sources: pa.Array, targets: pa.Array) -> Ragged:
    """Return the shingles of each pair of space-joined tokens as distinct, sorted 32-bit hashes."""
    keys = [_shingles(tokens, side) for side, tokens in enumerate((sources, targets))]
    ordered = np.sort(np.concatenate(keys))
    distinct = ordered[np.flatnonzero(np.diff(ordered, prepend=-1))]
    offsets = np.searchsorted(distinct >> 32, np.arange(len(sources) + 1))
    return Ragged(distinct.astype(np.uint32), offsets)


def signatures(sets: Ragged) -> np.ndarray:
    result = np.full((len(sets.offsets) - 1, BANDS * BAND_SIZE), 0xFFFFFFFF, np.uint32)
    _min_hashes(sets, *_permutations(), result)
    return result


def band_keys(signatures: np.ndarray) -> np.ndarray:
    """Return a 64-bit key for each band of each signature."""
    keys = np.zeros((len(signatures), BANDS), np.int64)
    _hash_bands(signatures, keys)
    return keys


@cache
def _permutations() -> tuple[np.ndarray, np.ndarray]:
    from datasketch import MinHash

    factors, shifts = MinHash(BANDS * BAND_SIZE, scheme="affine32").permutations
    return factors, shifts


def _shingles(tokens: pa.Array, side: int) -> np.ndarray:
    """Return an int64 for each shingle: its row in the high half, and its hash in the low half."""
    sentences, vocabulary = encode(pc.utf8_lower(tokens))
    is_word = np.array(pc.match_substring_regex(vocabulary, r"[\pL\pN]"), bool)
    keys = np.empty(2 * len(sentences.values), np.int64)
    return keys[: _hash_shingles(sentences, from_strings(vocabulary), is_word, side, keys)]


@kernel
def _hash_shingles(
    sentences: Ragged, words: Ragged, is_word: np.ndarray, side: int, keys: np.ndarray
) -> int:
    seed = mix(HASH_SEED, side + 1000)
    used = 0
    for row in range(len(sentences.offsets) - 1):
        previous = seed
        for position in range(sentences.offsets[row], sentences.offsets[row + 1]):
            word = sentences.values[position]
            if not is_word[word]:
                continue
            digest = mix_bytes(seed, words.values, words.offsets[word], words.offsets[word + 1])
            keys[used] = (row << 32) | np.int64(digest & _LOW_BITS)
            used += 1
            if previous != seed:
                keys[used] = (row << 32) | np.int64(mix(mix(previous, 0), digest) & _LOW_BITS)
                used += 1
            previous = digest
    return used


@inlined
def _fmix32(value: np.uint32) -> np.uint32:
    """MurmurHash3's finaliser, which datasketch applies before it permutes."""
    bits = np.int64(value)
    bits = ((bits ^ (bits >> 16)) * 0x85EBCA6B) & 0xFFFFFFFF
    bits = ((bits ^ (bits >> 13)) * 0xC2B2AE35) & 0xFFFFFFFF
    return np.uint32(bits ^ (bits >> 16))


@kernel
def _min_hashes(sets: Ragged, factors: np.ndarray, shifts: np.ndarray, result: np.ndarray) -> None:
    for row in range(len(result)):
        signature = result[row]
        for position in range(sets.offsets[row], sets.offsets[row + 1]):
            value = _fmix32(sets.values[position])
            for index in range(len(factors)):
                signature[index] = min(
                    signature[index], np.uint32(factors[index] * value + shifts[index])
                )


@kernel
def _hash_bands(signatures: np.ndarray, keys: np.ndarray) -> None:
    for row in range(len(keys)):
        for band in range(BANDS):
            digest = mix(HASH_SEED, band)
            for index in range(band * BAND_SIZE, (band + 1) * BAND_SIZE):
                digest = mix(digest, signatures[row, index])
            keys[row, band] = np.int64(digest)
