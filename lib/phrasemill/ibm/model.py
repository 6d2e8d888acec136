"""The parameters of Models 3 and 4, as probabilities and in the form that kernels take."""

from typing import NamedTuple

import numpy as np

from phrasemill.ibm.distortion import log_jumps
from phrasemill.ibm.vocabulary import Vocabulary
from phrasemill.kernels.compiled import inlined, kernel
from phrasemill.kernels.hash_table import HashTable, build_table, value_of
from phrasemill.kernels.hashing import HASH_SEED, mix


class WordPairs(NamedTuple):
    """The listed translations, sorted by their given and generated word."""

    given: np.ndarray
    generated: np.ndarray
    expected: np.ndarray  # their expected links
    probability: np.ndarray  # t(generated | given)


class IbmModel(NamedTuple):
    """Both models in both directions. They differ only in the distortion that they use."""

    vocabulary: Vocabulary
    pairs: WordPairs
    backoff: np.ndarray  # by given word: t of an unlisted pair is this times the other's unigram
    fertility: np.ndarray  # (given word, fertility): n
    null_probability: np.ndarray  # by direction: p1
    model3_jumps: np.ndarray  # (direction, bucket)
    model4_jumps: np.ndarray  # (direction, *model4_shape)


def unigram(vocabulary: Vocabulary) -> np.ndarray:
    """Each word's share of its side's tokens. The unknown word gets one more, and NULL none."""
    counts = vocabulary.counts.astype(np.float64)
    counts[vocabulary.starts[:2] + 1] += 1
    return counts / np.add.reduceat(counts, vocabulary.starts[:2])[vocabulary.sides]


class PreparedModel(NamedTuple):
    """`IbmModel` with natural logarithms, but for `null_probability`."""

    pairs: HashTable  # to rows of `translation`
    translation: np.ndarray
    backoff: np.ndarray
    unigram: np.ndarray
    fertility: np.ndarray
    classes: np.ndarray
    class_count: int
    null_words: np.ndarray  # by direction
    null_probability: np.ndarray
    model3_jumps: np.ndarray
    model4_jumps: np.ndarray  # (direction, cell)


def prepare_model(model: IbmModel) -> PreparedModel:
    vocabulary, keys = model.vocabulary, np.empty(len(model.pairs.given), np.uint64)
    _pair_keys(model.pairs.given.astype(np.int64), model.pairs.generated.astype(np.int64), keys)
    with np.errstate(divide="ignore"):
        return PreparedModel(
            build_table(keys, np.arange(len(keys))),
            np.log(model.pairs.probability),
            np.log(model.backoff),
            np.log(unigram(vocabulary)),
            np.log(model.fertility),
            np.array(vocabulary.classes, np.int32),
            vocabulary.class_count,
            np.array(vocabulary.starts[:2], np.int32),
            np.array(model.null_probability),
            log_jumps(model.model3_jumps).reshape(2, -1),
            log_jumps(model.model4_jumps).reshape(2, -1),
        )


@inlined
def _pair_key(given: int, generated: int) -> np.uint64:
    """Mixing one value is one-to-one, so no two pairs share a key."""
    return mix(HASH_SEED, np.int64(given) << 32 | generated)


@kernel
def _pair_keys(given: np.ndarray, generated: np.ndarray, keys: np.ndarray) -> None:
    for row in range(len(keys)):
        keys[row] = _pair_key(given[row], generated[row])


@inlined
def log_translation(model: PreparedModel, given: int, generated: int) -> float:
    """log t(generated | given)."""
    row = value_of(model.pairs, _pair_key(given, generated), -1)
    return model.translation[row] if row >= 0 else model.backoff[given] + model.unigram[generated]
