"""The search graph: hypotheses in stacks, recombined and pruned; Koehn (2003), 3.3.3.2 to 3.3.3.4.

Stack `k` holds the hypotheses that cover `k` source words. Those that survive pruning are put in
*groups* with the same coverage and the same end of the last phrase, since all of a group can be
continued in the same ways. Hypotheses that lost a recombination stay for n-best lists.
"""

from typing import NamedTuple

import numpy as np

from phrasemill.decoder.heap import Heap, new_heap, pop, push
from phrasemill.decoder.problem import Problem, future_of_gaps, mark
from phrasemill.kernels.compiled import inlined
from phrasemill.kernels.hashing import HASH_SEED, mix, slot_of

NONE = -1
RECOMBINED = -2
FULL = -3
"""What a kernel returns when a buffer is too small; its caller tries again with larger ones."""

HYPOTHESIS = np.dtype(
    [
        ("score", np.float64),
        ("future", np.float64),  # an estimate of the score still to come
        ("key", np.uint64),  # a hash of all that can affect later scores
        ("previous", np.int32),
        ("option", np.int32),
        ("group", np.int32),  # NONE if pruned, or RECOMBINED
        ("next_in_group", np.int32),
        ("alternative", np.int32),  # the next of those recombined with this one
        ("lm_state", np.int32),
        ("operation_state", np.int32),  # these four are the operation sequence model's
        ("prior_state", np.int32),
        ("cursor", np.int32),
        ("open_gaps", np.int32),
    ],
    align=True,
)

GROUP = np.dtype(
    [
        ("signature", np.uint64),  # the sum of its bundles' signatures: a hash of the coverage
        ("future", np.float64),  # of the uncovered words
        ("end", np.int32),  # after the last phrase
        ("first_gap", np.int32),  # the first uncovered word
        ("frontier", np.int32),  # after the rightmost covered word
        ("best", np.int32),
        ("worst", np.int32),
    ],
    align=True,
)


class Graph(NamedTuple):
    hypotheses: np.ndarray
    groups: np.ndarray
    covered: np.ndarray  # [group, source position]
    first_group: np.ndarray  # of each stack
    hypothesis_slots: np.ndarray  # hash tables; numbers from earlier stacks count as free slots
    group_slots: np.ndarray
    candidates: np.ndarray  # hypotheses that wait to enter the stack being filled
    heap: Heap


def new_graph(length: int, stack_room: int, stack_size: int, candidate_room: int) -> Graph:
    """Buffers for stacks that take `stack_room` hypotheses and keep `stack_size` of them."""
    groups = min(stack_room, stack_size) * length + 1
    return Graph(
        hypotheses=np.empty(stack_room * length + 1, HYPOTHESIS),
        groups=np.empty(groups, GROUP),
        covered=np.empty((groups, length + 1), np.uint8),
        first_group=np.empty(length + 2, np.int64),
        hypothesis_slots=np.full(4 * stack_room, NONE, np.int32),
        group_slots=np.full(4 * stack_room, NONE, np.int32),
        candidates=np.empty(candidate_room, HYPOTHESIS),
        heap=new_heap(max(stack_room, candidate_room)),
    )


@inlined
def plant_root(problem: Problem, graph: Graph) -> None:
    """Make stack 0: the empty hypothesis, without the states of its features."""
    root, group = graph.hypotheses[0], graph.groups[0]
    root.score = 0.0
    root.option = len(problem.options) - 1
    root.previous = root.next_in_group = root.alternative = NONE
    root.group = 0
    group.signature = HASH_SEED
    group.future = problem.future[0, problem.length]
    group.end = group.first_gap = group.frontier = group.best = group.worst = 0
    for position in range(problem.length + 1):
        graph.covered[0, position] = 0
    graph.first_group[0] = 0
    graph.first_group[1] = 1


@inlined
def recombine(graph: Graph, stack_start: int, number: int) -> None:
    """Enter a hypothesis in the stack that begins at `stack_start`; 3.3.3.3."""
    slots = graph.hypothesis_slots
    new = graph.hypotheses[number]
    new.group = new.alternative = new.next_in_group = NONE
    slot = slot_of(new.key, len(slots))
    while slots[slot] >= stack_start:
        rival = graph.hypotheses[slots[slot]]
        if rival.key == new.key:
            if new.score > rival.score:
                new.alternative = slots[slot]
                rival.group = RECOMBINED
                break
            new.alternative = rival.alternative
            rival.alternative = number
            new.group = RECOMBINED
            return
        slot = slot + 1 if slot + 1 < len(slots) else 0
    slots[slot] = number


@inlined
def close_stack(
    problem: Problem, graph: Graph, stack: int, start: int, end: int, size: int, beam: float
) -> int:
    """Group the best `size` of the hypotheses `start` to `end` that are within `beam` of the
    very best, which is returned: histogram and threshold pruning, 3.3.3.4."""
    heap = graph.heap
    waiting = 0
    for number in range(start, end):
        hypothesis = graph.hypotheses[number]
        if hypothesis.group != RECOMBINED:
            waiting = push(heap, waiting, hypothesis.score + hypothesis.future, number)
    best = heap.items[0] if waiting else NONE
    floor = heap.priorities[0] - beam
    graph.first_group[stack + 1] = graph.first_group[stack]
    for _ in range(min(size, waiting)):
        if heap.priorities[0] < floor:
            break
        _join_group(problem, graph, stack, heap.items[0])
        waiting = pop(heap, waiting)
    return best


@inlined
def _join_group(problem: Problem, graph: Graph, stack: int, number: int) -> None:
    """Put a hypothesis last in its group, which is made if need be."""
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
    mark(covered, bundle, True)
    first_gap = graph.groups[origin].first_gap
    while covered[first_gap]:
        first_gap += 1
    group = graph.groups[new]
    group.signature = signature
    group.end = bundle.end
    group.first_gap = first_gap
    group.frontier = max(graph.groups[origin].frontier, bundle.end)
    group.future = future_of_gaps(problem, covered, group.first_gap, group.frontier)
    group.best = group.worst = number
