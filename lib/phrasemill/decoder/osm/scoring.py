"""Scores the operation sequence model in the search; Durrani, Schmid and Fraser (2011), section 4.

An option's translation operations are known before the search. The reordering operations between
them follow from the coverage and the hypothesis' `cursor`, which is j in the paper's Algorithm 1.
"""

from typing import Any, NamedTuple

import numpy as np

from phrasemill.kernels.compiled import inlined, kernel
from phrasemill.kernels.ragged import Ragged
from phrasemill.lm.lookup import (
    BEGIN,
    EMPTY_STATE,
    END,
    ProbingModel,
    find_longest_match,
    score_next_word,
    score_word_span,
    state_after,
)
from phrasemill.osm.steps import CONTINUE, reordering_to

PLACED_STEP = np.dtype(
    [
        ("position", np.int32),  # in the sentence
        ("kind", np.int32),
        ("operation", np.int32),  # its id in the operation model
        ("first_word", np.int32),  # its target words, in `prior_words`
        ("last_word", np.int32),
    ]
)


class OperationValues(NamedTuple):
    """An option's value for each feature, with probabilities in log10; or the features' weights."""

    operations: float
    prior: float
    gaps: float
    open_gaps: float
    gap_distance: float
    distortion: float


class OperationScorer(NamedTuple):
    model: ProbingModel
    insert_gap: int  # ids in the model
    jump_forward: int
    jump_back: np.ndarray  # by the number of the gap
    steps: Ragged  # the steps of each row of the `TranslationOptions`
    weights: OperationValues
    uses_tuples: bool  # only the tuple decoder has a prior and a distortion between tuples
    prior: ProbingModel
    prior_words: np.ndarray
    target_lengths: np.ndarray  # the number of target words of each operation


@inlined
def start_operations(scorer: OperationScorer, root: Any) -> None:
    root.operation_state = state_after(scorer.model, BEGIN)
    root.prior_state = state_after(scorer.prior, BEGIN) if scorer.uses_tuples else EMPTY_STATE
    root.cursor = root.open_gaps = 0


@inlined
def advance(
    scorer: OperationScorer,
    row: int,
    last_row: int,
    covered: np.ndarray,
    first_gap: int,
    frontier: int,
    new: Any,
    completes: bool,
) -> OperationValues:
    """Score the operations of option `row` after option `last_row`, which is -1 at the start.

    The states in the hypothesis `new` are updated in place. `covered` is changed and then restored.
    """
    model, steps = scorer.model, scorer.steps.values
    state, prior_state = new.operation_state, new.prior_state
    cursor, open_gaps = new.cursor, new.open_gaps
    total = prior = 0.0
    gaps = all_open_gaps = distance = 0
    first, last = scorer.steps.offsets[row], scorer.steps.offsets[row + 1]
    for number in range(first, last):
        placed = steps[number]
        if placed.position != cursor:
            moves = reordering_to(covered, cursor, frontier, placed.position)
            back = scorer.jump_back[min(moves.back, len(scorer.jump_back) - 1)]
            needed = (moves.gap_before, moves.forward, moves.back > 0, moves.gap_after)
            operations = (scorer.insert_gap, scorer.jump_forward, back, scorer.insert_gap)
            for move in range(4):
                if needed[move]:
                    probability, state = score_next_word(model, state, operations[move])
                    total += probability
            gaps += moves.gap_before + moves.gap_after
            open_gaps += moves.gap_before + moves.gap_after - (moves.back > 0)
        probability, entry = find_longest_match(model, state, placed.operation)
        total += probability
        state = state_after(model, entry)
        if scorer.uses_tuples and placed.first_word < placed.last_word:
            prior_state = _prior_context(scorer, prior_state, model.entries[entry].context)
            probability, prior_state = score_word_span(
                scorer.prior, prior_state, scorer.prior_words, placed.first_word, placed.last_word
            )
            prior += probability
        all_open_gaps += open_gaps
        if placed.kind != CONTINUE:
            distance += placed.position - first_gap
        covered[placed.position] = 1
        while covered[first_gap]:
            first_gap += 1
        cursor = placed.position + 1
        frontier = max(frontier, cursor)
    for number in range(first, last):
        covered[steps[number].position] = 0

    if completes:
        probability, entry = find_longest_match(model, state, END)
        total += probability
        if scorer.uses_tuples:
            prior_state = _prior_context(scorer, prior_state, model.entries[entry].context)
            prior += score_next_word(scorer.prior, prior_state, END)[0]
    new.operation_state, new.cursor, new.open_gaps = state, cursor, open_gaps
    jump = 0
    if scorer.uses_tuples:
        new.prior_state = _prior_context(scorer, prior_state, state)
        jump = _distance(scorer.steps, row, last_row)
    return OperationValues(
        total, prior, float(gaps), float(all_open_gaps), float(distance), -float(jump)
    )


@inlined
def weighted(values: OperationValues, weights: OperationValues) -> float:
    total = 0.0
    for feature in range(len(values)):
        total += values[feature] * weights[feature]
    return total


@inlined
def _prior_context(scorer: OperationScorer, state: int, operations: int) -> int:
    """Shorten the prior's state to the target words of an n-gram of operations.

    The prior thus backs off where the operation model does (footnote 5).
    """
    allowed = 0
    while operations != EMPTY_STATE:
        allowed += scorer.target_lengths[scorer.model.entries[operations].word]
        operations = scorer.model.entries[operations].context
    if allowed == 0:
        return EMPTY_STATE
    while True:
        context = state
        for _ in range(allowed):
            if context == EMPTY_STATE:
                break
            context = scorer.prior.entries[context].context
        if context == EMPTY_STATE:
            return state
        state = scorer.prior.entries[state].shorter


@inlined
def _distance(steps: Ragged, row: int, last_row: int) -> int:
    """Count the source words between the nearest words of two tuples (footnote 8)."""
    nearest = steps.values[steps.offsets[row]].position + 1
    if last_row >= 0:
        nearest = 1 << 30
        for own in range(steps.offsets[row], steps.offsets[row + 1]):
            for other in range(steps.offsets[last_row], steps.offsets[last_row + 1]):
                distance = abs(steps.values[own].position - steps.values[other].position)
                nearest = min(nearest, distance)
    return nearest - 1


@kernel
def score_paths(
    scorer: OperationScorer,
    paths: Ragged,
    starts: np.ndarray,
    covered: np.ndarray,
    scratch: np.ndarray,
    totals: np.ndarray,
) -> None:
    """Add up the feature values along each path of options.

    A path with a start of -1 is a whole sentence. Any other path is scored from that source
    position without context, as an estimate.
    """
    hypothesis, steps = scratch[0], scorer.steps
    for path in range(len(totals)):
        whole, start = starts[path] < 0, max(starts[path], 0)
        start_operations(scorer, hypothesis)
        if not whole:
            hypothesis.operation_state = hypothesis.prior_state = EMPTY_STATE
        for position in range(len(covered)):
            covered[position] = position < start
        hypothesis.cursor = first_gap = frontier = start
        last_row = -1
        for index in range(paths.offsets[path], paths.offsets[path + 1]):
            row = paths.values[index]
            completes = whole and index + 1 == paths.offsets[path + 1]
            values = advance(
                scorer, row, last_row, covered, first_gap, frontier, hypothesis, completes
            )
            for feature in range(len(values)):
                totals[path, feature] += values[feature]
            for number in range(steps.offsets[row], steps.offsets[row + 1]):
                covered[steps.values[number].position] = 1
                frontier = max(frontier, steps.values[number].position + 1)
            while covered[first_gap]:
                first_gap += 1
            last_row = row
