"""The E step: aligns sentence pairs, and counts each best alignment with its neighbours.

No sum over all alignments is known for these models, so the neighbours stand in for it, each with
its share of their probability. A pair's counts are rounded to fixed point before they are added, so
the sums do not depend on the order or the partitioning of the corpus.
"""

import math
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from phrasemill.alignment.counts import ONE, PairCounts, add_counts, new_counts
from phrasemill.alignment.expectation import MAX_BUFFERED_PAIRS, SufficientStatistics
from phrasemill.ibm.climbing import (
    MAX_LENGTH,
    Climb,
    ClimbingOptions,
    apply_change,
    climb_hill,
    fill_scores,
    jump_score,
    new_climb,
    start_climb,
)
from phrasemill.ibm.distortion import BUCKETS, NO_CELL, bucket, diagonal, model4_shape
from phrasemill.ibm.fertility import MAX_FERTILITY
from phrasemill.ibm.model import PreparedModel
from phrasemill.ibm.vocabulary import UNLINKED, Block, Sentences
from phrasemill.kernels.compiled import inlined, kernel
from phrasemill.kernels.hash_table import read_only

FERTILITIES = MAX_FERTILITY + 1
"""A fertility k is counted as a generated word, with the id `vocabulary size + k`."""

_BUFFER_PAIRS = 1 << 20
_MOST_PAIRS_OF_A_SENTENCE = (MAX_LENGTH + 1) * (MAX_LENGTH + FERTILITIES)


class DenseCounts(NamedTuple):
    """One direction's counts in fixed point. They are views of one flat array."""

    insertions: np.ndarray  # how often a word brought no word of NULL, and how often one
    model3_jumps: np.ndarray
    model4_jumps: np.ndarray


def view_dense_counts(flat: np.ndarray, direction: int) -> DenseCounts:
    return DenseCounts(*np.split(flat.reshape(2, -1)[direction], [2, 2 + BUCKETS]))


def new_dense_counts(class_count: int) -> np.ndarray:
    return np.zeros(2 * (2 + BUCKETS + math.prod(model4_shape(class_count))), np.int64)


class BestLinks(NamedTuple):
    """For each generated token, its link in the best alignment, and that link's posterior."""

    linked: np.ndarray
    posterior: np.ndarray


class _Counts(NamedTuple):
    links: np.ndarray  # one pair's (given, generated); all zero between pairs
    fertilities: np.ndarray  # one pair's (given, fertility)
    pairs: PairCounts
    dense: DenseCounts


def e_step(
    corpus: Iterable[Block],
    model: PreparedModel,
    options: ClimbingOptions,
    directions: Sequence[int],
) -> Iterator[SufficientStatistics]:
    """Yield statistics that add up to those of the corpus: one, or several to bound the memory."""
    ids, dense = len(model.classes) + FERTILITIES, new_dense_counts(model.class_count)
    buffered: list[PairCounts] = []
    for block in corpus:
        for direction in directions:
            best = _first_links(block[1 - direction])
            for pairs in _align(block, model, options, direction, best, dense):
                buffered.append(add_counts([pairs], ids))
        if sum(len(part.expected) for part in buffered) > MAX_BUFFERED_PAIRS:
            yield SufficientStatistics(add_counts(buffered, ids), dense)
            buffered, dense = [], np.zeros_like(dense)
    yield SufficientStatistics(add_counts(buffered, ids), dense)


def best_links(
    block: Block, model: PreparedModel, options: ClimbingOptions, direction: int
) -> BestLinks:
    best = _first_links(block[1 - direction])
    for _ in _align(block, model, options, direction, best, new_dense_counts(model.class_count)):
        pass
    return best


def _first_links(generated: Sentences) -> BestLinks:
    return BestLinks(generated.linked.copy(), np.ones(len(generated.linked), np.float32))


