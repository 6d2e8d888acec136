"""One set of links from the two directions' sets: the heuristics of Koehn (2003), Appendix B.4.

Candidates are tried in the order of the source and then the target position, and the forward
direction comes first in the final step. That is the order of fast_align's `atools`.
"""

from typing import NamedTuple

import numpy as np

from phrasemill.kernels.compiled import inlined, kernel
from phrasemill.kernels.ragged import Ragged

FORWARD, REVERSE, CHOSEN = 1, 2, 4  # the bits of a cell
_NEVER = 3


class Heuristic(NamedTuple):
    """What a link of just one direction needs to join those of both."""

    reach: int  # to grow, a chosen link within so many straight steps: 1 beside, 2 also diagonal
    final: int  # in the final step, so many of its two words without a link


HEURISTICS = {
    "intersection": Heuristic(0, _NEVER),
    "union": Heuristic(0, 0),
    "grow": Heuristic(1, _NEVER),
    "grow-final": Heuristic(1, 1),
    "grow-diag": Heuristic(2, _NEVER),
    "grow-diag-final": Heuristic(2, 1),
    "grow-diag-final-and": Heuristic(2, 2),
}
HEURISTICS |= {
    "base": HEURISTICS["grow-final"],
    "diag": HEURISTICS["grow-diag-final"],
    "diag-and": HEURISTICS["grow-diag-final-and"],
}


class Grid(NamedTuple):
    """One pair's candidate links. Positions count from 1, so that every cell has neighbours."""

    cells: np.ndarray  # uint8, (source, target)
    free: np.ndarray  # uint8, (side, position): 1 for a word without a chosen link
    candidates: np.ndarray  # int64: the cells that are not zero, as source << 16 | target


def new_grid(longest: int) -> Grid:
    """An empty grid for sentences of up to `longest` words."""
    size = longest + 2
    return Grid(
        np.zeros((size, size), np.uint8),
        np.ones((2, size), np.uint8),
        np.empty(size * size, np.int64),
    )


@inlined
def propose(grid: Grid, size: int, source: int, target: int, bits: int) -> int:
    """Mark a link in a grid of `size` candidates, and return their new number."""
    if grid.cells[source + 1, target + 1] == 0:
        grid.candidates[size] = (source + 1) << 16 | (target + 1)
        size += 1
    grid.cells[source + 1, target + 1] |= bits
    return size


@inlined
def _choose(grid: Grid, i: int, j: int) -> None:
    grid.cells[i, j] |= CHOSEN
    grid.free[0, i] = grid.free[1, j] = 0


@inlined
def _touches(cells: np.ndarray, i: int, j: int, reach: int) -> bool:
    around = cells[i - 1, j] | cells[i + 1, j] | cells[i, j - 1] | cells[i, j + 1]
    if reach > 1:
        around |= (
            cells[i - 1, j - 1] | cells[i - 1, j + 1] | cells[i + 1, j - 1] | cells[i + 1, j + 1]
        )
    return bool(around & CHOSEN)


@kernel
def settle(grid: Grid, size: int, heuristic: Heuristic, links: np.ndarray) -> int:
    """Write the chosen links to `links`, empty the grid, and return how many numbers that took."""
    cells, free, candidates = grid.cells, grid.free, grid.candidates[:size]
    for last in range(1, size):  # an insertion sort: links mostly come in order
        place, cell = last, candidates[last]
        while place and candidates[place - 1] > cell:
            candidates[place] = candidates[place - 1]
            place -= 1
        candidates[place] = cell
    for cell in candidates:
        if cells[cell >> 16, cell & 0xFFFF] == FORWARD | REVERSE:
            _choose(grid, cell >> 16, cell & 0xFFFF)
    growing = heuristic.reach > 0
    while growing:
        growing = False
        for cell in candidates:
            i, j = cell >> 16, cell & 0xFFFF
            if free[0, i] + free[1, j] and _touches(cells, i, j, heuristic.reach):
                _choose(grid, i, j)
                growing = True
    for direction in (FORWARD, REVERSE):
        for cell in candidates:
            i, j = cell >> 16, cell & 0xFFFF
            if cells[i, j] & direction and np.int64(free[0, i] + free[1, j]) >= heuristic.final:
                _choose(grid, i, j)
    written = 0
    for cell in candidates:
        i, j = cell >> 16, cell & 0xFFFF
        if cells[i, j] & CHOSEN:
            links[written], links[written + 1] = i - 1, j - 1
            written += 2
        cells[i, j] = 0
        free[0, i] = free[1, j] = 1
    return written


@kernel
def _symmetrize(
    forward: Ragged, reverse: Ragged, heuristic: Heuristic, grid: Grid, result: Ragged
) -> None:
    for pair in range(len(result.offsets) - 1):
        size = 0
        for at in range(forward.offsets[pair], forward.offsets[pair + 1], 2):
            size = propose(grid, size, forward.values[at], forward.values[at + 1], FORWARD)
        for at in range(reverse.offsets[pair], reverse.offsets[pair + 1], 2):
            size = propose(grid, size, reverse.values[at], reverse.values[at + 1], REVERSE)
        start = result.offsets[pair]
        result.offsets[pair + 1] = start + settle(grid, size, heuristic, result.values[start:])


def symmetrize(forward: Ragged, reverse: Ragged, heuristic: str) -> Ragged:
    """Combine two sets of source-target links for the same pairs; the result is sorted."""
    longest = 1 + int(max(forward.values.max(initial=0), reverse.values.max(initial=0)))
    room = len(forward.values) + len(reverse.values)
    result = Ragged(np.empty(room, np.int16), np.zeros(len(forward.offsets), np.int64))
    _symmetrize(forward, reverse, HEURISTICS[heuristic], new_grid(longest), result)
    return result._replace(values=result.values[: result.offsets[-1]])
