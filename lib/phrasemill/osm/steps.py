"""The two halves of Algorithm 1 of Durrani, Schmid and Fraser (2011).

`plan_steps` puts the source words in the order in which they are generated, each by one
translation operation. `moves_to` gives the reordering operations that lead to the next of them.
Training applies both to sentences; the decoder plans each option once and finds the moves as it
searches.
"""

from typing import NamedTuple

import numpy as np

from phrasemill.kernels.compiled import inlined, kernel
from phrasemill.kernels.hash_table import HashTable
from phrasemill.kernels.hashing import HASH_SEED, mix
from phrasemill.kernels.ragged import Ragged
from phrasemill.osm.counts import SOURCE, TARGET, frequency, key_of
from phrasemill.osm.editing import Ranges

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


class Moves(NamedTuple):
    """Reordering operations, in the order in which they are done."""

    gap_before: bool
    forward: bool
    back: int  # the gap to jump to, counted from the right; 0 for no jump
    gap_after: bool


def plan_steps(source: Ragged, target: Ragged, ranges: Ranges, counts: HashTable) -> Ragged:
    """One step for each source word; the words are hashes, and `ranges` their edited links."""
    steps = np.zeros(len(source.values), STEP)
    _plan(source, target, ranges, counts, steps)
    return Ragged(steps, source.offsets)


@kernel
def _plan(
    source: Ragged, target: Ragged, ranges: Ranges, counts: HashTable, steps: np.ndarray
) -> None:
    for pair in range(len(source.offsets) - 1):
        first, last = source.offsets[pair], source.offsets[pair + 1]
        words, low, high = (
            source.values[first:last],
            ranges.low[first:last],
            ranges.high[first:last],
        )
        targets = target.values[target.offsets[pair] : target.offsets[pair + 1]]
        done = _delete_unlinked(words, high, 0, steps, first)
        start = 0
        while start < len(targets):
            end = _cept_end(low, high, start)
            head, size, key = steps[done], 0, mix(HASH_SEED, SOURCE)
            for position in range(len(words)):
                if start < high[position] <= end:
                    size += 1
                    key = mix(key, words[position])
                    steps[done].kind = CONTINUE
                    steps[done].position = position
                    done = _delete_unlinked(words, high, position + 1, steps, done + 1)
            head.kind = GENERATE
            head.key = key_of(mix(key, TARGET), targets, start, end)
            head.target_start, head.target_end = start, end
            same = size == 1 and end - start == 1 and words[head.position] == targets[start]
            if same and frequency(counts, SOURCE, targets, start, end) == 1:
                head.kind = IDENTICAL
            start = end


@inlined
def _cept_end(low: np.ndarray, high: np.ndarray, start: int) -> int:
    """The first target position after `start` that no source word's links reach across."""
    end, reached = start, start + 1
    while reached > end:
        end = reached
        for position in range(len(low)):
            if low[position] < end:
                reached = max(reached, high[position])
    return end


@inlined
def _delete_unlinked(
    words: np.ndarray, high: np.ndarray, position: int, steps: np.ndarray, done: int
) -> int:
    """An unlinked word is generated right after the source word before it."""
    while position < len(words) and high[position] == 0:
        steps[done].kind = SOURCE_ONLY
        steps[done].position = position
        steps[done].key = mix(mix(mix(HASH_SEED, SOURCE), words[position]), TARGET)
        position += 1
        done += 1
    return done


@inlined
def moves_to(covered: np.ndarray, cursor: int, frontier: int, position: int) -> Moves:
    """From j (`cursor`) to j' (`position`), where Z is `frontier`.

    The gaps need no list: they are the runs of uncovered words before the frontier.
    """
    if position == cursor:
        return Moves(False, False, 0, False)
    if cursor == frontier and position > cursor:
        return Moves(True, False, 0, False)
    gap_before = cursor < frontier and covered[cursor] == 0
    if position >= frontier:
        return Moves(gap_before, True, 0, position > frontier)
    gap = 0
    for place in range(position, frontier - 1):
        gap += covered[place] < covered[place + 1]
    return Moves(gap_before, position > cursor, gap, position > 0 and covered[position - 1] == 0)
