"""Counts the words and target bigrams that link editing and conversion consult.

The kernels of this package identify a word only by a 64-bit hash of its text, so that a training
task and the decoder agree without sharing a vocabulary.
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
COUNTS_SCHEMA = pa.schema({"side": pa.string(), "words": pa.string(), "count": pa.int64()})


def hash_words(words: pa.Array) -> np.ndarray:
    return hash_strings(tokens.from_strings(words))


def hash_sentences(column: pa.Array) -> Ragged:
    """Hash each token of a column of space-joined tokens."""
    words, offsets = tokens.split(column)
    return Ragged(hash_words(words), offsets)


@inlined
def key_of(digest: np.uint64, words: np.ndarray, start: int, end: int) -> np.uint64:
    """Fold `words[start:end]` into the hash `digest`."""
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
    """Return the count of `words[start:end]`. What is not listed counts as seen once."""
    return value_of(counts, key_of(mix(HASH_SEED, side), words, start, end), 1)


def count_words_and_bigrams(pairs: pa.RecordBatch) -> pa.Table:
    """Count the source words, the target words and the target bigrams."""
    source, _ = tokens.split(pairs["source"])
    target, offsets = tokens.split(pairs["target"])
    has_predecessor = np.ones(len(target) + 1, bool)
    has_predecessor[offsets] = False
    seconds = np.flatnonzero(has_predecessor)
    bigrams = pc.binary_join_element_wise(target.take(seconds - 1), target.take(seconds), " ")
    parts = []
    for side, words in (("source", source), ("target", target), ("target", bigrams)):
        counted = pc.value_counts(words)
        parts.append(
            pa.table([pa.repeat(side, len(counted)), *counted.flatten()], schema=COUNTS_SCHEMA)
        )
    return pa.concat_tables(parts)


def index_counts(rows: pa.Table) -> HashTable:
    """Build a hash table from distinct (side, words, count) rows."""
    keys, values = [], []
    for number, side in enumerate(SIDES):
        chosen = rows.filter(pc.equal(rows["side"], side))
        keys.append(np.full(len(chosen), HASH_SEED))
        extend_keys(keys[-1], hash_sentences(chosen["words"]), number)
        values.append(chosen["count"].to_numpy())
    return build_table(np.concatenate(keys), np.concatenate(values))
