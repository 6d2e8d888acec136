"""One word's binary maximum-entropy classifiers, one for each class against all the others.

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

MOST_PASSES = 30
TOLERANCE = 0.03
"""Training ends when, over an example's classes, q and the model differ by this on average."""


class Inputs(NamedTuple):
    ids: Ragged
    """Each example's binary features, numbered from 0."""
    slots: Ragged
    slot_vectors: NDArray[np.int32]
    """For each of `slots.values`, its row of `vectors`."""
    vectors: Floats
    """None is longer than 1."""


class Weights(NamedTuple):
    biases: Floats
    of_ids: Floats
    """By feature and class."""
    of_slots: Floats
    """By slot, class and dimension."""


def fit(
    inputs: Inputs,
    labels: NDArray[np.int32],
    counts: np.ndarray,
    regularization: float,
    tolerance: float = TOLERANCE,
) -> Weights:
    """The penalty draws each bias to its class's share of `counts`, not to zero. So a word with
    little evidence gets its most frequent translation."""
    classes = len(counts)
    features, slots = (each.values.max(initial=-1) + 1 for each in (inputs.ids, inputs.slots))
    weights = Weights(
        np.log((counts + 0.5) / (counts.sum() - counts + 0.5)).astype(np.float32),
        np.zeros((features, classes), np.float32),
        np.zeros((slots, classes, inputs.vectors.shape[1]), np.float32),
    )
    estimates = np.eye(classes, dtype=np.float32)[labels]
    order, scratch = np.arange(len(labels)), np.empty(classes, np.float32)
    for number in range(MOST_PASSES):
        gap = _run_pass(inputs, weights, estimates, order, scratch, 1 / regularization, number)
        if gap < tolerance * len(labels):
            break
    return weights


@njit(cache=True, nogil=True, fastmath=True, error_model="numpy", _nrt=False)
def _run_pass(
    inputs: Inputs,
    weights: Weights,
    estimates: Floats,
    order: NDArray[np.int64],
    scores: Floats,
    cost: float,
    seed: int,
) -> float:
    ids, slots, slot_vectors, vectors = inputs
    biases, of_ids, of_slots = weights
    classes, dimensions, gap = len(biases), vectors.shape[1], 0.0
    digest = mix(HASH_SEED, seed)
    for turn in range(len(order)):
        digest = mix(digest, turn)
        drawn = turn + slot_of(digest, len(order) - turn)
        example = order[drawn]
        order[drawn], order[turn] = order[turn], example
        features = ids.values[ids.offsets[example] : ids.offsets[example + 1]]
        start, end = slots.offsets[example], slots.offsets[example + 1]

        squared_norm = 1 + len(features)  # at most; the bias is a feature too
        for label in range(classes):
            scores[label] = biases[label]
        for feature in features:
            for label in range(classes):
                scores[label] += of_ids[feature, label]
        for place in range(start, end):
            block, vector = of_slots[slots.values[place]], vectors[slot_vectors[place]]
            for other in range(start, end):
                squared_norm += slots.values[other] == slots.values[place]
            for label in range(classes):
                product = np.float32(0)
                for dimension in range(dimensions):
                    product += block[label, dimension] * vector[dimension]
                scores[label] += product

        # Each class's score gives way to the step of its weights.
        for label in range(classes):
            model = 1 / (1 + math.exp(min(-scores[label], np.float32(50))))
            estimate = estimates[example, label]
            # With the sigmoid's steepest slope between the two, the step never overshoots.
            steepest = min(max(0.5, min(model, estimate)), max(model, estimate))
            move = (model - estimate) / (1 + cost * squared_norm * steepest * (1 - steepest))
            if abs(move) < 1e-4:  # most classes of most examples
                move = 0.0
            gap += abs(model - estimate)
            estimates[example, label] += move
            scores[label] = -cost * move
            biases[label] += scores[label]

        for feature in features:
            for label in range(classes):
                of_ids[feature, label] += scores[label]
        for place in range(start, end):
            block, vector = of_slots[slots.values[place]], vectors[slot_vectors[place]]
            for label in range(classes):
                step = scores[label]
                if step != 0:
                    for dimension in range(dimensions):
                        block[label, dimension] += step * vector[dimension]
    return gap
