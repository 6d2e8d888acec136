"""BLEU for optimisers: ten numbers a candidate, which add up over a corpus.

They are the clipped matches of orders 1 to 4, the n-grams of orders 1 to 4, the candidate's length
and the reference's. Scores equal sacrebleu's on the same tokens, on a scale from 0 to 100.
"""

import math
from collections.abc import Sequence

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from phrasemill.kernels.jit import njit

Reals = NDArray[np.float64]
Integers = NDArray[np.int64]

ORDERS = 4
LENGTH = 8
REFERENCE_LENGTH = 9
STATISTICS = 10


def bleu_statistics(candidates: Sequence[str], reference: str) -> Reals:
    """One row for each candidate translation of a sentence. Tokens are joined by one space."""
    wanted = [token for token in reference.split(" ") if token]
    known = pa.array(list(dict.fromkeys(wanted)), pa.string())
    tokens = pc.split_pattern(pa.array([" ".join(wanted), *candidates], pa.string()), " ")
    ids = pc.index_in(tokens.flatten(), known).fill_null(-1).to_numpy().astype(np.int64)
    starts = tokens.offsets.to_numpy().astype(np.int64)
    lengths = np.diff(starts) * np.array([bool(wanted), *map(bool, candidates)])
    statistics = np.zeros((len(candidates), STATISTICS))
    # State 0 is the empty n-gram.
    successors = np.zeros((1 + ORDERS * len(wanted), len(known)), np.int32)
    _count_matches(ids, starts, lengths, successors, statistics)
    return statistics


@njit(cache=True, nogil=True)
def bleu(totals: Reals) -> float:
    """BLEU of summed statistics; an order with no match counts as 1/2, 1/4... of one."""
    if totals[0] <= 0 or totals[2 * ORDERS - 1] <= 0:
        return 0.0
    precisions = 1.0
    smoothed = 1.0
    for order in range(ORDERS):
        matches = totals[order]
        if matches <= 0:
            smoothed /= 2
            matches = smoothed
        precisions *= matches / totals[ORDERS + order]
    score = 100 * math.sqrt(math.sqrt(precisions))
    if totals[LENGTH] < totals[REFERENCE_LENGTH]:
        score *= math.exp(1 - totals[REFERENCE_LENGTH] / totals[LENGTH])
    return score


@njit(cache=True, nogil=True)
def _count_matches(
    ids: Integers,
    starts: Integers,
    lengths: Integers,
    successors: NDArray[np.int32],
    statistics: Reals,
) -> None:
    """Text 0 is the reference, whose n-grams become a trie that the other texts walk."""
    allowed = np.zeros(len(successors), np.int64)
    used = np.zeros(len(successors), np.int64)
    states = 1
    for first in range(lengths[0]):
        state = 0
        for place in range(first, min(first + ORDERS, lengths[0])):
            if successors[state, ids[place]] == 0:
                successors[state, ids[place]] = states
                states += 1
            state = successors[state, ids[place]]
            allowed[state] += 1
    for text in range(1, len(lengths)):
        for state in range(states):
            used[state] = 0
        stop = starts[text] + lengths[text]
        for first in range(starts[text], stop):
            state = 0
            for place in range(first, min(first + ORDERS, stop)):
                if ids[place] < 0 or successors[state, ids[place]] == 0:
                    break
                state = successors[state, ids[place]]
                used[state] += 1
                if used[state] <= allowed[state]:
                    statistics[text - 1, place - first] += 1
        for order in range(ORDERS):
            statistics[text - 1, ORDERS + order] = max(0, lengths[text] - order)
        statistics[text - 1, LENGTH] = lengths[text]
        statistics[text - 1, REFERENCE_LENGTH] = lengths[0]