def _align(
    block: Block,
    model: PreparedModel,
    options: ClimbingOptions,
    direction: int,
    best: BestLinks,
    dense: np.ndarray,
) -> Iterator[PairCounts]:
    """Fill in `best`, add to `dense`, and yield the other counts, in a buffer that is reused."""
    given, generated, climb = block[direction], block[1 - direction], new_climb()
    read_only(model.pairs)  # a broadcast has made it writable
    counts = _Counts(
        np.zeros((MAX_LENGTH + 1, MAX_LENGTH), np.int64),
        np.zeros((MAX_LENGTH, FERTILITIES), np.int64),
        new_counts(_BUFFER_PAIRS),
        view_dense_counts(dense, direction),
    )
    done = 0
    while done < len(given.words.offsets) - 1:
        done, size = _align_from(
            done, given, generated, model, options, direction, climb, best, counts
        )
        yield counts.pairs.select(slice(size))


@kernel
def _align_from(
    first: int,
    given_side: Sentences,
    generated_side: Sentences,
    model: PreparedModel,
    options: ClimbingOptions,
    direction: int,
    climb: Climb,
    best: BestLinks,
    counts: _Counts,
) -> tuple[int, int]:
    """Go on until the buffer is full. Return the next pair, and the number of rows written."""
    size, offsets = 0, given_side.words.offsets
    for pair in range(first, len(offsets) - 1):
        if size + _MOST_PAIRS_OF_A_SENTENCE > len(counts.pairs.expected):
            return pair, size
        start, end = generated_side.words.offsets[pair], generated_side.words.offsets[pair + 1]
        given = given_side.words.values[offsets[pair] : offsets[pair + 1]]
        generated = generated_side.words.values[start:end]
        null, length, found = len(given), len(generated), 0
        if not (0 < null <= MAX_LENGTH and 0 < length <= MAX_LENGTH):
            continue
        start_climb(climb, model, given, generated, generated_side.linked[start:end])
        if options.model:
            fill_scores(climb, model, direction, options.model == 3, given, generated)
            found = climb_hill(climb, model, direction, options, null, length)
        total = 1.0
        for number in range(found):
            total += climb.neighbours[number].odds
        for number in range(-1, found):
            j, change, odds = 0, climb.alignment[0], 1.0  # the best alignment itself
            if number >= 0:
                neighbour = climb.neighbours[number]
                j, change, odds = neighbour.word, neighbour.change, neighbour.odds
            undo = apply_change(climb, null, j, change)
            jump_score(climb, model, direction, null, length)
            _count_alignment(climb, null, length, round(ONE * odds / total), counts)
            apply_change(climb, null, j, undo)
        for j in range(length):
            i = climb.alignment[j]
            best.linked[start + j] = i if i < null else UNLINKED
            best.posterior[start + j] = counts.links[i, j] / ONE
        size = _write_pairs(model, direction, given, generated, counts, size)
    return len(offsets) - 1, size


@inlined
def _count_alignment(climb: Climb, null: int, length: int, weight: int, counts: _Counts) -> None:
    for j in range(length):
        counts.links[climb.alignment[j], j] += weight
        if climb.cepts.cells[j] != NO_CELL:
            counts.dense.model4_jumps[climb.cepts.cells[j]] += weight
    for i in range(null):
        counts.fertilities[i, min(climb.fertilities[i], MAX_FERTILITY)] += weight
    inserted = min(climb.fertilities[null], length // 2)
    counts.dense.insertions[0] += weight * (length - 2 * inserted)
    counts.dense.insertions[1] += weight * inserted


@inlined
def _write_pairs(
    model: PreparedModel,
    direction: int,
    given: np.ndarray,
    generated: np.ndarray,
    counts: _Counts,
    size: int,
) -> int:
    """Move one pair's counts of links and fertilities to the buffer, and return its new size."""
    null, length, pairs = len(given), len(generated), counts.pairs
    for i in range(null + 1):
        word = given[i] if i < null else model.null_words[direction]
        opposite = diagonal(i, null, length)
        for j in range(length):
            count = counts.links[i, j]
            if count:
                pairs.source[size], pairs.target[size] = word, generated[j]
                pairs.expected[size], counts.links[i, j] = count, 0
                size += 1
                if i < null:
                    counts.dense.model3_jumps[bucket(j - opposite)] += count
        for fertility in range(FERTILITIES if i < null else 0):
            count = counts.fertilities[i, fertility]
            if count:
                pairs.source[size], pairs.target[size] = word, len(model.classes) + fertility
                pairs.expected[size], counts.fertilities[i, fertility] = count, 0
                size += 1
    return size
