"""The EM loop and its M step. The caller supplies the E step, and so decides where it runs."""

import logging
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from phrasemill.alignment.counts import ONE, new_counts
from phrasemill.alignment.expectation import SufficientStatistics, view_dense_counts
from phrasemill.alignment.lattice import DISTANCE, JUMPS, LINKS, LOG_LIKELIHOOD
from phrasemill.alignment.model import (
    HMM,
    JUMP_BUCKETS,
    JUMP_WINDOW,
    MODEL1,
    MODEL2,
    PreparedModel,
    TrainedModel,
    prepare_model,
)
from phrasemill.alignment.options import ModelOptions
from phrasemill.alignment.prior import Prior, add_prior
from phrasemill.alignment.vocabulary import StemVocabulary

logger = logging.getLogger(__name__)

INITIAL_TENSION = 4.0
# The first round counts all co-occurring words, so its pruning threshold is multiplied by this.
FIRST_ROUND_PRUNING = 10
MIN_JUMP_WEIGHT = 1e-5  # relative to the largest, so that no jump becomes impossible


class TrainingSchedule(NamedTuple):
    """The training settings. Each field has the name of its setting in the section `alignment`."""

    model1_rounds: int
    model2_rounds: int
    hmm_rounds: int
    prune_below: float


def train(
    vocabulary: StemVocabulary,
    options: ModelOptions,
    schedule: TrainingSchedule,
    prior: Prior,
    e_step: Callable[[PreparedModel, float], SufficientStatistics],
) -> TrainedModel:
    """Run all rounds of EM. `e_step(model, threshold)` returns the corpus's pruned statistics.

    The vocabulary and the prior are those of `merge_priors`.
    """
    kinds = (
        [MODEL1] * schedule.model1_rounds
        + [MODEL2] * schedule.model2_rounds
        + [HMM] * schedule.hmm_rounds
    )
    zeros = np.zeros_like(vocabulary.frequency)
    trained = TrainedModel(
        MODEL1,
        options,
        vocabulary,
        new_counts(0),
        zeros,
        zeros,
        INITIAL_TENSION,
        _initial_jumps() if prior.jumps is None else prior.jumps,
    )
    for number, kind in enumerate(kinds, 1):
        trained = trained._replace(kind=kind)
        threshold = schedule.prune_below * (FIRST_ROUND_PRUNING if number == 1 else 1)
        model = prepare_model(add_prior(trained, prior))
        statistics = e_step(model._replace(is_first_round=number == 1), threshold)
        trained = m_step(trained, statistics)
        log_likelihood = view_dense_counts(statistics.dense).stats[:, LOG_LIKELIHOOD].sum() / ONE
        logger.info(
            "Alignment round %d of %d (%s): perplexity %.1f, %s word pairs",
            number,
            len(kinds),
            kind,
            np.exp(-log_likelihood / max(1, vocabulary.frequency.sum())),
            f"{len(statistics.pairs.expected):,}",
        )
    return add_prior(trained, prior)


def m_step(trained: TrainedModel, statistics: SufficientStatistics) -> TrainedModel:
    """Re-estimate the parameters of the kind of model that produced the statistics."""
    dense = view_dense_counts(statistics.dense)
    stats = dense.stats / ONE
    trained = trained._replace(
        pairs=statistics.pairs, linked=dense.linked[:, :-1], unlinked=dense.unlinked[:, :-1]
    )
    if trained.kind == MODEL2 and stats[:, LINKS].sum() > 0:
        return trained._replace(
            tension=_fit_tension(stats[:, DISTANCE].sum() / stats[:, LINKS].sum())
        )
    if trained.kind == HMM:
        # The old weights are added as pseudo-counts, for a corpus that has hardly any jumps.
        weights = stats[:, JUMPS : JUMPS + JUMP_BUCKETS] + trained.jumps
        # The count of long jumps is divided among as many widths as the window has.
        weights[:, -1] /= 2 * JUMP_WINDOW
        weights /= weights.max(axis=1, keepdims=True)
        return trained._replace(jumps=weights.clip(min=MIN_JUMP_WEIGHT))
    return trained


def _initial_jumps() -> np.ndarray:
    """Return jump weights that peak at a jump of +1 and fall off on both sides."""
    widths = np.append(np.arange(-JUMP_WINDOW, JUMP_WINDOW), JUMP_WINDOW + 1)
    return np.tile((1.0 + np.abs(widths - 1)) ** -0.5, (2, 1))


def _fit_tension(mean_distance: float) -> float:
    """Find the tension that gives this mean distance from the diagonal in a 20-word sentence."""
    positions = (np.arange(20) + 0.5) / 20
    distances = np.abs(positions[:, None] - positions)
    tensions = np.linspace(14, 0, 57)
    priors = np.exp(-tensions[:, None, None] * distances)
    means = ((priors * distances).sum(axis=2) / priors.sum(axis=2)).mean(axis=1)
    return round(float(np.interp(mean_distance, means, tensions)), 3)
