"""RIBES (Isozaki et al. 2010) measures how well a translation's word order fits the reference's.

A word is matched to the reference through the shortest n-gram, ending or starting with it, that
occurs exactly once on both sides. The score is the share of matched pairs in the right order
(Kendall's tau, normalised), times precision ** 0.25, times the brevity penalty ** 0.10.
"""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

PRECISION_POWER = 0.25
BREVITY_POWER = 0.10

Integers = NDArray[np.int64]


def ribes(hypothesis: Sequence[str], reference: Sequence[str]) -> float:
    """Return one segment's score, from 0 to 1."""
    positions = match_words(hypothesis, reference)
    if len(positions) >= 2:
        in_order = np.triu(positions[:, None] < positions[None, :]).sum() / math.comb(
            len(positions), 2
        )
    else:
        in_order = float(len(positions) == len(reference) == 1)
    if not in_order:
        return 0.0
    precision = len(positions) / len(hypothesis)
    brevity_penalty = min(1.0, math.exp(1 - len(reference) / len(hypothesis)))
    return float(in_order * precision**PRECISION_POWER * brevity_penalty**BREVITY_POWER)


def match_words(hypothesis: Sequence[str], reference: Sequence[str]) -> Integers:
    """Return the reference position of each hypothesis word that has one."""
    if not hypothesis or not reference:
        return np.zeros(0, np.int64)
    numbers = {word: number for number, word in enumerate([*hypothesis, *reference])}
    hyp_ids, ref_ids = (
        np.array([numbers[word] for word in side]) for side in (hypothesis, reference)
    )
    left_lengths, left_positions = _unique_suffixes(hyp_ids, ref_ids)
    right_lengths, right_positions = (
        part[::-1] for part in _unique_suffixes(hyp_ids[::-1], ref_ids[::-1])
    )
    positions = np.where(
        left_lengths <= right_lengths, left_positions, len(ref_ids) - 1 - right_positions
    )
    matched: Integers = positions[np.minimum(left_lengths, right_lengths) <= len(hyp_ids)]
    return matched


def _unique_suffixes(hyp_ids: Integers, ref_ids: Integers) -> tuple[Integers, Integers]:
    """Find the shortest n-gram that ends at each hypothesis word and occurs once on each side.

    The results are its length and its end in the reference. Where there is no such n-gram, the
    length exceeds that of the hypothesis.
    """
    across, within = _common_suffixes(hyp_ids, ref_ids), _common_suffixes(hyp_ids, hyp_ids)
    np.fill_diagonal(within, 0)
    rows, positions = np.arange(len(hyp_ids)), across.argmax(axis=1)
    longest = across[rows, positions]
    across[rows, positions] = 0
    needed = np.maximum(across.max(axis=1), within.max(axis=1)) + 1
    return np.where(needed <= longest, needed, len(hyp_ids) + 1), positions


def _common_suffixes(first: Integers, second: Integers) -> Integers:
    """Cell (i, j) counts the equal words going back from first[i] and second[j]."""
    lengths = (first[:, None] == second[None, :]).astype(np.int64)
    for row in range(1, len(first)):
        lengths[row, 1:] *= lengths[row - 1, :-1] + 1
    return lengths
