"""The parameters of the alignment model: as training estimates them, and as kernels read them.

Both directions share one translation table of counts c(s, t), because training by agreement gives
them the same expected counts (Liang, Taskar and Klein 2006). With n(s) the count of all links of s,

    p(t | s) = (c(s, t) + backoff(s) * unigram(t)) / (n(s) + SMOOTHING)

where backoff(s) is SMOOTHING plus the part of n(s) that was pruned from the table; p(s | t) is
symmetric. A pruned pair therefore keeps some probability, and can return in a later round.
"""

from typing import NamedTuple

import numpy as np

from phrasemill.alignment.counts import ONE, PairCounts
from phrasemill.alignment.simd import LANES
from phrasemill.alignment.vocabulary import StemVocabulary

JUMP_WINDOW = LANES  # each jump d with -JUMP_WINDOW <= d < JUMP_WINDOW has its own weight
JUMP_BUCKETS = 2 * JUMP_WINDOW + 1  # the last bucket holds all longer jumps
ZERO_JUMP = 2 * JUMP_WINDOW  # the index of a jump of zero in `DirectionParameters.near`
SMOOTHING = 1.0
IDENTITY_BONUS = 1.0  # added to the count of a stem with itself

MODEL1, MODEL2, HMM = "model1", "model2", "hmm"


class TrainedModel(NamedTuple):
    """A trained model.

    In an array by side, the source is first. In an array by direction, p(target | source) is first.
    """

    kind: str  # MODEL1, MODEL2 or HMM
    stem_length: int
    null_probability: float
    vocabulary: StemVocabulary
    pairs: PairCounts  # sorted by source word
    linked: np.ndarray  # (side, word): expected links, in fixed point
    unlinked: np.ndarray  # (side, word): expected tokens from NULL, in fixed point
    tension: float  # of Model 2
    jumps: np.ndarray  # (direction, JUMP_BUCKETS): the HMM's jump weights


class TranslationTable(NamedTuple):
    """The counts of word pairs in CSR form: source word s has `starts[s] : starts[s + 1]`."""

    starts: np.ndarray
    target: np.ndarray
    expected: np.ndarray  # float32


class DirectionParameters(NamedTuple):
    """One direction's parameters. Arrays by word have a last entry for unknown words."""

    scale: np.ndarray  # by given word: (1 - p(NULL)) / (n + SMOOTHING)
    backoff: np.ndarray  # by given word
    unigram: np.ndarray  # by generated word
    null: np.ndarray  # by generated word: p(NULL) * p(word | NULL)
    near: np.ndarray  # at ZERO_JUMP + d: the weight of a jump of d, minus `far`
    mirrored: np.ndarray  # the same at ZERO_JUMP - d
    far: np.float32  # the weight of a jump outside the window


class PreparedModel(NamedTuple):
    """The model in the form that the kernels read to compute link posteriors."""

    table: TranslationTable
    forward: DirectionParameters  # generates the target
    reverse: DirectionParameters
    is_hmm: bool
    tension: float


def prepare_model(trained: TrainedModel) -> PreparedModel:
    """Index the counts by source word, and compute the normalisers of both directions."""
    pairs, words = trained.pairs, len(trained.vocabulary.stems)
    starts = np.searchsorted(pairs.source, np.arange(words + 1, dtype=np.int32))
    table = TranslationTable(
        starts, pairs.target.astype(np.int32), (pairs.expected / ONE).astype(np.float32)
    )
    tension = float(trained.tension) if trained.kind == MODEL2 else 0.0
    forward, reverse = _direction(trained, 0), _direction(trained, 1)
    return PreparedModel(table, forward, reverse, trained.kind == HMM, tension)


def _direction(trained: TrainedModel, given: int) -> DirectionParameters:
    generated = 1 - given
    linked = np.append(trained.linked[given], 0)
    kept = np.bincount(trained.pairs[given], trained.pairs.expected, len(linked))
    frequency = np.append(trained.vocabulary.frequency[generated], 0).clip(min=1)
    unigram = frequency / frequency.sum()
    unlinked = np.append(trained.unlinked[generated], 0)
    null = (unlinked / ONE + SMOOTHING * unigram) / (unlinked.sum() / ONE + SMOOTHING)
    far = trained.jumps[given, -1]
    near = np.zeros(2 * ZERO_JUMP + 1)
    near[ZERO_JUMP - JUMP_WINDOW : ZERO_JUMP + JUMP_WINDOW] = (
        trained.jumps[given, :-1] - far
    ).clip(min=0)
    arrays = (
        (1 - trained.null_probability) / (linked / ONE + SMOOTHING),
        (linked - kept).clip(min=0) / ONE + SMOOTHING,
        unigram,
        trained.null_probability * null,
        near,
        near[::-1],
    )
    return DirectionParameters._make(
        [*(array.astype(np.float32) for array in arrays), np.float32(far)]
    )
