"""Bootstrap resampling of a test set: confidence intervals and a paired test (Koehn 2004)."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

Reals = NDArray[np.float64]


def resample_scores(
    statistics: Reals, score: Callable[[Reals], float], samples: int, seed: int
) -> Reals:
    """Score test sets drawn with replacement. One seed draws the same sets for every system."""
    generator = np.random.default_rng(seed)
    size = len(statistics)
    draws = (
        np.bincount(generator.integers(size, size=size), minlength=size) for _ in range(samples)
    )
    return np.array([score(counts @ statistics) for counts in draws])


def interval(scores: Reals) -> tuple[float, float]:
    """Return the 95% confidence interval, by percentiles."""
    low, high = np.percentile(scores, [2.5, 97.5])
    return float(low), float(high)


def p_value(differences: Reals, observed: float) -> float:
    """Estimate how often resampling moves the difference of two systems by as much as `observed`.

    The test is two-sided, and shifts the resampled differences to a mean of zero.
    """
    as_large = np.abs(differences - differences.mean()) >= abs(observed)
    return float((as_large.sum() + 1) / (len(differences) + 1))
