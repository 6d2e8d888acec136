"""Extracts the n best distinct translations from a search graph; Koehn (2003), 3.4.1.

Paths are followed backwards from the goal. A partial path is queued under the score of its best
completion, which is known exactly, so paths finish best first. When two paths reach the same
hypothesis with the same target suffix, the later one can only repeat the earlier one's translations
with lower scores, and is dropped. The work thus goes into distinct translations, however many
segmentations each of them has.
"""

from typing import NamedTuple

import numpy as np

from phrasemill.decoder.graph import FULL, NONE, SearchGraph
from phrasemill.decoder.heap import Heap, new_heap, pop, push
from phrasemill.decoder.problem import SearchProblem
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
    problem: SearchProblem, words: np.ndarray, graph: SearchGraph, goal: int, count: int
) -> tuple[np.ndarray, Ragged]:
    """Return the scores and `TranslationOptions` rows of up to `count` distinct translations.

    `words` are the options' target words, which `first_word` and `last_word` index.
    """
    capacity = min(count, 1000) * (problem.length + 10) * 16
    while True:
        max_paths = min(count, capacity // problem.length)
        buffers = _Buffers(
            np.empty(capacity, _STEP),
            new_heap(capacity),
            np.zeros(capacity, np.uint64),
            np.empty(max_paths),
            Ragged(
                np.empty(max_paths * problem.length, np.int64), np.zeros(max_paths + 1, np.int64)
            ),
        )
        path_count = _follow_paths(problem.options, words, graph.hypotheses, goal, buffers)
        if path_count != FULL and (path_count < max_paths or max_paths == count):
            offsets = buffers.paths.offsets[: path_count + 1]
            return buffers.scores[:path_count], Ragged(buffers.paths.values[: offsets[-1]], offsets)
        capacity *= 4


@kernel
def _follow_paths(
    options: np.ndarray, words: np.ndarray, hypotheses: np.ndarray, goal: int, buffers: _Buffers
) -> int:
    steps, heap, paths = buffers.steps, buffers.heap, buffers.paths
    path_count = used = queued = visits = 0
    node, after, digest, score = goal, NONE, HASH_SEED, hypotheses[goal].score
    while True:
        if not _first_visit(buffers.seen, mix(mix(digest, node), node)):
            pass
        elif node == 0:
            end = paths.offsets[path_count]
            while after != NONE:
                paths.values[end] = options[hypotheses[steps[after].hypothesis].option].row
                after = steps[after].next
                end += 1
            buffers.scores[path_count] = score
            path_count += 1
            paths.offsets[path_count] = end
            visits += 1
            if path_count == len(buffers.scores):
                return path_count
        else:
            visits += 1
            if 2 * visits > len(buffers.seen):
                return FULL
            arc = node
            while arc != NONE:
                if used == len(steps):
                    return FULL
                steps[used].words_after = digest
                steps[used].hypothesis = arc
                steps[used].next = after
                # The best incoming arc goes first, even among ties, so that paths finish.
                loss = hypotheses[node].score - hypotheses[arc].score
                queued = push(heap, queued, np.inf if arc == node else score - loss, used)
                used += 1
                arc = hypotheses[arc].alternative
        if queued == 0:
            return path_count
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
