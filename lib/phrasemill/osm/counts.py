"""The word and word pair counts that editing and converting consult, looked up by hash.

Words are known to the kernels of this package only by a 64-bit hash of their spelling, so that a
training task and the decoder agree on them without sharing a vocabulary.
"""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from phrasemill.kernels.compiled import inlined, kernel
from phrasemill.kernels.hash_table import HashTable, build_table, value_of
from phrasemill.kernels.hashing import HASH_SEED, hash_strings, mix
from phrasemill.kernels.ragged import Ragged
from phrasemill.text import tokens

SIDES = ("source", "target")
SOURCE, TARGET = range(2)
TALLY = pa.schema({"side": pa.string(), "words": pa.string(), "count": pa.int64()})


def hash_words(words: pa.Array) -> np.ndarray:
    return hash_strings(tokens.from_strings(words))


def hash_sentences(column: pa.Array) -> Ragged:
    """Space-joined tokens as their hashes."""
    words, offsets = tokens.split(column)
    return Ragged(hash_words(words), offsets)


@inlined
def key_of(digest: np.uint64, words: np.ndarray, start: int, end: int) -> np.uint64:
    for position in range(start, end):
        digest = mix(digest, words[position])
    return digest


@kernel
def extend_keys(keys: np.ndarray, words: Ragged, separator: int) -> None:
    """Fold a separator and then each row's words into its key."""
    for row in range(len(keys)):
        start, end = words.offsets[row], words.offsets[row + 1]
        keys[row] = key_of(mix(keys[row], separator), words.values, start, end)


@inlined
def frequency(counts: HashTable, side: int, words: np.ndarray, start: int, end: int) -> int:
    """How often `words[start:end]` occur; whatever is not listed counts as seen once."""
    return value_of(counts, key_of(mix(HASH_SEED, side), words, start, end), 1)


def tally(pairs: pa.RecordBatch) -> pa.Table:
    """Count the source words, the target words and the pairs of neighbouring target words."""
    source, _ = tokens.split(pairs["source"])
    target, offsets = tokens.split(pairs["target"])
    followed = np.ones(len(target) + 1, bool)
    followed[offsets] = False
    seconds = np.flatnonzero(followed)
    neighbours = pc.binary_join_element_wise(target.take(seconds - 1), target.take(seconds), " ")
    parts = []
    for side, words in (("source", source), ("target", target), ("target", neighbours)):
        counted = pc.value_counts(words)
        parts.append(pa.table([pa.repeat(side, len(counted)), *counted.flatten()], schema=TALLY))
    return pa.concat_tables(parts)


def index_counts(rows: pa.Table) -> HashTable:
    """From (side, words, count) rows, each listed once."""
    keys, values = [], []
    for number, side in enumerate(SIDES):
        chosen = rows.filter(pc.equal(rows["side"], side))
        keys.append(np.full(len(chosen), HASH_SEED))
        extend_keys(keys[-1], hash_sentences(chosen["words"]), number)
        values.append(chosen["count"].to_numpy())
    return build_table(np.concatenate(keys), np.concatenate(values))
