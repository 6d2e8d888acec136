"""The distortion of Models 3 and 4: where the generated words are placed.

A *cept* is a given word with the words that it generates. Model 4 places its first word, the head,
by a jump from the centre of the cept before, and each further word by a jump from the last. Model 3
places every word by its distance from the diagonal.

A distribution has a bucket for each jump from -WINDOW to WINDOW. The two outer buckets also hold
all longer jumps, and share their probability among them geometrically.
"""

import math
from typing import NamedTuple

import numpy as np

from phrasemill.kernels.compiled import inlined

WINDOW = 20
BUCKETS = 2 * WINDOW + 1
DECAY = 0.9
NO_CELL = -1
_LOG_DECAY = math.log(DECAY)


class Cepts(NamedTuple):
    """Working memory. The first four are by given word, and `cells` by generated word."""

    size: np.ndarray
    position_sum: np.ndarray
    head: np.ndarray
    last: np.ndarray
    cells: np.ndarray  # the flat index of the word's jump in Model 4's table, or `NO_CELL`


def new_cepts(longest: int) -> Cepts:
    return Cepts(*np.zeros((len(Cepts._fields), longest), np.int64))


def model4_shape(class_count: int) -> tuple[int, int, int]:
    """The shape of one direction's table: (context, class of the placed word, bucket).

    The context of a head is the class of the given word of the cept before, or `class_count` for
    the first cept. That of any other word is `class_count + 1`.
    """
    return class_count + 2, class_count, BUCKETS


def log_jumps(probabilities: np.ndarray) -> np.ndarray:
    """Turn the probabilities of buckets into the flat logarithms of each one's shortest jump."""
    shares = np.ones(BUCKETS)
    shares[[0, -1]] = 1 - DECAY
    with np.errstate(divide="ignore"):
        return np.log(probabilities * shares).ravel()


@inlined
def bucket(jump: int) -> int:
    return min(max(jump, -WINDOW), WINDOW) + WINDOW


@inlined
def _log_tail(jump: int) -> float:
    return _LOG_DECAY * max(abs(jump) - WINDOW, 0)


@inlined
def diagonal(position: int, given_length: int, generated_length: int) -> int:
    """The generated position that lies opposite a given one."""
    return (2 * position + 1) * generated_length // (2 * given_length)


@inlined
def model3_distortion(table: np.ndarray, opposite: int, row: np.ndarray) -> None:
    """Fill `row` with log d(j | i, l, m), which is normalised over the sentence's positions."""
    total = 0.0
    for j in range(len(row)):
        row[j] = table[bucket(j - opposite)] + _log_tail(j - opposite)
        total += math.exp(row[j])
    total = math.log(total)
    for j in range(len(row)):
        row[j] -= total


@inlined
def model4_distortion(
    table: np.ndarray,
    class_count: int,
    given_classes: np.ndarray,
    generated_classes: np.ndarray,
    alignment: np.ndarray,
    cepts: Cepts,
) -> float:
    """Return the log probability of all jumps, and leave their places in `cepts.cells`.

    `alignment` has a given position for each generated word, or `len(given_classes)` for NULL.
    """
    null, score = len(given_classes), 0.0
    for i in range(null):
        cepts.size[i] = cepts.position_sum[i] = 0
    for j in range(len(generated_classes)):
        i = alignment[j]
        if i == null:
            cepts.cells[j] = NO_CELL
            continue
        if cepts.size[i]:
            jump = j - cepts.last[i]
            cell = ((class_count + 1) * class_count + generated_classes[j]) * BUCKETS + bucket(jump)
            cepts.cells[j] = cell
            score += table[cell] + _log_tail(jump)
        else:
            cepts.head[i] = j
        cepts.last[i] = j
        cepts.size[i] += 1
        cepts.position_sum[i] += j
    centre, context = -1, class_count
    for i in range(null):
        size = cepts.size[i]
        if size:
            j = cepts.head[i]
            cell = (context * class_count + generated_classes[j]) * BUCKETS + bucket(j - centre)
            cepts.cells[j] = cell
            score += table[cell] + _log_tail(j - centre)
            centre = j if size == 1 else (cepts.position_sum[i] + size - 1) // size
            context = given_classes[i]
    return score
