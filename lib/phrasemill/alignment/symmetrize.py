"""Symmetrises the alignments of two directions: intersection, union, grow-diag-final and the like.

The heuristics are those of Koehn (2003), Appendix B.4. Candidates are tried in the order of source
and then target position, and the final step takes the forward direction first. That is the order of
fast_align's `atools`.
"""

from typing import NamedTuple

import numpy as np

from phrasemill.kernels.compiled import inlined, kernel
from phrasemill.kernels.ragged import Ragged

FORWARD, REVERSE, CHOSEN = 1, 2, 4  # the bits of a cell
_NEVER = 3  # no final step: a link never has three unaligned words


class Heuristic(NamedTuple):
    """The conditions on which a link of only one direction is added to the intersection."""

    grow: int  # the neighbourhood to grow into: 0 none, 1 adjacent cells, 2 also diagonal ones
    min_unaligned: int  # of the final step: how many of the link's words must be unaligned
    directions: int = FORWARD | REVERSE  # whose links the final step may add


HEURISTICS = {
    "intersection": Heuristic(0, _NEVER),
    "union": Heuristic(0, 0),
    "grow": Heuristic(1, _NEVER),
    "grow-final": Heuristic(1, 1),
    "grow-diag": Heuristic(2, _NEVER),
    "grow-diag-final": Heuristic(2, 1),
    "grow-diag-final-and": Heuristic(2, 2),
    "forward": Heuristic(0, 0, FORWARD),
    "reverse": Heuristic(0, 0, REVERSE),
}
HEURISTICS |= {
    "base": HEURISTICS["grow-final"],
    "diag": HEURISTICS["grow-diag-final"],
    "diag-and": HEURISTICS["grow-diag-final-and"],
    "f2e": HEURISTICS["forward"],
    "e2f": HEURISTICS["reverse"],
}


class LinkGrid(NamedTuple):
    """One pair's candidate links. Positions count from 1, so that every cell has neighbours."""

    cells: np.ndarray  # uint8, (source, target)
    unaligned: np.ndarray  # uint8, (side, position): 1 for a word without a chosen link
    candidates: np.ndarray  # int64: the cells that are not zero, as source << 16 | target


def new_grid(longest: int) -> LinkGrid:
    """Allocate an empty grid for sentences of up to `longest` words."""
    size = longest + 2
    return LinkGrid(
        np.zeros((size, size), np.uint8),
        np.ones((2, size), np.uint8),
        np.empty(size * size, np.int64),
    )


@inlined
def add_candidate(grid: LinkGrid, size: int, source: int, target: int, bits: int) -> int:
    """Mark a link in a grid that has `size` candidates, and return the new number of them."""
    if grid.cells[source + 1, target + 1] == 0:
        grid.candidates[size] = (source + 1) << 16 | (target + 1)
        size += 1
    grid.cells[source + 1, target + 1] |= bits
    return size


@inlined
def _choose(grid: LinkGrid, i: int, j: int) -> None:
    grid.cells[i, j] |= CHOSEN
    grid.unaligned[0, i] = grid.unaligned[1, j] = 0


@inlined
def _adjoins_chosen(cells: np.ndarray, i: int, j: int, grow: int) -> bool:
    around = cells[i - 1, j] | cells[i + 1, j] | cells[i, j - 1] | cells[i, j + 1]
    if grow > 1:
        around |= (
            cells[i - 1, j - 1] | cells[i - 1, j + 1] | cells[i + 1, j - 1] | cells[i + 1, j + 1]
        )
    return bool(around & CHOSEN)


@kernel
def apply_heuristic(grid: LinkGrid, size: int, heuristic: Heuristic, links: np.ndarray) -> int:
    """Choose among the grid's candidates, write the links to `links`, and clear the grid.

    Returns the number of positions written, which is two for each link.
    """
    cells, unaligned, candidates = grid.cells, grid.unaligned, grid.candidates[:size]
    for last in range(1, size):  # an insertion sort: links mostly come in order
        place, cell = last, candidates[last]
        while place and candidates[place - 1] > cell:
            candidates[place] = candidates[place - 1]
            place -= 1
        candidates[place] = cell
    # Start from the intersection.
    for cell in candidates:
        if cells[cell >> 16, cell & 0xFFFF] == FORWARD | REVERSE:
            _choose(grid, cell >> 16, cell & 0xFFFF)
    # Grow: add each neighbour of a chosen link that has an unaligned word, until none is left.
    growing = heuristic.grow > 0
    while growing:
        growing = False
        for cell in candidates:
            i, j = cell >> 16, cell & 0xFFFF
            if unaligned[0, i] + unaligned[1, j] and _adjoins_chosen(cells, i, j, heuristic.grow):
                _choose(grid, i, j)
                growing = True
    # Final: add the other links that have enough unaligned words.
    for direction in (FORWARD, REVERSE):
        for cell in candidates:
            i, j = cell >> 16, cell & 0xFFFF
            if (
                cells[i, j] & direction & heuristic.directions
                and np.int64(unaligned[0, i] + unaligned[1, j]) >= heuristic.min_unaligned
            ):
                _choose(grid, i, j)
    written = 0
    for cell in candidates:
        i, j = cell >> 16, cell & 0xFFFF
        if cells[i, j] & CHOSEN:
            links[written], links[written + 1] = i - 1, j - 1
            written += 2
        cells[i, j] = 0
        unaligned[0, i] = unaligned[1, j] = 1
    return written


@kernel
def _symmetrize(
    forward: Ragged, reverse: Ragged, heuristic: Heuristic, grid: LinkGrid, result: Ragged
) -> None:
    for pair in range(len(result.offsets) - 1):
        size = 0
        for at in range(forward.offsets[pair], forward.offsets[pair + 1], 2):
            size = add_candidate(grid, size, forward.values[at], forward.values[at + 1], FORWARD)
        for at in range(reverse.offsets[pair], reverse.offsets[pair + 1], 2):
            size = add_candidate(grid, size, reverse.values[at], reverse.values[at + 1], REVERSE)
        start = result.offsets[pair]
        result.offsets[pair + 1] = start + apply_heuristic(
            grid, size, heuristic, result.values[start:]
        )


def symmetrize(forward: Ragged, reverse: Ragged, heuristic: str) -> Ragged:
    """Symmetrise two sets of source-target links of the same pairs. The result is sorted."""
    longest = 1 + int(max(forward.values.max(initial=0), reverse.values.max(initial=0)))
    capacity = len(forward.values) + len(reverse.values)
    result = Ragged(np.empty(capacity, np.int16), np.zeros(len(forward.offsets), np.int64))
    _symmetrize(forward, reverse, HEURISTICS[heuristic], new_grid(longest), result)
    return result._replace(values=result.values[: result.offsets[-1]])
