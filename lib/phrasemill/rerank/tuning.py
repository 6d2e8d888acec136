"""The tuning loop, which decodes, pools the n-best lists, optimises on the pool, and repeats.

N-best lists predict the decoder's output only near the weights that produced them. Further away
they predict translations, and above all lengths, that the search does not deliver. Each round
therefore starts from the best weights decoded so far and moves within a trust region. Its radius
shrinks after a round that lowered BLEU or whose length ratio was mispredicted. Only weights that
were decoded are returned.
"""

import logging
from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

from phrasemill.rerank.bleu import LENGTH, REFERENCE_LENGTH, STATISTICS, Reals, bleu
from phrasemill.rerank.candidates import CandidatePool
from phrasemill.rerank.mert import mert
from phrasemill.rerank.mira import mira

logger = logging.getLogger(__name__)

OPTIMIZERS = {"mert": mert, "mira": mira}
INITIAL_RADIUS = 0.5
MAX_LENGTH_ERROR = 0.05
MIN_PREDICTED_GAIN = 0.02


class NBest(Protocol):
    """One sentence's candidates, best first."""

    @property
    def features(self) -> Reals: ...

    def texts(self) -> list[str]: ...


class TuningRound(NamedTuple):
    weights: Reals
    bleu: float
    length_ratio: float


def best_round(rounds: Sequence[TuningRound]) -> int:
    """Return the index of the earliest round with the highest BLEU."""
    return int(np.argmax([result.bleu for result in rounds]))


def tune(
    decode: Callable[[Reals, int], Iterable[NBest]],
    references: Sequence[str],
    start: Reals,
    tunable: NDArray[np.bool_],
    *,
    rounds: int,
    nbest: int,
    optimizer: str = "mert",
    seed: int = 0,
    other_starts: Sequence[Reals] = (),
) -> list[TuningRound]:
    """Decode with `start`, then with at most `rounds` new weight vectors; return every result.

    `decode(weights, size)` gives one list for each reference. `other_starts` are decoded after
    `start`, as part of round 0, and the climb begins at the best of them all.
    """
    pool = CandidatePool(references)

    def run_round(number: int, weights: Reals) -> TuningRound:
        totals = np.zeros(STATISTICS)
        for sentence, nbest_list in enumerate(decode(weights, nbest if number < rounds else 1)):
            totals += pool.add(sentence, nbest_list.texts(), nbest_list.features)[0]
        result = TuningRound(weights, bleu(totals), _length_ratio(totals))
        logger.info(
            "Tuning round %d of %d: BLEU %.2f, length ratio %.3f", number, rounds, *result[1:]
        )
        return result

    history = [run_round(0, weights) for weights in (start, *other_starts)]
    radius = INITIAL_RADIUS
    for number in range(1, rounds + 1):
        best = history[best_round(history)]
        candidates = pool.candidates()
        weights = OPTIMIZERS[optimizer](
            candidates, best.weights, tunable, radius=radius, seed=seed + number
        )
        predicted = candidates.statistics[candidates.best_rows(weights)].sum(axis=0)
        if bleu(predicted) < candidates.bleu(best.weights) + MIN_PREDICTED_GAIN:
            break
        moving = tunable & (candidates.spreads() > 0)
        result = run_round(number, _rescale(weights, start, moving))
        history.append(result)
        mispredicted = abs(result.length_ratio - _length_ratio(predicted)) > MAX_LENGTH_ERROR
        if mispredicted or result.bleu < best.bleu:
            radius /= 2
    return history


def _length_ratio(totals: Reals) -> float:
    return float(totals[LENGTH] / max(totals[REFERENCE_LENGTH], 1))


def _rescale(weights: Reals, start: Reals, moving: NDArray[np.bool_]) -> Reals:
    """Keep the starting weights' scale, since the beam's threshold is an absolute score."""
    start_norm, norm = np.abs(start[moving]).sum(), np.abs(weights[moving]).sum()
    return (
        np.where(moving, weights * start_norm / norm, weights) if start_norm and norm else weights
    )
