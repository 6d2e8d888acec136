"""Finds a likely alignment of one sentence pair by hill climbing.

The neighbours of an alignment differ from it by a *move*, which links one generated word elsewhere,
or by a *swap* of two words' links. With l given words, a change of the word j is a number: up to l
it is the position to move to, where l is NULL, and l + 1 + k is the swap with the word k.

The probability of the generated sentence with an alignment is the product of NULL's insertions, the
fertilities, the translations and the distortion. Model 3 also has the factorial of each fertility,
since a cept's words may be placed in any order.
"""

import math
from typing import NamedTuple

import numpy as np

from phrasemill.ibm.distortion import (
    Cepts,
    diagonal,
    model3_distortion,
    model4_distortion,
    new_cepts,
)
from phrasemill.ibm.fertility import fill_null_insertion, log_fertility
from phrasemill.ibm.model import PreparedModel, log_translation
from phrasemill.kernels.compiled import inlined

MAX_LENGTH = 100
"""A pair with a longer side is not trained on, and keeps its first alignment."""

_MIN_GAIN = 1e-9
_LOG_FACTORIALS = np.array([math.lgamma(number + 1) for number in range(MAX_LENGTH + 1)])
_NEIGHBOUR = np.dtype([("word", np.int32), ("change", np.int32), ("odds", np.float64)], align=True)


class ClimbingOptions(NamedTuple):
    """The two limits are logarithms of a neighbour's probability over the present alignment's."""

    model: int  # 3 or 4; 0 takes the first alignment as it is
    min_scored: float = -7.0  # Model 4 skips a neighbour that is below this without its jumps
    min_counted: float = -7.0


class Climb(NamedTuple):
    """Working memory for one pair. The row after the given words is NULL's."""

    link_scores: np.ndarray  # (given, generated)
    fertility_scores: np.ndarray  # (given, fertility)
    given_classes: np.ndarray
    generated_classes: np.ndarray
    alignment: np.ndarray
    fertilities: np.ndarray
    cepts: Cepts
    neighbours: np.ndarray


def new_climb() -> Climb:
    size = MAX_LENGTH + 1
    return Climb(
        np.zeros((size, size)),
        np.zeros((size, size)),
        np.zeros(size, np.int32),
        np.zeros(size, np.int32),
        np.zeros(size, np.int64),
        np.zeros(size, np.int64),
        new_cepts(size),
        np.zeros(2 * size * size, _NEIGHBOUR),
    )


@inlined
def start_climb(
    climb: Climb, model: PreparedModel, given: np.ndarray, generated: np.ndarray, linked: np.ndarray
) -> None:
    """Take the pair's classes and its first alignment."""
    for i in range(len(given)):
        climb.given_classes[i] = model.classes[given[i]]
        climb.fertilities[i] = 0
    climb.fertilities[len(given)] = 0
    for j in range(len(generated)):
        climb.generated_classes[j] = model.classes[generated[j]]
        climb.alignment[j] = linked[j] if linked[j] >= 0 else len(given)
        climb.fertilities[climb.alignment[j]] += 1


@inlined
def fill_scores(
    climb: Climb,
    model: PreparedModel,
    direction: int,
    is_model3: bool,
    given: np.ndarray,
    generated: np.ndarray,
) -> None:
    """Tabulate all log probabilities but those of Model 4's jumps."""
    null, length = len(given), len(generated)
    for i in range(null + 1):
        word = given[i] if i < null else model.null_words[direction]
        links = climb.link_scores[i, :length]
        for j in range(length):
            links[j] = 0
        if is_model3 and i < null:
            model3_distortion(model.model3_jumps[direction], diagonal(i, null, length), links)
        for j in range(length):
            links[j] += log_translation(model, word, generated[j])
        for fertility in range(length + 1):
            orders = _LOG_FACTORIALS[fertility] if is_model3 else 0.0
            climb.fertility_scores[i, fertility] = (
                log_fertility(model.fertility, word, fertility) + orders
            )
    fill_null_insertion(model.null_probability[direction], length, climb.fertility_scores[null])


@inlined
def jump_score(climb: Climb, model: PreparedModel, direction: int, null: int, length: int) -> float:
    """Model 4's log distortion of the present alignment."""
    return model4_distortion(
        model.model4_jumps[direction],
        model.class_count,
        climb.given_classes[:null],
        climb.generated_classes[:length],
        climb.alignment,
        climb.cepts,
    )


@inlined
def apply_change(climb: Climb, null: int, j: int, change: int) -> int:
    """Change the alignment, and return the change that undoes it."""
    alignment, old = climb.alignment, climb.alignment[j]
    if change > null:
        other = change - null - 1
        alignment[j], alignment[other] = alignment[other], old
        return change
    alignment[j] = change
    climb.fertilities[old] -= 1
    climb.fertilities[change] += 1
    return old


@inlined
def _tabulated_gain(climb: Climb, null: int, j: int, change: int) -> float:
    """What a change adds to the tabulated scores; minus infinity if it changes nothing."""
    links, scores, old = climb.link_scores, climb.fertility_scores, climb.alignment[j]
    other = change - null - 1
    new = change if other < 0 else climb.alignment[other]
    if new == old or 0 <= other <= j:
        return -np.inf
    gain = links[new, j] - links[old, j]
    if other >= 0:
        return gain + links[old, other] - links[new, other]
    left, joined = climb.fertilities[old], climb.fertilities[new]
    gain += scores[old, left - 1] - scores[old, left]
    return gain + scores[new, joined + 1] - scores[new, joined]


@inlined
def climb_hill(
    climb: Climb,
    model: PreparedModel,
    direction: int,
    options: ClimbingOptions,
    null: int,
    length: int,
) -> int:
    """Give each word in turn its best change, until none is a gain.

    Returns the number of likely neighbours of the result, which are left in `climb.neighbours`.
    """
    is_model4 = options.model == 4
    floor = options.min_scored if is_model4 else options.min_counted
    jumps = jump_score(climb, model, direction, null, length) if is_model4 else 0.0
    j = found = unchanged = 0
    while unchanged < length:
        best, highest, best_jumps = -1, _MIN_GAIN, jumps
        for change in range(null + 1 + length):
            gain, new_jumps = _tabulated_gain(climb, null, j, change), jumps
            if gain <= floor:
                continue
            if is_model4:
                undo = apply_change(climb, null, j, change)
                new_jumps = jump_score(climb, model, direction, null, length)
                apply_change(climb, null, j, undo)
                gain += new_jumps - jumps
            if gain > highest:
                best, highest, best_jumps = change, gain, new_jumps
            elif gain > options.min_counted:
                neighbour = climb.neighbours[found]
                neighbour.word, neighbour.change, neighbour.odds = j, change, math.exp(gain)
                found += 1
        unchanged += 1
        if best >= 0:
            apply_change(climb, null, j, best)
            jumps, found, unchanged = best_jumps, 0, 0
        j = j + 1 if j + 1 < length else 0
    return found
