"""Scores the stateful features: lexicalised reordering, distortion and the language models.

A stateful feature has fields in `graph.HYPOTHESIS` and a line in each of `start_states`, `extend`
and `recombination_key`. `nbest.py` reports its value for a finished translation. An optional
feature is a separate argument, as `operations` is, so that numba compiles none of its code when the
argument is None.
"""

from typing import Any, NamedTuple

import numpy as np

from phrasemill.decoder.graph import SearchGraph
from phrasemill.decoder.osm.scoring import OperationScorer, advance, start_operations, weighted
from phrasemill.decoder.problem import SearchProblem
from phrasemill.kernels.compiled import inlined
from phrasemill.kernels.hashing import HASH_SEED, mix, slot_of
from phrasemill.lm.lookup import (
    BEGIN,
    END,
    ProbingModel,
    score_next_word,
    score_word_span,
    state_after,
)

MONOTONE, SWAP, DISCONTINUOUS = range(3)

_LM_CACHE_ENTRY = np.dtype([("key", np.int64), ("score", np.float64), ("state", np.int64)])
_LM_CACHE_SLOTS = 1 << 13


class LmScorer(NamedTuple):
    """A language model, set up for one sentence."""

    model: ProbingModel
    weight: float  # of a log10 probability
    words: np.ndarray  # the options' target words, as the model's ids
    cache: np.ndarray  # recent scores, by state and option


class StatefulScorers(NamedTuple):
    lm: LmScorer
    class_lm: LmScorer  # not run if its weight is 0
    distortion_weight: float
    jump_scores: np.ndarray  # of a learned distortion, weighted; the jump 0 is in the middle
    return_score: float  # the future cost of jumping back to a gap
    return_score_per_word: float  # the future cost of each word of that jump


def new_lm_scorer(model: ProbingModel, weight: float, words: np.ndarray) -> LmScorer:
    cache = np.full(3 * _LM_CACHE_SLOTS, -1, np.int64).view(_LM_CACHE_ENTRY)
    return LmScorer(model, weight, words, cache)


@inlined
def start_states(scorers: StatefulScorers, operations: OperationScorer | None, root: Any) -> None:
    root.lm_state = state_after(scorers.lm.model, BEGIN)
    root.class_state = state_after(scorers.class_lm.model, BEGIN)
    if operations is not None:
        start_operations(operations, root)


@inlined
def extend(
    problem: SearchProblem,
    scorers: StatefulScorers,
    operations: OperationScorer | None,
    graph: SearchGraph,
    new: Any,
    completes: bool,
) -> None:
    """Fill in the score and states of a hypothesis whose `previous` and `option` are set."""
    old = graph.hypotheses[new.previous]
    option, last = problem.options[new.option], problem.options[old.option]
    orientation = DISCONTINUOUS
    if option.start == last.end:
        orientation = MONOTONE
    elif option.end == last.start:
        orientation = SWAP
    score = old.score + option.score + option.before[orientation] + last.after[orientation]
    score -= scorers.distortion_weight * abs(option.start - last.end)
    widest = len(scorers.jump_scores) // 2
    if widest:
        score += scorers.jump_scores[widest + min(max(option.start - last.end, -widest), widest)]

    score, new.lm_state = _add_lm_score(score, scorers.lm, old.lm_state, new, option, completes)
    new.class_state = old.class_state
    if scorers.class_lm.weight != 0:
        score, new.class_state = _add_lm_score(
            score, scorers.class_lm, old.class_state, new, option, completes
        )

    if operations is not None:
        new.operation_state, new.prior_state = old.operation_state, old.prior_state
        new.cursor, new.open_gaps = old.cursor, old.open_gaps
        group, covered = graph.groups[old.group], graph.covered[old.group]
        values = advance(
            operations,
            option.row,
            last.row,
            covered,
            group.first_gap,
            group.frontier,
            new,
            completes,
        )
        score += weighted(values, operations.weights)
    new.score = score


@inlined
def _add_lm_score(
    score: float, lm: LmScorer, state: int, new: Any, option: Any, completes: bool
) -> tuple[float, int]:
    """Add the weighted score of the option's words after `state`, and return the next state too."""
    key = (np.int64(state) << 31) + new.option + (1 << 32)
    cached = lm.cache[slot_of(mix(HASH_SEED, key), _LM_CACHE_SLOTS)]
    if cached.key != key:
        cached.key = key
        cached.score, cached.state = score_word_span(
            lm.model, state, lm.words, option.first_word, option.last_word
        )
    score += lm.weight * cached.score
    if completes:
        score += lm.weight * score_next_word(lm.model, cached.state, END)[0]
    return score, cached.state


@inlined
def recombination_key(
    problem: SearchProblem, operations: OperationScorer | None, graph: SearchGraph, new: Any
) -> np.uint64:
    """Hash the state that decides hypothesis recombination; Koehn (2003), 3.3.3.3.

    Two hypotheses of a stack share a key only if every continuation adds the same score to both.
    """
    option = problem.options[new.option]
    origin = graph.hypotheses[new.previous].group
    key = graph.groups[origin].signature + problem.bundles[option.bundle].signature
    # The start of the last phrase matters only while a swap with it is possible.
    can_swap = option.start > 0 and not graph.covered[origin, option.start - 1]
    key = mix(mix(key, option.end), option.start if can_swap else 0)
    if operations is not None:
        key = mix(mix(mix(key, new.operation_state), new.prior_state), new.cursor)
        if operations.weights.distortion != 0:
            key = mix(key, problem.bundles[option.bundle].signature)
    return mix(mix(mix(key, option.context), new.lm_state), new.class_state)
