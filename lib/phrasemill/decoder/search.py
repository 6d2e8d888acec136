"""The stack-based beam search (Koehn 2003, 3.3.3), in which cube pruning fills each stack.

A group of hypotheses and a bundle of options that can follow it span a grid, which is sorted best
first along both sides. The corner of every grid that leads into a stack is scored and queued. The
best candidate then enters the stack and its neighbours take its place in the queue, until the pop
limit is reached. Without a pop limit, the search tries every expansion, as the plain stack decoder
does.
"""

from typing import Any, NamedTuple

import numpy as np

from phrasemill.decoder.graph import (
    FULL,
    NONE,
    SearchGraph,
    add_empty_hypothesis,
    prune_stack,
    recombine,
)
from phrasemill.decoder.heap import pop, push
from phrasemill.decoder.osm.scoring import OperationScorer
from phrasemill.decoder.problem import SearchProblem, fits, set_coverage, uncovered_future_cost
from phrasemill.decoder.scoring import StatefulScorers, extend, recombination_key, start_states
from phrasemill.kernels.compiled import inlined, kernel

UNLIMITED = 1 << 30


class SearchLimits(NamedTuple):
    pop_limit: int
    stack_size: int
    beam: float  # how far below the best of its stack a hypothesis may score
    distortion: int
    uses_tuples: bool  # the distortion limit is that of the tuple decoder


@kernel
def search(
    problem: SearchProblem,
    scorers: StatefulScorers,
    operations: OperationScorer | None,
    limits: SearchLimits,
    graph: SearchGraph,
) -> int:
    """Return the best complete hypothesis, with the others as its alternatives, or `FULL`."""
    add_empty_hypothesis(problem, graph)
    start_states(scorers, operations, graph.hypotheses[0])
    best, start = 0, 1
    for stack in range(1, problem.length + 1):
        queued = _queue_corners(problem, scorers, operations, limits, graph, stack)
        if queued == FULL:
            return FULL
        end = _fill_stack(problem, scorers, operations, limits, graph, stack, start, queued)
        if end == FULL:
            return FULL
        best = prune_stack(problem, graph, stack, start, end, limits.stack_size, limits.beam)
        start = end
    return best


@inlined
def _queue_corners(
    problem: SearchProblem,
    scorers: StatefulScorers,
    operations: OperationScorer | None,
    limits: SearchLimits,
    graph: SearchGraph,
    stack: int,
) -> int:
    """Queue the best hypothesis of each group with the best option of each bundle."""
    queued = 0
    completes = stack == problem.length
    for size in range(1, min(stack + 1, len(problem.first_bundle))):
        for origin in range(graph.first_group[stack - size], graph.first_group[stack - size + 1]):
            group, covered = graph.groups[origin], graph.covered[origin]
            low, high = _allowed_starts(limits, group, size)
            first = problem.first_bundle[size, low]
            for number in range(first, problem.first_bundle[size, min(high, problem.length)]):
                bundle = problem.bundles[number]
                if not fits(covered, bundle):
                    continue
                if bundle.attached and group.end != bundle.start:
                    continue
                previous = _first_extensible(graph, group.best, bundle)
                if previous == NONE:
                    continue
                if queued == len(graph.candidates):
                    return FULL
                new = graph.candidates[queued]
                new.previous = previous
                new.option = bundle.first_option
                new.future_cost = _future_cost(problem, scorers, group, covered, bundle)
                extend(problem, scorers, operations, graph, new, completes)
                queued = push(graph.heap, queued, new.score + new.future_cost, queued)
    return queued


@inlined
def _allowed_starts(limits: SearchLimits, group: Any, size: int) -> tuple[int, int]:
    """Return the range of starts that the distortion limit allows. It includes the first gap.

    As in Moses, a phrase must also end within a jump of the first gap, unless it starts there. A
    tuple only has to start near the first gap; Durrani et al. (2011), 7.2.
    """
    last = group.first_gap + limits.distortion
    if not limits.uses_tuples:
        last = max(group.first_gap, min(group.end + limits.distortion, last - size))
    return group.first_gap, last + 1


