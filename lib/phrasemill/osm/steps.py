"""Implements Algorithm 1 of Durrani, Schmid and Fraser (2011), in two halves.

`plan_steps` puts the source words in the order in which they are generated. A *step* is the
translation operation that generates one of them. `reordering_to` gives the reordering operations
that lead to the next step. Training applies both to sentences. The decoder plans each translation
option once, and finds the reordering operations during the search.
"""

from typing import NamedTuple

import numpy as np

from phrasemill.kernels.compiled import inlined, kernel
from phrasemill.kernels.hash_table import HashTable
from phrasemill.kernels.hashing import HASH_SEED, mix
from phrasemill.kernels.ragged import Ragged
from phrasemill.osm.counts import SOURCE, TARGET, frequency, key_of
from phrasemill.osm.editing import TargetSpans

KINDS = (
    "generate",
    "continue_source_cept",
    "generate_source_only",
    "generate_identical",
    "insert_gap",
    "jump_back",
    "jump_forward",
)
GENERATE, CONTINUE, SOURCE_ONLY, IDENTICAL, INSERT_GAP, JUMP_BACK, JUMP_FORWARD = range(7)

STEP = np.dtype(
    [
        ("key", np.uint64),  # a hash of the tuple that starts here, if one does
        ("position", np.int32),  # of the source word
        ("kind", np.int32),
        ("target_start", np.int32),  # the target words that it generates
        ("target_end", np.int32),
    ]
)


class ReorderingOperations(NamedTuple):
    """The reordering operations before a step, in order.

    They are Insert Gap, Jump Forward, Jump Back and Insert Gap again. Each is optional.
    """

    gap_before: bool
    forward: bool
    back: int  # the gap to jump to, counted from the right; 0 for no jump
    gap_after: bool


def plan_steps(source: Ragged, target: Ragged, spans: TargetSpans, counts: HashTable) -> Ragged:
    """Return one step for each source word. Words are hashes, and `spans` are the edited links."""
    steps = np.zeros(len(source.values), STEP)
    _plan(source, target, spans, counts, steps)
    return Ragged(steps, source.offsets)


@kernel
def _plan(
    source: Ragged, target: Ragged, spans: TargetSpans, counts: HashTable, steps: np.ndarray
) -> None:
    for pair in range(len(source.offsets) - 1):
        first, last = source.offsets[pair], source.offsets[pair + 1]
        words, low, high = (
            source.values[first:last],
            spans.low[first:last],
            spans.high[first:last],
        )
        targets = target.values[target.offsets[pair] : target.offsets[pair + 1]]
        next_step = _generate_source_only(words, high, 0, steps, first)
        start = 0
        while start < len(targets):
            end = _cept_end(low, high, start)
            first_step, size, key = steps[next_step], 0, mix(HASH_SEED, SOURCE)
            for position in range(len(words)):
                if start < high[position] <= end:
                    size += 1
                    key = mix(key, words[position])
                    steps[next_step].kind = CONTINUE
                    steps[next_step].position = position
                    next_step = _generate_source_only(
                        words, high, position + 1, steps, next_step + 1
                    )
            first_step.kind = GENERATE
            first_step.key = key_of(mix(key, TARGET), targets, start, end)
            first_step.target_start, first_step.target_end = start, end
            same = size == 1 and end - start == 1 and words[first_step.position] == targets[start]
            if same and frequency(counts, SOURCE, targets, start, end) == 1:
                first_step.kind = IDENTICAL
            start = end


@inlined
def _cept_end(low: np.ndarray, high: np.ndarray, start: int) -> int:
    """Return the first target position after `start` that no source word's span crosses."""
    end, reached = start, start + 1
    while reached > end:
        end = reached
        for position in range(len(low)):
            if low[position] < end:
                reached = max(reached, high[position])
    return end


@inlined
def _generate_source_only(
    words: np.ndarray, high: np.ndarray, position: int, steps: np.ndarray, next_step: int
) -> int:
    """Add a Generate Source Only step for each unaligned word in the run from `position`.

    An unaligned word is generated right after the source word before it. Return the next free step.
    """
    while position < len(words) and high[position] == 0:
        steps[next_step].kind = SOURCE_ONLY
        steps[next_step].position = position
        steps[next_step].key = mix(mix(mix(HASH_SEED, SOURCE), words[position]), TARGET)
        position += 1
        next_step += 1
    return next_step


@inlined
def reordering_to(
    covered: np.ndarray, cursor: int, frontier: int, position: int
) -> ReorderingOperations:
    """Return the reordering operations that lead from `cursor` to `position`.

    In Algorithm 1, `cursor` is j, `position` is j' and `frontier` is Z. No list of open gaps is
    kept: they are the runs of uncovered words before the frontier.
    """
    if position == cursor:
        return ReorderingOperations(False, False, 0, False)
    if cursor == frontier and position > cursor:
        return ReorderingOperations(True, False, 0, False)
    gap_before = cursor < frontier and covered[cursor] == 0
    if position >= frontier:
        return ReorderingOperations(gap_before, True, 0, position > frontier)
    gap = 0
    for index in range(position, frontier - 1):
        gap += covered[index] < covered[index + 1]
    return ReorderingOperations(
        gap_before, position > cursor, gap, position > 0 and covered[position - 1] == 0
    )
