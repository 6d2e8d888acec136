"""Computes BLEU for the optimisers, from ten sufficient statistics that add up over a corpus.

The statistics of a candidate are its clipped matches of orders 1 to 4, its n-gram counts of orders
1 to 4, its length and the reference length. Scores equal sacrebleu's on the same tokens, on a scale
from 0 to 100.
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
    """Return a row for each candidate translation of a sentence. Tokens are joined by one space."""
    reference_tokens = [token for token in reference.split(" ") if token]
    vocabulary = pa.array(list(dict.fromkeys(reference_tokens)), pa.string())
    tokens = pc.split_pattern(pa.array([" ".join(reference_tokens), *candidates], pa.string()), " ")
    ids = pc.index_in(tokens.flatten(), vocabulary).fill_null(-1).to_numpy().astype(np.int64)
    starts = tokens.offsets.to_numpy().astype(np.int64)
    lengths = np.diff(starts) * np.array([bool(reference_tokens), *map(bool, candidates)])
    statistics = np.zeros((len(candidates), STATISTICS))
    # State 0 is the empty n-gram.
    successors = np.zeros((1 + ORDERS * len(reference_tokens), len(vocabulary)), np.int32)
    _count_matches(ids, starts, lengths, successors, statistics)
    return statistics


@njit(cache=True, nogil=True)
def bleu(totals: Reals) -> float:
    """Return the BLEU of summed statistics, with sacrebleu's exponential smoothing.

    The first order without a match counts as 1/2 of a match, the second as 1/4, and so on.
    """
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
    if totals[LENGTH] < totals[REFERENCE_LENGTH]:  # the brevity penalty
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
    """Count clipped n-gram matches. Text 0 is the reference, whose n-grams are put in a trie."""
    reference_counts = np.zeros(len(successors), np.int64)
    candidate_counts = np.zeros(len(successors), np.int64)
    states = 1
    for first in range(lengths[0]):
        state = 0
        for position in range(first, min(first + ORDERS, lengths[0])):
            if successors[state, ids[position]] == 0:
                successors[state, ids[position]] = states
                states += 1
            state = successors[state, ids[position]]
            reference_counts[state] += 1
    for text in range(1, len(lengths)):
        for state in range(states):
            candidate_counts[state] = 0
        stop = starts[text] + lengths[text]
        for first in range(starts[text], stop):
            state = 0
            for position in range(first, min(first + ORDERS, stop)):
                if ids[position] < 0 or successors[state, ids[position]] == 0:
                    break
                state = successors[state, ids[position]]
                candidate_counts[state] += 1
                if candidate_counts[state] <= reference_counts[state]:
                    statistics[text - 1, position - first] += 1
        for order in range(ORDERS):
            statistics[text - 1, ORDERS + order] = max(0, lengths[text] - order)
        statistics[text - 1, LENGTH] = lengths[text]
        statistics[text - 1, REFERENCE_LENGTH] = lengths[0]
