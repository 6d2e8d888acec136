"""Which phrase pairs stay: by significance, and by rank among the translations of a source phrase.

Significance is that of Johnson, Martin, Foster and Kuhn (2007), on extracted occurrences.
"""

import math

import numpy as np

from phrasemill.kernels.jit import njit

_EPSILON = 0.01


def significance_threshold(setting: float | str, occurrences: int) -> float:
    """The least -ln p to keep. Alpha is that of a pair whose phrases occur once, together."""
    if isinstance(setting, str):
        sign = {"alpha+epsilon": 1, "alpha-epsilon": -1}[setting]
        return math.log(max(occurrences, 1)) + sign * _EPSILON
    return setting


def among_best(
    group: np.ndarray, probability: np.ndarray, lexical: np.ndarray, limit: int
) -> np.ndarray:
    """Mark the `limit` most probable rows of each group; `group` is sorted.

    Ties go to the higher lexical weight, then to the earlier row.
    """
    keep = np.ones(len(group), np.bool_)
    crowded = np.flatnonzero(np.bincount(group)[group] > limit)
    group = group[crowded]
    order = np.lexsort((-lexical[crowded], -probability[crowded], group))
    keep[crowded[order]] = np.arange(len(group)) - np.searchsorted(group, group) < limit
    return keep


@njit(cache=True, nogil=True)
def significance(
    joint: np.ndarray, source: np.ndarray, target: np.ndarray, total: int
) -> np.ndarray:
    """-ln p of Fisher's exact test: how unlikely `joint` or more meetings are by chance."""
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
    # Below the mean it is the other tail whose terms fall: that of meeting any other target.
    other = _log_falling_tail(source - joint + 1, source, total - target, total)
    return math.log1p(-math.exp(other))


@njit(cache=True, nogil=True)
def _log_falling_tail(joint: int, source: int, target: int, total: int) -> float:
    """ln P(X >= joint) of the hypergeometric distribution, each term from the one before."""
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
