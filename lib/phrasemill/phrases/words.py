"""Word pairs: counted for the lexicon, and looked up in it for lexical weights (Koehn 2003, B.2).

Each link is one occurrence of a word pair. A token without links pairs with the NULL word, which
is a null in Arrow, so that a token spelled "NULL" is an ordinary word.
"""

from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from phrasemill.kernels.compiled import kernel
from phrasemill.kernels.hashing import HASH_SEED, mix_bytes, slot_of
from phrasemill.kernels.ragged import Ragged
from phrasemill.phrases.sentences import Sentences, Side
from phrasemill.text.tokens import from_strings


class TokenWeights(NamedTuple):
    """Each token's factor in the lexical weight of any phrase pair that holds it.

    A consistent phrase pair holds all links of its tokens, so the factor is the same in each.
    """

    source: np.ndarray
    target: np.ndarray


def count_word_pairs(sentences: Sentences) -> pa.RecordBatch:
    """The distinct word pairs of a batch as (source, target, count)."""
    source, target = sentences
    keys, counts = np.unique(_occurrences(sentences), return_counts=True)
    source_words, target_words = np.divmod(keys, len(target.vocabulary) + 1)
    return pa.record_batch(
        {
            "source": _spell(source, source_words),
            "target": _spell(target, target_words),
            "count": counts,
        }
    )


def weigh_tokens(sentences: Sentences, lexicon: pa.Table) -> TokenWeights:
    """Average w(token | linked word) over each token's links, or take w(token | NULL).

    `lexicon` has at least the word pairs of `sentences`, with both probabilities.
    """
    source, target = sentences
    keys = _key(sentences, _number(source, lexicon["source"]), _number(target, lexicon["target"]))
    wanted = _occurrences(sentences)
    found = pc.index_in(pa.array(wanted), value_set=pa.array(keys))
    if found.null_count:
        raise ValueError("The lexicon lacks word pairs of these sentences: it is not theirs.")
    links = len(source.linked)
    of_links, of_source, of_target = np.split(
        found.to_numpy(), [links, links + len(_unlinked(source))]
    )
    return TokenWeights(
        _average(source, lexicon["p_source_given_target"].to_numpy(), of_links, of_source),
        _average(target, lexicon["p_target_given_source"].to_numpy(), of_links, of_target),
    )


def pair_names(pairs: pa.RecordBatch | pa.Table) -> pa.Array | pa.ChunkedArray:
    """One string for each word pair. No word holds a space, so one can stand for NULL."""
    sides = (pairs[side].cast(pa.string()).fill_null(" ") for side in ("source", "target"))
    return pc.binary_join_element_wise(*sides, " ")


def pair_shards(pairs: pa.RecordBatch, shards: int) -> np.ndarray:
    """A shard for each word pair, by a hash that is the same in every process."""
    found = np.empty(len(pairs), np.int64)
    _hash_into(from_strings(pair_names(pairs)), shards, found)
    return found


@kernel
def _hash_into(names: Ragged, shards: int, found: np.ndarray) -> None:
    for row in range(len(found)):
        digest = mix_bytes(HASH_SEED, names.values, names.offsets[row], names.offsets[row + 1])
        found[row] = slot_of(digest, shards)


def _average(
    side: Side, probabilities: np.ndarray, of_links: np.ndarray, of_unlinked: np.ndarray
) -> np.ndarray:
    tokens = np.concatenate([side.linked, _unlinked(side)])
    values = probabilities[np.concatenate([of_links, of_unlinked])]
    return np.bincount(tokens, values) / np.bincount(tokens)


def _occurrences(sentences: Sentences) -> np.ndarray:
    """The word pair of each link, then of each unlinked source token, then of each target one."""
    source, target = sentences
    return np.concatenate(
        [
            _key(sentences, source.words[source.linked], target.words[target.linked]),
            _key(sentences, source.words[_unlinked(source)], len(target.vocabulary)),
            _key(sentences, len(source.vocabulary), target.words[_unlinked(target)]),
        ]
    )


def _key(sentences: Sentences, source: np.ndarray | int, target: np.ndarray | int) -> np.ndarray:
    """One number for a word pair, or -1 if a word is. NULL follows its vocabulary's last word."""
    keys = source * (len(sentences.target.vocabulary) + 1) + target
    return np.where((source < 0) | (target < 0), -1, keys)


def _unlinked(side: Side) -> np.ndarray:
    return np.flatnonzero(np.bincount(side.linked, minlength=len(side.words)) == 0)


def _with_null(side: Side) -> pa.Array:
    return pa.concat_arrays([side.vocabulary, pa.nulls(1, pa.string())])


def _spell(side: Side, words: np.ndarray) -> pa.Array:
    return _with_null(side).take(words)


def _number(side: Side, spellings: pa.ChunkedArray) -> np.ndarray:
    numbers = pc.index_in(spellings.cast(pa.string()), value_set=_with_null(side))
    return np.asarray(numbers.fill_null(-1), np.int64)
