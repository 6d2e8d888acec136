"""Minimum error rate training (Och 2003), with a smoothed line search and averaged runs.

Along a line in weight space, each sentence's best candidate changes at a few exact points. Corpus
BLEU is computed from them at evenly spaced steps and averaged over neighbouring steps, so that a
broad maximum wins over a spike caused by a few sentences.
"""

import math
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from phrasemill.kernels.jit import njit
from phrasemill.rerank.bleu import STATISTICS, Reals, bleu
from phrasemill.rerank.candidates import Candidates, score_rows

RUNS = 4
SWEEPS = 4
STEPS_EACH_WAY = 60
WINDOW = np.bartlett(13)[1:-1] / np.bartlett(13).sum()


class SearchLine(NamedTuple):
    """Row r scores `scores[r] + step * slopes[r]`, for `step` from `-reach` to `reach`."""

    scores: Reals
    slopes: Reals
    reach: float


def mert(
    candidates: Candidates,
    start: Reals,
    tunable: NDArray[np.bool_] | None = None,
    *,
    radius: float = math.inf,
    seed: int = 0,
) -> Reals:
    """Return weights whose BLEU on the lists is at least that of `start`.

    With each feature measured in its standard deviations, the weights move by at most `radius`
    times the norm of `start`. Features that are not tunable, or never vary, keep their weights.
    """
    spreads = candidates.spreads() * (1 if tunable is None else tunable)
    if not spreads.any():
        return start.copy()
    generator = np.random.default_rng(seed)
    free = int(np.count_nonzero(spreads))
    plans = [[_directions(free, generator) for _ in range(SWEEPS)] for _ in range(RUNS)]
    with ThreadPoolExecutor() as threads:
        runs = list(threads.map(partial(_line_searches, candidates, start, spreads, radius), plans))
    mean: Reals = start + np.mean([run - start for run in runs], axis=0)
    if candidates.bleu(mean) > candidates.bleu(start):
        return mean
    return max([start.copy(), *runs], key=candidates.bleu)


def _directions(size: int, generator: np.random.Generator) -> Reals:
    """Return each axis in a random order, and then as many random directions."""
    return np.vstack([generator.permutation(np.eye(size)), generator.normal(size=(size, size))])


def _line_searches(
    candidates: Candidates, start: Reals, spreads: Reals, radius: float, sweeps: list[Reals]
) -> Reals:
    """Run a line search along each direction in turn, and return the final weights."""
    free = np.flatnonzero(spreads)
    length = float(np.linalg.norm(start * spreads)) or 1.0
    limit = radius * length
    moved = np.zeros(len(free))
    weights = start.astype(np.float64)
    scores = score_rows(candidates.features, weights)
    for sweep, directions in enumerate(sweeps):
        # Early steps are short, so that the first directions tried do not use up the radius.
        reach = min(limit, length) * (sweep + 2) / (SWEEPS + 1)
        for unit in directions:
            unit = unit / np.linalg.norm(unit)
            direction = np.zeros(len(weights))
            direction[free] = unit / spreads[free]
            line = SearchLine(scores, score_rows(candidates.features, direction), reach)
            steps = np.linspace(-reach, reach, 2 * STEPS_EACH_WAY + 1)
            curve = _smooth(bleu_along(line, candidates, len(steps)))
            distances = np.linalg.norm(moved + steps[:, None] * unit, axis=1)
            curve[distances > limit] = -np.inf
            best = np.flatnonzero(curve >= curve.max() - 1e-9)
            step = steps[best[np.argmin(np.abs(steps[best]))]]
            moved += step * unit
            weights += step * direction
            scores += step * line.slopes
    return weights


def _smooth(curve: Reals) -> Reals:
    return np.convolve(np.pad(curve, len(WINDOW) // 2, mode="edge"), WINDOW, mode="valid")


@njit(cache=True, nogil=True)
def bleu_along(line: SearchLine, candidates: Candidates, points: int) -> Reals:
    """Compute corpus BLEU at evenly spaced steps, by walking each sentence's upper envelope."""
    scores, slopes, reach = line
    statistics, offsets = candidates.statistics, candidates.offsets
    changes = np.zeros((points, STATISTICS))
    for sentence in range(len(offsets) - 1):
        first, stop = offsets[sentence], offsets[sentence + 1]
        best = first
        for row in range(first + 1, stop):
            if scores[row] - reach * slopes[row] > scores[best] - reach * slopes[best]:
                best = row
        for statistic in range(STATISTICS):
            changes[0, statistic] += statistics[best, statistic]
        while True:
            successor, crossing = -1, reach
            for row in range(first, stop):
                gain = slopes[row] - slopes[best]
                lead = scores[best] - scores[row]
                if lead < crossing * gain and gain > 0:
                    successor, crossing = row, lead / gain
            if successor < 0:
                break
            point = max(0, min(points - 1, int((crossing / reach + 1) / 2 * (points - 1)) + 1))
            for statistic in range(STATISTICS):
                changes[point, statistic] += (
                    statistics[successor, statistic] - statistics[best, statistic]
                )
            best = successor
    curve = np.empty(points)
    totals = np.zeros(STATISTICS)
    for point in range(points):
        for statistic in range(STATISTICS):
            totals[statistic] += changes[point, statistic]
        curve[point] = bleu(totals)
    return curve
