"""Counts word pairs for the lexicon, and looks them up for lexical weighting (Koehn 2003, B.2).

Each link is one occurrence of a word pair. An unaligned token is paired with the NULL word. That
word is an Arrow null, so a token with the text "NULL" is an ordinary word.
"""

from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from phrasemill.kernels.compiled import kernel
from phrasemill.kernels.hashing import HASH_SEED, mix_bytes, slot_of
from phrasemill.kernels.ragged import Ragged
from phrasemill.phrases.sentences import AlignedBatch, BatchSide
from phrasemill.text.tokens import from_strings


class TokenWeights(NamedTuple):
    """Each token's factor in the lexical weight of any phrase pair that contains it.

    A consistent phrase pair contains all links of its tokens, so the factor is the same in each.
    """

    source: np.ndarray
    target: np.ndarray


def count_word_pairs(sentences: AlignedBatch) -> pa.RecordBatch:
    """Return the distinct word pairs of a batch as (source, target, count) rows."""
    source, target = sentences
    keys, counts = np.unique(_occurrence_keys(sentences), return_counts=True)
    source_words, target_words = np.divmod(keys, len(target.vocabulary) + 1)
    return pa.record_batch(
        {
            "source": _ids_to_text(source, source_words),
            "target": _ids_to_text(target, target_words),
            "count": counts,
        }
    )


def token_weights(sentences: AlignedBatch, lexicon: pa.Table) -> TokenWeights:
    """Average w(token | linked word) over each token's links; use w(token | NULL) if it has none.

    `lexicon` must hold all word pairs of `sentences`, with both probabilities.
    """
    source, target = sentences
    keys = _key(
        sentences, _text_to_ids(source, lexicon["source"]), _text_to_ids(target, lexicon["target"])
    )
    wanted = _occurrence_keys(sentences)
    lexicon_rows = pc.index_in(pa.array(wanted), value_set=pa.array(keys))
    if lexicon_rows.null_count:
        raise ValueError("The lexicon lacks word pairs of these sentences: it is not theirs.")
    links = len(source.linked)
    link_rows, source_null_rows, target_null_rows = np.split(
        lexicon_rows.to_numpy(), [links, links + len(_unlinked(source))]
    )
    return TokenWeights(
        _average(source, lexicon["p_source_given_target"].to_numpy(), link_rows, source_null_rows),
        _average(target, lexicon["p_target_given_source"].to_numpy(), link_rows, target_null_rows),
    )


def pair_keys(pairs: pa.RecordBatch | pa.Table) -> pa.Array | pa.ChunkedArray:
    """Return a string key for each word pair. No word contains a space, so a space means NULL."""
    sides = (pairs[side].cast(pa.string()).fill_null(" ") for side in ("source", "target"))
    return pc.binary_join_element_wise(*sides, " ")


def pair_shards(pairs: pa.RecordBatch, shards: int) -> np.ndarray:
    """Assign each word pair to a shard, by a hash that is the same in every process."""
    out = np.empty(len(pairs), np.int64)
    _hash_into(from_strings(pair_keys(pairs)), shards, out)
    return out


@kernel
def _hash_into(keys: Ragged, shards: int, out: np.ndarray) -> None:
    for row in range(len(out)):
        digest = mix_bytes(HASH_SEED, keys.values, keys.offsets[row], keys.offsets[row + 1])
        out[row] = slot_of(digest, shards)


def _average(
    side: BatchSide, probabilities: np.ndarray, link_rows: np.ndarray, null_rows: np.ndarray
) -> np.ndarray:
    tokens = np.concatenate([side.linked, _unlinked(side)])
    values = probabilities[np.concatenate([link_rows, null_rows])]
    return np.bincount(tokens, values) / np.bincount(tokens)


def _occurrence_keys(sentences: AlignedBatch) -> np.ndarray:
    """Return the word pair keys of the links, then of the unaligned source and target tokens."""
    source, target = sentences
    return np.concatenate(
        [
            _key(sentences, source.words[source.linked], target.words[target.linked]),
            _key(sentences, source.words[_unlinked(source)], len(target.vocabulary)),
            _key(sentences, len(source.vocabulary), target.words[_unlinked(target)]),
        ]
    )


def _key(sentences: AlignedBatch, source: np.ndarray | int, target: np.ndarray | int) -> np.ndarray:
    """Combine the ids of two words into one key, or -1 if either id is -1.

    The id of NULL is the size of its side's vocabulary.
    """
    keys = source * (len(sentences.target.vocabulary) + 1) + target
    return np.where((source < 0) | (target < 0), -1, keys)


def _unlinked(side: BatchSide) -> np.ndarray:
    return np.flatnonzero(np.bincount(side.linked, minlength=len(side.words)) == 0)


def _with_null(side: BatchSide) -> pa.Array:
    return pa.concat_arrays([side.vocabulary, pa.nulls(1, pa.string())])


def _ids_to_text(side: BatchSide, words: np.ndarray) -> pa.Array:
    return _with_null(side).take(words)


def _text_to_ids(side: BatchSide, texts: pa.ChunkedArray) -> np.ndarray:
    ids = pc.index_in(texts.cast(pa.string()), value_set=_with_null(side))
    return np.asarray(ids.fill_null(-1), np.int64)
