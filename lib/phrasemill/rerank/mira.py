"""Batch MIRA (Cherry and Foster 2012): online large-margin updates over fixed n-best lists.

A candidate's gain is the BLEU of a decaying background corpus with that candidate added, times the
background's length. Each update moves the weights from the "fear" candidate (high score, low
gain) towards the "hope" candidate (high score, high gain).
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from phrasemill.kernels.jit import njit
from phrasemill.rerank.bleu import REFERENCE_LENGTH, STATISTICS, Integers, Reals, bleu
from phrasemill.rerank.candidates import Candidates

EPOCHS = 30
LARGEST_STEP = 0.01
DECAY = 0.999


class MiraState(NamedTuple):
    weights: Reals
    weight_sums: Reals
    rates: Reals
    """Each feature's learning rate: 1 / variance, so that units do not matter, or 0 if fixed."""
    background: Reals


def mira(
    candidates: Candidates,
    start: Reals,
    tunable: NDArray[np.bool_] | None = None,
    *,
    radius: float = math.inf,
    seed: int = 0,
) -> Reals:
    """Return the averaged weights of the best epoch, or `start`. Arguments are as for `mert`."""
    spreads = candidates.spreads() * (1 if tunable is None else tunable)
    if not spreads.any():
        return start.copy()
    limit = radius * (float(np.linalg.norm(start * spreads)) or 1.0)
    rates = np.divide(1, spreads**2, out=np.zeros_like(spreads), where=spreads > 0)
    background = 1 + candidates.statistics[candidates.best_rows(start)].sum(axis=0)
    state = MiraState(start.astype(np.float64), np.zeros(len(start)), rates, background)
    generator = np.random.default_rng(seed)
    sentences = len(candidates.offsets) - 1
    averages = [start.copy()]
    for epoch in range(1, EPOCHS + 1):
        _run_epoch(state, candidates, generator.permutation(sentences))
        move = (state.weight_sums / (epoch * sentences) - start) * (spreads > 0)
        distance = float(np.linalg.norm(move * spreads))
        averages.append(start + move * (limit / distance if distance > limit else 1.0))
    return max(averages, key=candidates.bleu)


@njit(cache=True, nogil=True)
def _run_epoch(state: MiraState, candidates: Candidates, sentences: Integers) -> None:
    weights, weight_sums, rates, background = state
    features, statistics, offsets = candidates
    totals = np.empty(STATISTICS)
    for sentence in sentences:
        best = hope = fear = offsets[sentence]
        best_score = hope_value = fear_value = -np.inf
        hope_gain = fear_gain = 0.0
        for row in range(offsets[sentence], offsets[sentence + 1]):
            score = 0.0
            for feature in range(len(weights)):
                score += weights[feature] * features[row, feature]
            for statistic in range(STATISTICS):
                totals[statistic] = background[statistic] + statistics[row, statistic]
            gain = bleu(totals) / 100 * totals[REFERENCE_LENGTH]
            if score > best_score:
                best, best_score = row, score
            if score + gain > hope_value:
                hope, hope_value, hope_gain = row, score + gain, gain
            if score - gain > fear_value:
                fear, fear_value, fear_gain = row, score - gain, gain
        loss, norm = hope_gain - fear_gain, 0.0
        for feature in range(len(weights)):
            difference = features[hope, feature] - features[fear, feature]
            loss -= weights[feature] * difference
            norm += rates[feature] * difference * difference
        step = min(LARGEST_STEP, loss / norm) if loss > 0 and norm > 0 else 0.0
        for feature in range(len(weights)):
            difference = features[hope, feature] - features[fear, feature]
            weights[feature] += step * rates[feature] * difference
            weight_sums[feature] += weights[feature]
        # The background takes the model's best candidate, so that its length is realistic.
        for statistic in range(STATISTICS):
            background[statistic] = DECAY * background[statistic] + statistics[best, statistic]
