"""The parameters of the alignment model: as training estimates them, and as kernels read them.

Both directions share one translation table of counts c(s, t), because training by agreement gives
them the same expected counts (Liang, Taskar and Klein 2006). With n(s) the count of all links of s,

    p(t | s) = (discounted(c(s, t)) + backoff(s) * p'(t | s)) / (n(s) + smoothing)

where backoff(s) is `smoothing` plus the part of n(s) that was discounted or pruned; p(s | t) is
symmetric. p' is the same estimate from the next shorter stems, with the count of a shorter stem
shared among the stems of level 0 by their frequency. After the shortest, p' is the unigram
distribution. A pruned pair therefore keeps some probability, and can return in a later round.

discounted(c) = c * c / (c + discount) takes about `discount` from a large count and most of a small
one. A link between rare words then cannot live on the count that it gave itself.
"""

from typing import NamedTuple

import numpy as np

from phrasemill.alignment.counts import ONE, PairCounts, add_counts
from phrasemill.alignment.options import ModelOptions
from phrasemill.alignment.simd import LANES
from phrasemill.alignment.vocabulary import StemVocabulary, shorten_stems

JUMP_WINDOW = LANES  # each jump d with -JUMP_WINDOW <= d < JUMP_WINDOW has its own weight
JUMP_BUCKETS = 2 * JUMP_WINDOW + 1  # the last bucket holds all longer jumps
ZERO_JUMP = 2 * JUMP_WINDOW  # the index of a jump of zero in `DirectionParameters.near`
NULL_SMOOTHING = 1.0
IDENTITY_BONUS = 1.0  # added to the count of a stem with itself

MODEL1, MODEL2, HMM = "model1", "model2", "hmm"


class TrainedModel(NamedTuple):
    """A trained model.

    In an array by side, the source is first. In an array by direction, p(target | source) is first.
    """

    kind: str  # MODEL1, MODEL2 or HMM
    options: ModelOptions
    vocabulary: StemVocabulary
    pairs: PairCounts  # sorted by source word
    linked: np.ndarray  # (side, word): expected links, in fixed point
    unlinked: np.ndarray  # (side, word): expected tokens from NULL, in fixed point
    tension: float  # of Model 2
    jumps: np.ndarray  # (direction, JUMP_BUCKETS): the HMM's jump weights


class TranslationTable(NamedTuple):
    """The discounted counts of all levels in CSR form: stem s has `starts[s] : starts[s + 1]`."""

    starts: np.ndarray
    target: np.ndarray
    expected: np.ndarray  # float32


class DirectionParameters(NamedTuple):
    """One direction's parameters. Arrays by stem have all levels, and a last entry for unknowns."""

    scale: np.ndarray  # by given stem: (1 - p(NULL)) / (n + smoothing)
    backoff: np.ndarray  # by given stem
    unigram: np.ndarray  # by generated stem
    null: np.ndarray  # by generated stem: p(NULL) * p(word | NULL)
    near: np.ndarray  # at ZERO_JUMP + d: the weight of a jump of d, minus `far`
    mirrored: np.ndarray  # the same at ZERO_JUMP - d
    far: np.float32  # the weight of a jump outside the window
    not_null: np.float32  # 1 - p(NULL)


class PreparedModel(NamedTuple):
    """The model in the form that the kernels read to compute link posteriors."""

    table: TranslationTable
    forward: DirectionParameters  # generates the target
    reverse: DirectionParameters
    is_hmm: bool
    tension: float
    vocabulary_size: int  # of level 0
    spelling_weight: np.float32
    fertility: bool
    is_first_round: bool = False


def prepare_model(trained: TrainedModel) -> PreparedModel:
    """Sum the counts of the shorter stems, discount, and compute both directions' normalisers."""
    options = trained.options
    levels, ids = shorten_stems(trained.vocabulary.stems, options)
    size = sum(map(len, levels))
    by_level = [trained.pairs]
    for shorter in ids[1:]:
        source, target, expected = by_level[-1]
        parent = np.zeros(size, np.int32)
        parent[ids[len(by_level) - 1]] = shorter
        by_level.append(add_counts([PairCounts(parent[source], parent[target], expected)], size))
    pairs = PairCounts(*map(np.concatenate, zip(*by_level, strict=True)))
    if options.discount:
        kept = pairs.expected / (pairs.expected + options.discount * ONE)
        pairs = pairs._replace(expected=(pairs.expected * kept).astype(np.int64))
    starts = np.searchsorted(pairs.source, np.arange(size + 1, dtype=np.int32))
    table = TranslationTable(
        starts, pairs.target.astype(np.int32), (pairs.expected / ONE).astype(np.float32)
    )
    return PreparedModel(
        table,
        forward=_direction(trained, pairs, ids, size, 0),
        reverse=_direction(trained, pairs, ids, size, 1),
        is_hmm=trained.kind == HMM,
        tension=float(trained.tension) if trained.kind == MODEL2 else 0.0,
        vocabulary_size=len(levels[0]),
        spelling_weight=np.float32(options.spelling_weight),
        fertility=options.fertility and trained.kind == HMM,
    )


def _direction(
    trained: TrainedModel, pairs: PairCounts, ids: np.ndarray, size: int, given: int
) -> DirectionParameters:
    def at_all_levels(counts: np.ndarray) -> np.ndarray:
        return np.bincount(ids.ravel(), np.tile(counts, len(ids)), size + 1)

    options, generated, words = trained.options, 1 - given, ids.shape[1]
    linked = at_all_levels(trained.linked[given])
    kept = np.bincount(pairs[given], pairs.expected, size + 1)
    frequency = at_all_levels(trained.vocabulary.frequency[generated]).clip(min=1)
    unigram = frequency / (frequency[:words].sum() + 1)
    unlinked = at_all_levels(trained.unlinked[generated])
    null = (unlinked / ONE + NULL_SMOOTHING * unigram) / (
        unlinked[:words].sum() / ONE + NULL_SMOOTHING
    )
    jumps = trained.jumps[given] ** options.jump_power
    far = jumps[-1]
    near = np.zeros(2 * ZERO_JUMP + 1)
    near[ZERO_JUMP - JUMP_WINDOW : ZERO_JUMP + JUMP_WINDOW] = (jumps[:-1] - far).clip(min=0)
    arrays = (
        (1 - options.null_probability) / (linked / ONE + options.smoothing),
        (linked - kept).clip(min=0) / ONE + options.smoothing,
        unigram,
        options.null_probability * null,
        near,
        near[::-1],
    )
    numbers = np.array([far, 1 - options.null_probability], np.float32)
    return DirectionParameters._make([*(array.astype(np.float32) for array in arrays), *numbers])
