"""Sums over all ways to generate a sentence pair from its concepts, by forward-backward.

The target is generated from left to right. The links keep two concepts from covering the same
source word, unless that word has no link and lies at the edge of both. A state is therefore a
target position, the end of the last source phrase, and the set of such words that are taken and
that a later concept could take too.

A source word without links is a concept by itself unless a span covers it. All are counted so from
the start, and a span's weight is divided by those that it covers. A linked word that no span covers
is passed over.
"""

import math
from typing import NamedTuple

import numpy as np

from phrasemill.joint.concepts import LINKED, Concepts
from phrasemill.kernels.compiled import inlined, kernel

MAX_JUMP = 20
"""Longer jumps count as this far."""

MAX_STATES = 64
"""A position with this many states takes no more that have words taken."""

_STATE = np.dtype(
    [("end", np.int64), ("taken", np.uint64), ("forward", np.float64), ("backward", np.float64)],
    align=True,
)


class Posteriors(NamedTuple):
    spans: np.ndarray  # the probability that each span is a concept
    source: np.ndarray  # by token: that no span covers it
    target: np.ndarray
    jumps: np.ndarray  # (sentence, jump + MAX_JUMP): their expected numbers


class _Lattice(NamedTuple):
    states: np.ndarray  # (target position, number)
    sizes: np.ndarray  # by target position
    contested: np.ndarray  # by target position: the words that spans from there on could take
    weights: np.ndarray  # by span, as logarithms
    edges: np.ndarray  # by span: the unlinked source words at its edges, by position modulo 64


def compute_posteriors(concepts: Concepts, scores: np.ndarray, jumps: np.ndarray) -> Posteriors:
    """`scores` are the log probabilities of `concepts.keys`, and `jumps` those of the jumps."""
    sources, targets = np.diff(concepts.source_offsets), np.diff(concepts.target_offsets)
    positions, spans = targets.max(initial=0) + 1, len(concepts.of_span)
    lattice = _Lattice(
        np.zeros((positions, MAX_STATES + sources.max(initial=0) + 1), _STATE),
        np.zeros(positions, np.int64),
        np.zeros(positions, np.uint64),
        np.zeros(spans),
        np.zeros(spans, np.uint64),
    )
    posteriors = Posteriors(
        np.zeros(spans),
        np.ones(len(concepts.of_source)),
        np.zeros(len(concepts.of_target)),
        np.zeros((len(sources), 2 * MAX_JUMP + 1)),
    )
    _sum_paths(concepts, scores, np.array(jumps), lattice, posteriors)
    return posteriors


@inlined
def _log_add(first: float, second: float) -> float:
    high, low = max(first, second), min(first, second)
    return high + math.log1p(math.exp(low - high)) if low > -np.inf else high


@inlined
def _weigh_spans(concepts: Concepts, scores: np.ndarray, lattice: _Lattice, sentence: int) -> None:
    first, stop = concepts.target_offsets[sentence], concepts.target_offsets[sentence + 1]
    alone, spans = concepts.of_source[concepts.source_offsets[sentence] :], concepts.spans
    contested = np.uint64(0)
    lattice.contested[stop - first], lattice.sizes[stop - first] = contested, 0
    for token in range(stop - 1, first - 1, -1):
        for span in range(concepts.first[token], concepts.first[token + 1]):
            weight, edges, run = scores[concepts.of_span[span]], np.uint64(0), np.uint64(0)
            at_start = True
            for position in range(spans.source_start[span], spans.source_end[span]):
                if alone[position] != LINKED:
                    weight -= scores[alone[position]]
                    run |= np.uint64(1) << np.uint64(position & 63)
                else:
                    edges = run if at_start else edges
                    run, at_start = np.uint64(0), False
            lattice.weights[span], lattice.edges[span] = weight, edges | run
            contested |= edges | run
        lattice.contested[token - first], lattice.sizes[token - first] = contested, 0


@inlined
def _find_state(lattice: _Lattice, position: int, end: int, taken: np.uint64) -> int:
    """Return the state's number, or -1 if it is new and there is no room."""
    taken &= lattice.contested[position]
    size = lattice.sizes[position]
    for number in range(size):
        state = lattice.states[position, number]
        if state.end == end and state.taken == taken:
            return number
    if size >= MAX_STATES and taken != 0:
        return -1
    new = lattice.states[position, size]
    new.end, new.taken, new.forward, new.backward = end, taken, -np.inf, -np.inf
    lattice.sizes[position] += 1
    return size


@inlined
def _follow_arcs(
    concepts: Concepts,
    scores: np.ndarray,
    jumps: np.ndarray,
    lattice: _Lattice,
    posteriors: Posteriors,
    sentence: int,
    position: int,
    total: float,
) -> None:
    """Pass on the forward sums at a position. Given the `total`, fetch the backward ones."""
    spans, token = concepts.spans, concepts.target_offsets[sentence] + position
    alone, stop = concepts.of_target[token], concepts.first[token + 1]
    may_skip = alone != LINKED or not concepts.covered[token]
    for number in range(lattice.sizes[position]):
        state = lattice.states[position, number]
        for span in range(concepts.first[token], stop + may_skip):
            after, end, taken, jump = position + 1, state.end, state.taken, 0
            if span == stop:
                weight = 0.0 if alone == LINKED else scores[alone]
            elif taken & lattice.edges[span]:
                continue
            else:
                jump = min(max(spans.source_start[span] - end, -MAX_JUMP), MAX_JUMP) + MAX_JUMP
                weight = lattice.weights[span] + jumps[jump]
                after, end = spans.target_end[span], spans.source_end[span]
                taken |= lattice.edges[span]
            found = _find_state(lattice, after, end, taken)
            if found < 0:
                continue
            following = lattice.states[after, found]
            if math.isnan(total):
                following.forward = _log_add(following.forward, state.forward + weight)
                continue
            state.backward = _log_add(state.backward, weight + following.backward)
            posterior = math.exp(state.forward + weight + following.backward - total)
            if span == stop:
                posteriors.target[token] += posterior
            else:
                posteriors.spans[span] += posterior
                posteriors.jumps[sentence, jump] += posterior


@kernel
def _sum_paths(
    concepts: Concepts,
    scores: np.ndarray,
    jumps: np.ndarray,
    lattice: _Lattice,
    posteriors: Posteriors,
) -> None:
    spans = concepts.spans
    for sentence in range(len(concepts.target_offsets) - 1):
        first, stop = concepts.target_offsets[sentence], concepts.target_offsets[sentence + 1]
        length = stop - first
        _weigh_spans(concepts, scores, lattice, sentence)
        start = lattice.states[0, 0]
        start.end, start.taken, start.forward, start.backward = 0, 0, 0.0, -np.inf
        lattice.sizes[0] = 1
        for position in range(length):
            _follow_arcs(concepts, scores, jumps, lattice, posteriors, sentence, position, np.nan)
        total = -np.inf
        for number in range(lattice.sizes[length]):
            lattice.states[length, number].backward = 0.0
            total = _log_add(total, lattice.states[length, number].forward)
        for position in range(length - 1, -1, -1):
            _follow_arcs(concepts, scores, jumps, lattice, posteriors, sentence, position, total)
        uncovered = posteriors.source[concepts.source_offsets[sentence] :]
        for span in range(concepts.first[first], concepts.first[stop]):
            for position in range(spans.source_start[span], spans.source_end[span]):
                uncovered[position] -= posteriors.spans[span]
