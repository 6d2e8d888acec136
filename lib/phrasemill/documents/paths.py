"""The best path through a band, and the posterior probability of every link.

A path is a sequence of moves: links, and steps over sentences that are left alone. The last move
sets its state. So an omission costs less after another one, and where both documents have text of
their own, passing over it costs almost nothing, and chance resemblances do not become links.
"""

import math

import numpy as np

from phrasemill.documents.band import SHAPES, Band
from phrasemill.kernels.compiled import inlined, kernel

STATES = 4
LINK, SOURCE_ONLY, TARGET_ONLY, UNRELATED = range(STATES)
MOVES = (
    (LINK, 0, 0),
    (SOURCE_ONLY, 1, 0),
    (TARGET_ONLY, 0, 1),
    (UNRELATED, 1, 1),
    (UNRELATED, 1, 0),
    (UNRELATED, 0, 1),
)
"""The next state, and the source and target sentences passed. A link passes those of its shape."""
FREE_MOVES = np.zeros((STATES, len(MOVES)))
_UNRELATED_STEPS = np.array([0.8, 0.1, 0.1])
_LINK_START = STATES
"""A further column of the forward and backward scores, for a link that starts in the cell."""
_IMPOSSIBLE = -1e30


def transitions(omission: float, continuation: float, unrelated: float) -> np.ndarray:
    """Log probabilities by [state, move], given those of starting and continuing an omission, and
    of starting unrelated text.

    Where both sides have omissions, the source's come first, so that each path is counted once.
    """
    ends, enters = 1 - continuation, unrelated * _UNRELATED_STEPS
    probabilities = np.array(
        [
            [1 - omission, omission / 2, omission / 2, *enters],
            [ends, continuation, ends / 4.5, *enters],
            [ends, 0, continuation, *enters],
            [0.04, 0.01, 0.01, *0.94 * _UNRELATED_STEPS],
        ]
    )
    return np.log(
        probabilities, out=np.full_like(probabilities, _IMPOSSIBLE), where=probabilities > 0
    )


def best_path(scores: np.ndarray, band: Band, moves: np.ndarray) -> tuple[np.ndarray, float]:
    """The links of the best path, and its score."""
    best = _forward_scores(scores, band, moves, True)
    links = np.empty((len(band.low), 4), np.int64)
    count = _trace_back(scores, band, SHAPES, moves, best, links)
    return links[:count][::-1], float(best[-1, :STATES].max())


def link_posteriors(scores: np.ndarray, band: Band, moves: np.ndarray) -> np.ndarray:
    """The probability of each link, in the layout of `scores`, by the forward-backward method."""
    forward = _forward_scores(scores, band, moves, False)
    backward, posteriors = np.full_like(forward, _IMPOSSIBLE), np.zeros_like(scores)
    backward[-1, :STATES] = 0
    total = float(np.logaddexp.reduce(forward[-1, :STATES]))
    _backward(scores, band, SHAPES, moves, forward, total, backward, posteriors)
    return posteriors


def _forward_scores(scores: np.ndarray, band: Band, moves: np.ndarray, viterbi: bool) -> np.ndarray:
    forward = np.full((scores.shape[1], STATES + 1), _IMPOSSIBLE)
    forward[0, LINK] = 0
    _forward(scores, band, SHAPES, moves, viterbi, forward)
    return forward


@inlined
def _cell(band: Band, i: int, j: int) -> int:
    inside = i >= 0 and band.low[i] <= j < band.high[i]
    return band.offsets[i] + j - band.low[i] if inside else -1


@inlined
def _combine(first: float, second: float, viterbi: bool) -> float:
    larger, gap = max(first, second), abs(first - second)
    return larger if viterbi or gap > 16 else larger + math.log1p(math.exp(-gap))


@inlined
def _depart(forward: np.ndarray, cell: int, moves: np.ndarray, move: int, viterbi: bool) -> float:
    """The score of leaving a cell by this move."""
    total = _IMPOSSIBLE
    if cell >= 0:
        for state in range(STATES):
            total = _combine(total, forward[cell, state] + moves[state, move], viterbi)
    return total


