"""The EM loop and its M step. The caller supplies the E step, and so decides where it runs.

The first counts are those of the links that the pairs come with. Every later round climbs from
those links again, so a pair's alignment depends on the pair and the model alone.
"""

import logging
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import pyarrow.compute as pc

from phrasemill.alignment.counts import ONE, new_counts
from phrasemill.alignment.expectation import SufficientStatistics
from phrasemill.ibm.climbing import ClimbingOptions
from phrasemill.ibm.distortion import BUCKETS, WINDOW, model4_shape
from phrasemill.ibm.expectation import FERTILITIES, new_dense_counts, view_dense_counts
from phrasemill.ibm.model import IbmModel, PreparedModel, WordPairs, prepare_model, unigram
from phrasemill.ibm.vocabulary import Vocabulary

logger = logging.getLogger(__name__)

_LONGEST_WORD = 20
_JUMP_SMOOTHING = 20.0


class TrainingOptions(NamedTuple):
    """Each field has the name of its setting in the section `ibm`."""

    model3_rounds: int
    model4_rounds: int
    null_probability: float | None
    translation_smoothing: float
    fertility_smoothing: float


def train(
    vocabulary: Vocabulary,
    options: TrainingOptions,
    e_step: Callable[[PreparedModel, ClimbingOptions], SufficientStatistics],
) -> IbmModel:
    """Run all rounds. `e_step` returns the corpus's pruned statistics."""
    nothing = SufficientStatistics(new_counts(0), new_dense_counts(vocabulary.class_count))
    model = m_step(nothing, vocabulary, options)
    rounds = [0, *[3] * options.model3_rounds, *[4] * options.model4_rounds]
    for number, kind in enumerate(rounds):
        model = m_step(e_step(prepare_model(model), ClimbingOptions(kind)), vocabulary, options)
        logger.info(
            "IBM round %d of %d (%s): %s word pairs",
            *(number, len(rounds) - 1, f"Model {kind}" if kind else "the links"),
            f"{len(model.pairs.given):,}",
        )
    return model


def pruning_frequency(vocabulary: Vocabulary) -> np.ndarray:
    """The frequencies that `alignment.shards` prunes by. With 0, no fertility is pruned."""
    counts = np.append(vocabulary.counts, np.zeros(FERTILITIES, np.int64))
    counts[vocabulary.starts[:2]] = vocabulary.counts.sum()
    return np.stack([counts, counts])


def m_step(
    statistics: SufficientStatistics, vocabulary: Vocabulary, options: TrainingOptions
) -> IbmModel:
    size, counted = len(vocabulary.words), statistics.pairs
    order = np.argsort(counted.source.astype(np.int64) << 32 | counted.target)
    given, generated, expected = counted.select(order)
    counts, is_word = expected / ONE, generated < size
    fertilities = np.zeros((size, FERTILITIES))
    fertilities[given[~is_word], generated[~is_word] - size] = counts[~is_word]
    given, generated, counts = given[is_word], generated[is_word], counts[is_word]

    smoothing = options.translation_smoothing
    totals = np.bincount(given, counts, size) + smoothing
    probability = (counts + smoothing * unigram(vocabulary)[generated]) / totals[given]
    dense = [view_dense_counts(statistics.dense, direction) for direction in range(2)]
    insertions, model3_jumps, model4_jumps = (np.stack(x) / ONE for x in zip(*dense, strict=True))
    learned = _smoothed(insertions, np.array([0.9, 0.1]), 1)[:, 1]
    return IbmModel(
        vocabulary,
        WordPairs(given, generated, counts, probability),
        smoothing / totals,
        _fertility(fertilities, vocabulary, options.fertility_smoothing),
        learned if options.null_probability is None else np.full(2, options.null_probability),
        _smoothed(model3_jumps, np.full(BUCKETS, 1 / BUCKETS), _JUMP_SMOOTHING),
        _model4_jumps(model4_jumps.reshape(2, *model4_shape(vocabulary.class_count))),
    )


def _smoothed(counts: np.ndarray, prior: np.ndarray, weight: float) -> np.ndarray:
    """Normalise the last axis, after adding `weight` counts that are distributed as `prior`."""
    return (counts + weight * prior) / (counts.sum(axis=-1, keepdims=True) + weight)


def _fertility(counts: np.ndarray, vocabulary: Vocabulary, weight: float) -> np.ndarray:
    """A word backs off to the words of its length, as in GIZA++, and those to their side."""
    letters = pc.utf8_length(vocabulary.words).fill_null(0).to_numpy().clip(max=_LONGEST_WORD)
    by_length = np.zeros((2, _LONGEST_WORD + 1, FERTILITIES))
    np.add.at(by_length, (vocabulary.sides, letters), counts)
    halving = 0.5 ** np.arange(FERTILITIES)
    by_side = _smoothed(by_length.sum(axis=1, keepdims=True), halving / halving.sum(), 1)
    by_length = _smoothed(by_length, by_side, weight)
    return _smoothed(counts, by_length[vocabulary.sides, letters], weight)


def _model4_jumps(counts: np.ndarray) -> np.ndarray:
    """A jump backs off to one without the context, and that to one without the word's class."""
    parts = []
    jumps = np.arange(-WINDOW, WINDOW + 1)
    for part, possible in ((counts[:, :-1], np.ones(BUCKETS)), (counts[:, -1:], jumps > 0)):
        prior = possible / possible.sum()
        for axes in ((1, 2), (1,), ()):
            prior = _smoothed(part.sum(axis=axes, keepdims=True), prior, _JUMP_SMOOTHING)
        parts.append(prior)
    return np.concatenate(parts, axis=1)
