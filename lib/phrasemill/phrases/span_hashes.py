"""64-bit keys of phrases and phrase pairs, which depend on their text alone."""

import numpy as np
import pyarrow as pa

from phrasemill.kernels.compiled import kernel
from phrasemill.kernels.hashing import HASH_SEED, hash_strings, mix
from phrasemill.kernels.ragged import Ragged
from phrasemill.text import tokens


def hash_words(words: pa.Array) -> np.ndarray:
    return hash_strings(tokens.from_strings(words))


def hash_tokens(column: pa.Array | pa.ChunkedArray) -> Ragged:
    """Return the hash of each token in a column of space-separated tokens."""
    text, words = tokens.encode(column)
    return Ragged(hash_words(words)[text.values], text.offsets)


def hash_spans(hashes: np.ndarray, starts: np.ndarray, ends: np.ndarray) -> np.ndarray:
    """Return the key of each phrase `hashes[start:end]`, which may be empty."""
    keys = np.empty(len(starts), np.uint64)
    _hash_spans(hashes, starts.astype(np.int64), ends.astype(np.int64), keys)
    return keys


def hash_rows(hashes: Ragged) -> np.ndarray:
    """Return the key of each row as one phrase."""
    return hash_spans(hashes.values, hashes.offsets[:-1], hashes.offsets[1:])


def pair_keys(source_keys: np.ndarray, target_keys: np.ndarray) -> np.ndarray:
    return np.asarray(mix(mix(source_keys, 1), target_keys))  # type: ignore[arg-type]


@kernel
def _hash_spans(hashes: np.ndarray, starts: np.ndarray, ends: np.ndarray, keys: np.ndarray) -> None:
    for row in range(len(keys)):
        key = HASH_SEED
        for position in range(starts[row], ends[row]):
            key = mix(key, hashes[position])
        keys[row] = key