@kernel
def _forward(
    scores: np.ndarray,
    band: Band,
    shapes: np.ndarray,
    moves: np.ndarray,
    viterbi: bool,
    forward: np.ndarray,
) -> None:
    for i in range(len(band.low)):
        for j in range(band.low[i], band.high[i]):
            cell = _cell(band, i, j)
            for shape in range(len(scores)):
                start = _cell(band, i - shapes[shape, 0], j - shapes[shape, 1])
                if start >= 0:
                    score = forward[start, _LINK_START] + scores[shape, cell]
                    forward[cell, LINK] = _combine(forward[cell, LINK], score, viterbi)
            for move in range(1, len(MOVES)):
                state, down, across = MOVES[move]
                score = _depart(forward, _cell(band, i - down, j - across), moves, move, viterbi)
                forward[cell, state] = _combine(forward[cell, state], score, viterbi)
            forward[cell, _LINK_START] = _depart(forward, cell, moves, LINK, viterbi)


@kernel
def _trace_back(
    scores: np.ndarray,
    band: Band,
    shapes: np.ndarray,
    moves: np.ndarray,
    best: np.ndarray,
    links: np.ndarray,
) -> int:
    """Write the links of the best path, last first, and return their number."""
    i, j, following, count = len(band.low) - 1, band.high[-1] - 1, -1, 0
    while i > 0 and j > 0:
        cell, state, highest = _cell(band, i, j), LINK, -math.inf
        for candidate in range(STATES):
            score = best[cell, candidate] + (moves[candidate, following] if following >= 0 else 0)
            if score > highest:
                state, highest = candidate, score
        following, down, across, highest = LINK, 0, 0, -math.inf
        if state == LINK:
            for shape in range(len(scores)):
                start = _cell(band, i - shapes[shape, 0], j - shapes[shape, 1])
                if start >= 0 and best[start, _LINK_START] + scores[shape, cell] > highest:
                    highest = best[start, _LINK_START] + scores[shape, cell]
                    down, across = shapes[shape, 0], shapes[shape, 1]
            links[count, 0], links[count, 1] = i - down, j - across
            links[count, 2], links[count, 3] = i, j
            count += 1
        for move in range(1, len(MOVES)):
            reached, rows, columns = MOVES[move]
            score = _depart(best, _cell(band, i - rows, j - columns), moves, move, True)
            if reached == state and score > highest:
                following, down, across, highest = move, rows, columns, score
        i, j = i - down, j - across
    return count


@kernel
def _backward(
    scores: np.ndarray,
    band: Band,
    shapes: np.ndarray,
    moves: np.ndarray,
    forward: np.ndarray,
    total: float,
    backward: np.ndarray,
    posteriors: np.ndarray,
) -> None:
    for i in range(len(band.low) - 1, -1, -1):
        for j in range(band.high[i] - 1, band.low[i] - 1, -1):
            cell = _cell(band, i, j)
            _add_rest(backward, cell, moves, LINK, backward[cell, _LINK_START])
            for move in range(1, len(MOVES)):
                state, down, across = MOVES[move]
                start = _cell(band, i - down, j - across)
                _add_rest(backward, start, moves, move, backward[cell, state])
            for shape in range(len(scores)):
                start = _cell(band, i - shapes[shape, 0], j - shapes[shape, 1])
                if start >= 0:
                    rest = scores[shape, cell] + backward[cell, LINK]
                    after = backward[start, _LINK_START]
                    backward[start, _LINK_START] = _combine(after, rest, False)
                    through = forward[start, _LINK_START] + rest - total
                    posteriors[shape, cell] = math.exp(max(-50.0, min(0.0, through)))


@inlined
def _add_rest(backward: np.ndarray, cell: int, moves: np.ndarray, move: int, rest: float) -> None:
    """Count the paths that leave a cell by this move, and score `rest` after it."""
    if cell >= 0:
        for state in range(STATES):
            score = moves[state, move] + rest
            backward[cell, state] = _combine(backward[cell, state], score, False)
