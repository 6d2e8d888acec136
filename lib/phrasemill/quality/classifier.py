"""Learns to tell good pairs from each kind of bad one, from a corpus that holds both unlabelled.

The model is a multinomial logistic regression with a class for each fault. Each feature enters
through ramps between its quantiles, whose weights are not negative. So a worse feature never gives
a better score, even where the made-up pairs are unlike the real ones.

The corpus's pairs stand for the good class. Each round estimates how many of them are bad, and the
next one all but leaves out so many of the worst.
"""

from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.optimize import minimize
from scipy.special import expit, logsumexp, softmax

ROUNDS = 3
BAD_SHARE_LIMITS = (0.1, 0.7)
"""The lower limit makes a clean corpus still reject a plain fault."""
_PLAIN_SHARE = 0.65
"""This share of the made-up pairs is taken to score lower than any good pair."""
_CUT_SHARPNESS = 2
_QUANTILES = (0, 0.5, 0.8, 0.95, 0.995)
_L2 = 2e-4
_STEPS = 60
_EM_STEPS = 30
_ASSUMED_WEIGHT = 0.3


class Examples(NamedTuple):
    """The rows of the real pairs come first, and then those of the made-up ones."""

    classes: np.ndarray
    """0 for a real pair, and from 1 for the faults."""
    origins: np.ndarray
    """The row of the real pair that each was made from; its own for a real one."""

    def weights(self, log_odds: np.ndarray, shares: np.ndarray) -> np.ndarray:
        """Weigh each class by its share, and each row by the chance that its origin is good."""
        good = expit(log_odds[self.origins]) + 1e-9
        return good * shares[self.classes] / np.bincount(self.classes, good)[self.classes]


class Ramps(NamedTuple):
    """Each rises from 0 to 1 as its feature goes from `low` to `high`."""

    feature: np.ndarray
    low: np.ndarray
    high: np.ndarray

    def apply(self, features: np.ndarray) -> sparse.csr_array:
        """A sparse matrix, whose products do not depend on the other rows or on threads."""
        ramps = (features[:, self.feature] - self.low) / (self.high - self.low)
        return sparse.csr_array(ramps.clip(0, 1).astype(np.float32))


class Classifier(NamedTuple):
    ramps: Ramps
    weights: np.ndarray  # (ramp, class)
    intercepts: np.ndarray
    shares: np.ndarray
    """Of each class in the corpus."""

    def log_odds(self, features: np.ndarray) -> np.ndarray:
        """The log of the odds that each pair is good."""
        logits = self.ramps.apply(features) @ self.weights + self.intercepts
        return _log_odds(logits, self.shares)


def train_classifier(features: np.ndarray, examples: Examples) -> Classifier:
    ramps = _choose_ramps(features)
    inputs, is_real = ramps.apply(features), examples.classes == 0
    present = np.bincount(examples.classes)[1:] > 0
    balanced = np.append(1, present / present.sum()) / 2
    trust, weights = np.zeros(len(features)), None
    for _ in range(ROUNDS):
        row_weights = examples.weights(trust, balanced)
        weights, intercepts = fit_logistic(inputs, examples.classes, row_weights, weights)
        # Without the classes' shares in training, the logits are log likelihood ratios.
        intercepts = intercepts - np.log(balanced.clip(min=1e-9))
        logits = inputs @ weights + intercepts
        mix = _estimate_mix(logits[is_real], balanced)
        scores = _log_odds(logits, mix)
        bad = _estimate_bad_share(scores, is_real, examples.weights(trust, mix))
        shares = np.append(1 - bad, bad * mix[1:] / mix[1:].sum())
        trust = _CUT_SHARPNESS * (scores - np.quantile(scores[is_real], bad))
    assert weights is not None
    return Classifier(ramps, weights, intercepts, shares)


def fit_logistic(
    inputs: sparse.csr_array,
    classes: np.ndarray,
    row_weights: np.ndarray,
    start: np.ndarray | None = None,
    penalty: float = _L2,
) -> tuple[np.ndarray, np.ndarray]:
    """Return weights of at least 0 by input and class, and intercepts. Those of class 0 are 0."""
    size, rows = classes.max() + 1, np.arange(len(classes))
    centre = (inputs.T @ row_weights / row_weights.sum())[:, None]

    def unpack(parameters: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        table = np.pad(parameters.reshape(-1, size - 1), ((0, 0), (1, 0)))
        return table[1:], table[0] - (centre * table[1:]).sum(axis=0)

    def loss(parameters: np.ndarray) -> tuple[float, np.ndarray]:
        weights, intercepts = unpack(parameters)
        errors = softmax(inputs @ weights.astype(np.float32) + intercepts, axis=1)
        value = -(row_weights * np.log(errors[rows, classes] + 1e-300)).sum()
        errors[rows, classes] -= 1
        errors *= row_weights[:, None]
        totals = errors.sum(axis=0)
        slopes = inputs.T @ errors.astype(np.float32) - centre * totals + penalty * weights
        return value + penalty / 2 * (weights**2).sum(), np.vstack([totals, slopes])[:, 1:].ravel()

    initial = np.zeros((inputs.shape[1] + 1, size - 1))
    if start is not None:
        initial[1:] = start[:, 1:]
    bounds = [(None, None)] * (size - 1) + [(0, None)] * initial[1:].size
    options = {"maxiter": _STEPS, "ftol": 1e-5}
    fitted = minimize(
        loss, initial.ravel(), jac=True, method="L-BFGS-B", bounds=bounds, options=options
    )
    return unpack(fitted.x)


def _choose_ramps(features: np.ndarray) -> Ramps:
    knots = np.quantile(features, _QUANTILES, axis=0)
    step, feature = np.nonzero(np.diff(knots, axis=0) > 1e-6)
    return Ramps(feature, knots[step, feature], knots[step + 1, feature])


def _weighted(logits: np.ndarray, shares: np.ndarray) -> np.ndarray:
    with np.errstate(divide="ignore"):
        return logits + np.log(shares)


def _log_odds(logits: np.ndarray, shares: np.ndarray) -> np.ndarray:
    joint = _weighted(logits, shares)
    return joint[:, 0] - logsumexp(joint[:, 1:], axis=1)


def _estimate_mix(logits: np.ndarray, assumed: np.ndarray) -> np.ndarray:
    """Estimate the classes' shares among these pairs by EM, drawn towards the assumed ones.

    It tells which faults are common. Their sum is too low, since the good class has learned them.
    """
    shares = assumed
    for _ in range(_EM_STEPS):
        found = softmax(_weighted(logits, shares), axis=1).mean(axis=0)
        shares = (1 - _ASSUMED_WEIGHT) * found + _ASSUMED_WEIGHT * assumed
    return shares


def _estimate_bad_share(scores: np.ndarray, is_real: np.ndarray, weights: np.ndarray) -> float:
    """Count the real pairs that are plainly bad, and scale up as for the made-up ones."""
    made_up, weights = scores[~is_real], weights[~is_real]
    plain = np.quantile(made_up, _PLAIN_SHARE, weights=weights, method="inverted_cdf")
    return float(np.clip((scores[is_real] <= plain).mean() / _PLAIN_SHARE, *BAD_SHARE_LIMITS))
