"""The best paths through a search graph that differ in their words; Koehn (2003), 3.4.1.

Paths are followed backwards from the goal. A partial path waits in a queue under the score of its
best completion, which is known exactly, so paths finish best first. When two reach the same
hypothesis with the same words behind them, the later one can only repeat the earlier one's
translations with lower scores, and is dropped. The work is thus spent on distinct translations,
however many segmentations each of them has.
"""

from typing import NamedTuple

import numpy as np

from phrasemill.decoder.graph import FULL, NONE, Graph
from phrasemill.decoder.heap import Heap, new_heap, pop, push
from phrasemill.decoder.problem import Problem
from phrasemill.kernels.compiled import inlined, kernel
from phrasemill.kernels.hashing import HASH_SEED, mix, slot_of
from phrasemill.kernels.ragged import Ragged

_STEP = np.dtype(
    [
        ("words_after", np.uint64),  # a hash of the target words after this step
        ("hypothesis", np.int32),
        ("next", np.int32),  # towards the goal
    ]
)


class _Buffers(NamedTuple):
    steps: np.ndarray
    heap: Heap
    seen: np.ndarray
    scores: np.ndarray
    paths: Ragged


def best_paths(
    problem: Problem, words: np.ndarray, graph: Graph, goal: int, count: int
) -> tuple[np.ndarray, Ragged]:
    """The score and the options (rows of `Options`) of up to `count` distinct translations.

    `words` are the options' target words, laid out as in `problem.words`.
    """
    room = min(count, 1000) * (problem.length + 10) * 16
    while True:
        most = min(count, room // problem.length)
        buffers = _Buffers(
            np.empty(room, _STEP),
            new_heap(room),
            np.zeros(room, np.uint64),
            np.empty(most),
            Ragged(np.empty(most * problem.length, np.int64), np.zeros(most + 1, np.int64)),
        )
        found = _follow_paths(problem.options, words, graph.hypotheses, goal, buffers)
        if found != FULL and (found < most or most == count):
            offsets = buffers.paths.offsets[: found + 1]
            return buffers.scores[:found], Ragged(buffers.paths.values[: offsets[-1]], offsets)
        room *= 4


@kernel
def _follow_paths(
    options: np.ndarray, words: np.ndarray, hypotheses: np.ndarray, goal: int, buffers: _Buffers
) -> int:
    steps, heap, paths = buffers.steps, buffers.heap, buffers.paths
    found = used = queued = visits = 0
    node, after, digest, score = goal, NONE, HASH_SEED, hypotheses[goal].score
    while True:
        if not _first_visit(buffers.seen, mix(mix(digest, node), node)):
            pass
        elif node == 0:
            end = paths.offsets[found]
            while after != NONE:
                paths.values[end] = options[hypotheses[steps[after].hypothesis].option].row
                after = steps[after].next
                end += 1
            buffers.scores[found] = score
            found += 1
            paths.offsets[found] = end
            visits += 1
            if found == len(buffers.scores):
                return found
        else:
            visits += 1
            if 2 * visits > len(buffers.seen):
                return FULL
            way = node
            while way != NONE:
                if used == len(steps):
                    return FULL
                steps[used].words_after = digest
                steps[used].hypothesis = way
                steps[used].next = after
                # The best way in goes first, even among ties, so that paths get finished.
                loss = hypotheses[node].score - hypotheses[way].score
                queued = push(heap, queued, np.inf if way == node else score - loss, used)
                used += 1
                way = hypotheses[way].alternative
        if queued == 0:
            return found
        after = heap.items[0]
        if heap.priorities[0] != np.inf:
            score = heap.priorities[0]
        queued = pop(heap, queued)
        hypothesis = hypotheses[steps[after].hypothesis]
        option = options[hypothesis.option]
        digest = steps[after].words_after
        for position in range(option.last_word - 1, option.first_word - 1, -1):
            digest = mix(digest, words[position] + (1 << 32))
        node = hypothesis.previous


@inlined
def _first_visit(seen: np.ndarray, key: np.uint64) -> bool:
    slot = slot_of(key, len(seen))
    while seen[slot]:
        if seen[slot] == key:
            return False
        slot = slot + 1 if slot + 1 < len(seen) else 0
    seen[slot] = key
    return True
