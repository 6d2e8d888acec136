"""Fits a log-linear distribution over each n-best list to a target one, by cross-entropy.

Rows `offsets[k]:offsets[k + 1]` are list k. The loss is convex. Without regularisation, each
feature has the same expectation under both distributions at the minimum (Koehn 2003, equation 3.7).
"""

from typing import NamedTuple

import numpy as np

from phrasemill.rerank.bleu import Integers, Reals

OUTLIER_LIMIT = 10
"""Values are clipped to this many typical deviations from their list's median."""


def normalized(masses: Reals, offsets: Integers) -> Reals:
    return masses / _repeat_per_row(np.add.reduceat(masses, offsets[:-1]), offsets)


def log_softmax(scores: Reals, offsets: Integers) -> Reals:
    """Return log probabilities within each list; equations 3.5 and 3.6."""
    shifted = scores - _repeat_per_row(np.maximum.reduceat(scores, offsets[:-1]), offsets)
    return shifted - _repeat_per_row(
        np.log(np.add.reduceat(np.exp(shifted), offsets[:-1])), offsets
    )


class CrossEntropyLoss(NamedTuple):
    features: Reals
    offsets: Integers
    target: Reals
    """The target distribution. Its sum over a list is the weight of that list."""
    regularization: float

    def loss_and_gradient(self, weights: Reals) -> tuple[float, Reals]:
        log_probabilities = self._log_probabilities(weights)
        loss = (
            -(self.target * log_probabilities).sum() + self.regularization / 2 * (weights**2).sum()
        )
        gradient = np.einsum(
            "c,cf->f", np.exp(log_probabilities) * self._masses() - self.target, self.features
        )
        return float(loss), gradient + self.regularization * weights

    def hessian(self, weights: Reals) -> Reals:
        probabilities = np.exp(self._log_probabilities(weights))[:, None]
        means = np.add.reduceat(self.features * probabilities, self.offsets[:-1])
        centred = self.features - _repeat_per_row(means, self.offsets)
        centred *= np.sqrt(probabilities * self._masses()[:, None])
        covariance: Reals = centred.T @ centred
        return covariance + self.regularization * np.eye(len(weights))

    def _masses(self) -> Reals:
        return _repeat_per_row(np.add.reduceat(self.target, self.offsets[:-1]), self.offsets)

    def _log_probabilities(self, weights: Reals) -> Reals:
        return log_softmax(np.einsum("cf,f->c", self.features, weights), self.offsets)


def without_outliers(features: Reals, offsets: Integers) -> Reals:
    """Return clipped deviations from each list's median; 3.5.4 describes the harm of outliers."""
    lists = np.split(features, offsets[1:-1])
    medians = np.array([np.sort(rows, axis=0)[len(rows) // 2] for rows in lists])
    deviations = features - _repeat_per_row(medians, offsets)
    deviations[np.abs(deviations) < 1e-6] = 0
    sizes = [np.abs(column[column != 0]) for column in deviations.T]
    limits = OUTLIER_LIMIT * np.array(
        [np.median(nonzero) if len(nonzero) else 0.0 for nonzero in sizes]
    )
    return np.clip(deviations, -limits, limits)


def fit(features: Reals, offsets: Integers, target: Reals, regularization: float) -> Reals:
    """Return the weights that minimise the loss. A feature that changes no ranking gets zero.

    For the L2 penalty, each feature is scaled by the root mean square of its nonzero deviations.
    Units therefore do not matter, and a feature that seldom differs needs as much evidence as any
    other.
    """
    from scipy.optimize import minimize

    deviations = without_outliers(features, offsets)
    scales = np.sqrt((deviations**2).sum(axis=0) / np.maximum((deviations != 0).sum(axis=0), 1))
    weights, varies = np.zeros(len(scales)), scales > 0
    if varies.any():
        scaled = np.ascontiguousarray(deviations[:, varies] / scales[varies])
        objective = CrossEntropyLoss(scaled, offsets, target, regularization)
        result = minimize(
            objective.loss_and_gradient,
            weights[varies],
            jac=True,
            hess=objective.hessian,
            method="trust-exact",
            options={"gtol": 1e-6, "maxiter": 200},
        )
        weights[varies] = np.round(result.x, 7) / scales[varies]
    return weights


def _repeat_per_row(values: Reals, offsets: Integers) -> Reals:
    return np.repeat(values, np.diff(offsets), axis=0)
