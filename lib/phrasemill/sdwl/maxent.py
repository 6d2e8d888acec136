"""Trains one word's binary maximum-entropy classifiers, one for each class against the others.

Each minimises the examples' log loss plus `regularization / 2` times its squared weights, by
stochastic dual coordinate ascent. An example has an estimate q of its probability for each class,
and the weights are always the sum over the examples of (label - q) * features / regularization.
A step moves q towards the model's own probability; at the minimum the two agree. There is no
learning rate, and all classes share a pass over the examples.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from phrasemill.kernels.hashing import HASH_SEED, mix, slot_of
from phrasemill.kernels.jit import njit
from phrasemill.kernels.ragged import Ragged

Floats = NDArray[np.float32]

MAX_EPOCHS = 30
TOLERANCE = 0.03
"""Training stops when |q - model|, summed over the classes, averages less than this per example."""


class MaxentInputs(NamedTuple):
    ids: Ragged
    """Each example's binary features, numbered from 0."""
    slots: Ragged
    slot_vectors: NDArray[np.int32]
    """For each of `slots.values`, its row of `vectors`."""
    vectors: Floats
    """The word vectors, each with a norm of at most 1."""


class MaxentWeights(NamedTuple):
    biases: Floats
    feature_weights: Floats
    """Indexed by feature and class."""
    slot_weights: Floats
    """Indexed by slot, class and dimension."""


def fit(
    inputs: MaxentInputs,
    labels: NDArray[np.int32],
    counts: np.ndarray,
    regularization: float,
    tolerance: float = TOLERANCE,
) -> MaxentWeights:
    """Train the classifiers of one word.

    The L2 penalty pulls each bias towards the log odds of its class in `counts`, not towards zero.
    So a word with little evidence gets its most frequent translation.
    """
    classes = len(counts)
    features, slots = (column.values.max(initial=-1) + 1 for column in (inputs.ids, inputs.slots))
    weights = MaxentWeights(
        np.log((counts + 0.5) / (counts.sum() - counts + 0.5)).astype(np.float32),
        np.zeros((features, classes), np.float32),
        np.zeros((slots, classes, inputs.vectors.shape[1]), np.float32),
    )
    estimates = np.eye(classes, dtype=np.float32)[labels]
    order, scratch = np.arange(len(labels)), np.empty(classes, np.float32)
    for epoch in range(MAX_EPOCHS):
        gap = _run_epoch(inputs, weights, estimates, order, scratch, 1 / regularization, epoch)
        if gap < tolerance * len(labels):
            break
    return weights


@njit(cache=True, nogil=True, fastmath=True, error_model="numpy", _nrt=False)
def _run_epoch(
    inputs: MaxentInputs,
    weights: MaxentWeights,
    estimates: Floats,
    order: NDArray[np.int64],
    scores: Floats,
    cost: float,
    seed: int,
) -> float:
    """Run one epoch in shuffled order. Return the sum of |q - model| over examples and classes."""
    ids, slots, slot_vectors, vectors = inputs
    biases, feature_weights, slot_weights = weights
    classes, dimensions, gap = len(biases), vectors.shape[1], 0.0
    digest = mix(HASH_SEED, seed)
    for iteration in range(len(order)):
        digest = mix(digest, iteration)
        drawn = iteration + slot_of(digest, len(order) - iteration)
        example = order[drawn]
        order[drawn], order[iteration] = order[iteration], example
        features = ids.values[ids.offsets[example] : ids.offsets[example + 1]]
        start, end = slots.offsets[example], slots.offsets[example + 1]

        squared_norm = 1 + len(features)  # an upper bound; the 1 is for the bias
        for label in range(classes):
            scores[label] = biases[label]
        for feature in features:
            for label in range(classes):
                scores[label] += feature_weights[feature, label]
        for index in range(start, end):
            block, vector = slot_weights[slots.values[index]], vectors[slot_vectors[index]]
            for other in range(start, end):
                squared_norm += slots.values[other] == slots.values[index]
            for label in range(classes):
                product = np.float32(0)
                for dimension in range(dimensions):
                    product += block[label, dimension] * vector[dimension]
                scores[label] += product

        # From here on, `scores` is reused for the step size of each class's weights.
        for label in range(classes):
            model = 1 / (1 + math.exp(min(-scores[label], np.float32(50))))
            estimate = estimates[example, label]
            # The step uses the sigmoid's steepest slope between the two, so it never overshoots.
            steepest = min(max(0.5, min(model, estimate)), max(model, estimate))
            delta = (model - estimate) / (1 + cost * squared_norm * steepest * (1 - steepest))
            if abs(delta) < 1e-4:  # most classes of most examples
                delta = 0.0
            gap += abs(model - estimate)
            estimates[example, label] += delta
            scores[label] = -cost * delta
            biases[label] += scores[label]

        for feature in features:
            for label in range(classes):
                feature_weights[feature, label] += scores[label]
        for index in range(start, end):
            block, vector = slot_weights[slots.values[index]], vectors[slot_vectors[index]]
            for label in range(classes):
                step = scores[label]
                if step != 0:
                    for dimension in range(dimensions):
                        block[label, dimension] += step * vector[dimension]
    return gap