@inlined
def _first_extensible(graph: SearchGraph, number: int, bundle: Any) -> int:
    """Return the first hypothesis of the group, from `number` on, that the bundle may follow."""
    while bundle.attached and number != NONE and graph.hypotheses[number].cursor != bundle.start:
        number = graph.hypotheses[number].next_in_group
    return number


@inlined
def _future_cost(
    problem: SearchProblem, scorers: StatefulScorers, group: Any, covered: np.ndarray, bundle: Any
) -> float:
    """Return the future cost of a group's hypotheses after they are extended with a bundle.

    It covers the untranslated words and the jump back to the first of them.
    """
    frontier = max(group.frontier, bundle.end)
    first_gap = group.first_gap
    if bundle.holes:
        set_coverage(covered, bundle, True)
        while covered[first_gap]:
            first_gap += 1
        cost = uncovered_future_cost(problem, covered, first_gap, frontier)
        set_coverage(covered, bundle, False)
    else:
        left, right = _gap_around(problem, group, covered, bundle)
        cost = group.future_cost - problem.future_costs[left, right]
        cost += problem.future_costs[left, bundle.start] + problem.future_costs[bundle.end, right]
        if bundle.start == first_gap:
            first_gap = bundle.end
            while covered[first_gap]:
                first_gap += 1
    if first_gap < problem.length:
        cost += scorers.return_score_per_word * abs(first_gap - bundle.end)
    return cost + scorers.return_score * (first_gap < frontier)


@inlined
def _gap_around(
    problem: SearchProblem, group: Any, covered: np.ndarray, bundle: Any
) -> tuple[int, int]:
    """Return the longest uncovered span that contains the bundle."""
    left, right = group.frontier, problem.length
    if bundle.start < group.frontier:
        left, right = bundle.start, bundle.end
        while left > 0 and not covered[left - 1]:
            left -= 1
        while not covered[right]:
            right += 1
    return left, right


@inlined
def _fill_stack(
    problem: SearchProblem,
    scorers: StatefulScorers,
    operations: OperationScorer | None,
    limits: SearchLimits,
    graph: SearchGraph,
    stack: int,
    start: int,
    queued: int,
) -> int:
    """Move candidates into the stack that begins at hypothesis `start`; return its end."""
    heap = graph.heap
    completes = stack == problem.length
    capacity = (len(graph.hypotheses) - 1) // problem.length
    # The last stack is not expanded, and n-best lists can use all of it.
    beam = np.inf if completes or limits.pop_limit == UNLIMITED else limits.beam
    end, used, best = start, queued, -np.inf
    while queued and end - start < limits.pop_limit:
        best = max(best, heap.priorities[0])
        if heap.priorities[0] < best - beam:
            break
        if end - start == capacity or used == len(graph.candidates):
            return FULL
        slot = heap.items[0]
        queued = pop(heap, queued)
        graph.hypotheses[end] = graph.candidates[slot]
        popped = graph.hypotheses[end]
        popped.key = (
            np.uint64(0) if completes else recombination_key(problem, operations, graph, popped)
        )
        recombine(graph, start, end)
        end += 1

        # Each cell of a grid is reached by one route: down the first column, then along its row.
        bundle = problem.bundles[problem.options[popped.option].bundle]
        for downwards in range(2):
            previous, option = popped.previous, popped.option + 1
            if downwards:
                option = popped.option
                if option != bundle.first_option:
                    break
                previous = _first_extensible(
                    graph, graph.hypotheses[previous].next_in_group, bundle
                )
                if previous == NONE:
                    break
                slot = used
                used += 1
            elif option == bundle.last_option:
                continue
            new = graph.candidates[slot]
            new.previous = previous
            new.option = option
            new.future_cost = popped.future_cost
            extend(problem, scorers, operations, graph, new, completes)
            queued = push(heap, queued, new.score + new.future_cost, slot)
    return end
