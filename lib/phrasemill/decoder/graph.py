"""The search graph, with hypothesis recombination and pruning; Koehn (2003), 3.3.3.2 to 3.3.3.4.

Stack `k` holds the hypotheses that cover `k` source words. The hypotheses that survive pruning are
put in *groups* that share a coverage vector and the end of the last phrase, since the same options
can extend every member of a group. Recombined hypotheses are kept for n-best lists.
"""

from typing import NamedTuple

import numpy as np

from phrasemill.decoder.heap import Heap, new_heap, pop, push
from phrasemill.decoder.problem import SearchProblem, set_coverage, uncovered_future_cost
from phrasemill.kernels.compiled import inlined
from phrasemill.kernels.hashing import HASH_SEED, mix, slot_of

NONE = -1
RECOMBINED = -2
FULL = -3
"""A kernel returns this when a buffer is too small. Its caller retries with larger buffers."""

HYPOTHESIS = np.dtype(
    [
        ("score", np.float64),
        ("future_cost", np.float64),  # an estimate of the score still to come; higher is better
        ("key", np.uint64),  # the recombination key: a hash of all that affects later scores
        ("previous", np.int32),
        ("option", np.int32),
        ("group", np.int32),  # NONE if pruned, or RECOMBINED
        ("next_in_group", np.int32),
        ("alternative", np.int32),  # the next hypothesis that was recombined with this one
        ("lm_state", np.int32),
        ("class_state", np.int32),
        ("operation_state", np.int32),  # this and the next three are the operation model's state
        ("prior_state", np.int32),
        ("cursor", np.int32),
        ("open_gaps", np.int32),
    ],
    align=True,
)

GROUP = np.dtype(
    [
        ("signature", np.uint64),  # the sum of its bundles' signatures: a hash of the coverage
        ("future_cost", np.float64),  # of the uncovered words
        ("end", np.int32),  # the source position after the last phrase
        ("first_gap", np.int32),  # the first uncovered word
        ("frontier", np.int32),  # the position after the rightmost covered word
        ("best", np.int32),
        ("worst", np.int32),
    ],
    align=True,
)


class SearchGraph(NamedTuple):
    hypotheses: np.ndarray
    groups: np.ndarray
    covered: np.ndarray  # the coverage vectors, by [group, source position]
    first_group: np.ndarray  # the number of each stack's first group
    hypothesis_slots: np.ndarray  # hash tables; numbers from earlier stacks count as free slots
    group_slots: np.ndarray
    candidates: np.ndarray  # the cube pruning queue's hypotheses, for the stack being filled
    heap: Heap


def new_graph(
    length: int, stack_capacity: int, stack_size: int, queue_capacity: int
) -> SearchGraph:
    """Allocate stacks that receive `stack_capacity` hypotheses and keep `stack_size` of them."""
    groups = min(stack_capacity, stack_size) * length + 1
    return SearchGraph(
        hypotheses=np.empty(stack_capacity * length + 1, HYPOTHESIS),
        groups=np.empty(groups, GROUP),
        covered=np.empty((groups, length + 1), np.uint8),
        first_group=np.empty(length + 2, np.int64),
        hypothesis_slots=np.full(4 * stack_capacity, NONE, np.int32),
        group_slots=np.full(4 * stack_capacity, NONE, np.int32),
        candidates=np.empty(queue_capacity, HYPOTHESIS),
        heap=new_heap(max(stack_capacity, queue_capacity)),
    )


@inlined
def add_empty_hypothesis(problem: SearchProblem, graph: SearchGraph) -> None:
    """Put the empty hypothesis in stack 0. The caller sets its feature states."""
    root, group = graph.hypotheses[0], graph.groups[0]
    root.score = 0.0
    root.option = len(problem.options) - 1
    root.previous = root.next_in_group = root.alternative = NONE
    root.group = 0
    group.signature = HASH_SEED
    group.future_cost = problem.future_costs[0, problem.length]
    group.end = group.first_gap = group.frontier = group.best = group.worst = 0
    for position in range(problem.length + 1):
        graph.covered[0, position] = 0
    graph.first_group[0] = 0
    graph.first_group[1] = 1


@inlined
def recombine(graph: SearchGraph, stack_start: int, number: int) -> None:
    """Add a hypothesis to the stack that begins at `stack_start`, with recombination (3.3.3.3).

    Of two hypotheses with the same key, the worse one becomes an alternative of the better one.
    """
    slots = graph.hypothesis_slots
    new = graph.hypotheses[number]
    new.group = new.alternative = new.next_in_group = NONE
    slot = slot_of(new.key, len(slots))
    while slots[slot] >= stack_start:
        existing = graph.hypotheses[slots[slot]]
        if existing.key == new.key:
            if new.score > existing.score:
                new.alternative = slots[slot]
                existing.group = RECOMBINED
                break
            new.alternative = existing.alternative
            existing.alternative = number
            new.group = RECOMBINED
            return
        slot = slot + 1 if slot + 1 < len(slots) else 0
    slots[slot] = number


@inlined
def prune_stack(
    problem: SearchProblem,
    graph: SearchGraph,
    stack: int,
    start: int,
    end: int,
    size: int,
    beam: float,
) -> int:
    """Apply histogram and threshold pruning (3.3.3.4), and return the best hypothesis.

    Of the hypotheses `start` to `end`, the best `size` that are within `beam` of the best one are
    kept and put in groups.
    """
    heap = graph.heap
    queued = 0
    for number in range(start, end):
        hypothesis = graph.hypotheses[number]
        if hypothesis.group != RECOMBINED:
            queued = push(heap, queued, hypothesis.score + hypothesis.future_cost, number)
    best = heap.items[0] if queued else NONE
    threshold = heap.priorities[0] - beam
    graph.first_group[stack + 1] = graph.first_group[stack]
    for _ in range(min(size, queued)):
        if heap.priorities[0] < threshold:
            break
        _join_group(problem, graph, stack, heap.items[0])
        queued = pop(heap, queued)
    return best


@inlined
def _join_group(problem: SearchProblem, graph: SearchGraph, stack: int, number: int) -> None:
    """Append a hypothesis to its group, and create the group if it is new."""
    hypothesis = graph.hypotheses[number]
    bundle = problem.bundles[problem.options[hypothesis.option].bundle]
    origin = graph.hypotheses[hypothesis.previous].group
    signature = graph.groups[origin].signature + bundle.signature
    slots = graph.group_slots
    slot = slot_of(mix(signature, bundle.end), len(slots))
    while slots[slot] >= graph.first_group[stack]:
        group = graph.groups[slots[slot]]
        if group.signature == signature and group.end == bundle.end:
            graph.hypotheses[group.worst].next_in_group = number
            group.worst = number
            hypothesis.group = slots[slot]
            return
        slot = slot + 1 if slot + 1 < len(slots) else 0

    new = graph.first_group[stack + 1]
    graph.first_group[stack + 1] += 1
    hypothesis.group = slots[slot] = new
    covered = graph.covered[new]
    for position in range(problem.length + 1):
        covered[position] = graph.covered[origin, position]
    set_coverage(covered, bundle, True)
    first_gap = graph.groups[origin].first_gap
    while covered[first_gap]:
        first_gap += 1
    group = graph.groups[new]
    group.signature = signature
    group.end = bundle.end
    group.first_gap = first_gap
    group.frontier = max(graph.groups[origin].frontier, bundle.end)
    group.future_cost = uncovered_future_cost(problem, covered, group.first_gap, group.frontier)
    group.best = group.worst = number
