"""Prunes the phrase table by significance, and to the top n translations of each source phrase.

Significance pruning is that of Johnson, Martin, Foster and Kuhn (2007), applied to the counts of
extracted occurrences.
"""

import math

import numpy as np

from phrasemill.kernels.jit import njit

_EPSILON = 0.01


def significance_threshold(setting: float | str, occurrences: int) -> float:
    """Return the lowest -ln p to keep. Alpha is the score of a pair whose three counts are 1."""
    if isinstance(setting, str):
        sign = {"alpha+epsilon": 1, "alpha-epsilon": -1}[setting]
        return math.log(max(occurrences, 1)) + sign * _EPSILON
    return setting


def top_n_mask(
    group: np.ndarray, probability: np.ndarray, lexical: np.ndarray, limit: int
) -> np.ndarray:
    """Mark the `limit` most probable rows of each group. `group` must be sorted.

    Ties go to the higher lexical weight, then to the earlier row.
    """
    keep = np.ones(len(group), np.bool_)
    over_limit = np.flatnonzero(np.bincount(group)[group] > limit)
    group = group[over_limit]
    order = np.lexsort((-lexical[over_limit], -probability[over_limit], group))
    keep[over_limit[order]] = np.arange(len(group)) - np.searchsorted(group, group) < limit
    return keep


@njit(cache=True, nogil=True)
def significance(
    joint: np.ndarray, source: np.ndarray, target: np.ndarray, total: int
) -> np.ndarray:
    """Return -ln p of Fisher's exact test: p is the chance of `joint` or more co-occurrences."""
    result = np.empty(len(joint))
    for row in range(len(joint)):
        result[row] = -_log_upper_tail(joint[row], source[row], target[row], total)
    return result


@njit(cache=True, nogil=True)
def _log_upper_tail(joint: int, source: int, target: int, total: int) -> float:
    if joint <= source + target - total:
        return 0.0
    if joint * float(total) >= source * float(target):
        return _log_falling_tail(joint, source, target, total)
    # Below the mean the terms of this tail rise at first, so sum its complement. That is an upper
    # tail too: of the co-occurrences of the source phrase with all other target phrases.
    complement = _log_falling_tail(source - joint + 1, source, total - target, total)
    return math.log1p(-math.exp(complement))


@njit(cache=True, nogil=True)
def _log_falling_tail(joint: int, source: int, target: int, total: int) -> float:
    """Return the hypergeometric ln P(X >= joint), computing each term from the previous one."""
    first = (
        _log_choose(source, joint)
        + _log_choose(total - source, target - joint)
        - _log_choose(total, target)
    )
    term = tail = 1.0
    for seen in range(joint, min(source, target)):
        term *= (source - seen) / (seen + 1)
        term *= (target - seen) / (total - source - target + seen + 1)
        tail += term
        if term < 1e-12 * tail:
            break
    return first + math.log(tail)


@njit(cache=True, nogil=True)
def _log_choose(size: int, chosen: int) -> float:
    return math.lgamma(size + 1.0) - math.lgamma(chosen + 1.0) - math.lgamma(size - chosen + 1.0)
