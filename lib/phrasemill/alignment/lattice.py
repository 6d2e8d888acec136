"""One sentence pair as one direction sees it: a grid of generated words by given words.

Each *step* generates one word, from one of the given words (the *states*) or from NULL. A grid is
flat, one row a step, and a row is padded with zeros to whole vectors.
"""

from typing import NamedTuple

import numpy as np

from phrasemill.alignment.model import JUMP_KINDS, REACH, Direction
from phrasemill.alignment.vectors import LANES, load, padded, repeat, store
from phrasemill.kernels.compiled import inlined

# The places in `Lattice.measures`.
JUMPS = 0  # HMM: the expected number of jumps of each kind
DISTANCE = JUMP_KINDS  # Model 2: the links' expected total distance from the diagonal
LINKS = DISTANCE + 1  # Model 2: their expected number
LOG_LIKELIHOOD = DISTANCE + 2
MEASURES = DISTANCE + 3


class Lattice(NamedTuple):
    """Working memory for one direction, reused from pair to pair."""

    emission: np.ndarray  # grid: p(generated word | given word) * (1 - p(NULL))
    null_emission: np.ndarray  # by step: p(generated word | NULL) * p(NULL)
    posterior: np.ndarray  # grid: the probability of each link
    null_posterior: np.ndarray  # by step
    measures: np.ndarray  # of the whole pair
    history: np.ndarray  # grid: the HMM's forward probabilities
    step_scale: np.ndarray  # by step: what made the forward probabilities sum to one
    rows: np.ndarray  # a few spare rows


def new_lattice(longest: int) -> Lattice:
    """A lattice for sentences of up to `longest` words."""
    width = padded(longest) + 2 * REACH
    grid, by_step = (longest + 1) * width, longest
    sizes = (grid, by_step, grid, by_step, MEASURES, grid, by_step, (4, width))
    return Lattice(*(np.zeros(size, np.float32) for size in sizes))


@inlined
def fill_emissions(
    lattice: Lattice,
    direction: Direction,
    given: np.ndarray,
    generated: np.ndarray,
    counts: np.ndarray,
    strides: tuple[int, int],
) -> None:
    """Turn the pair's word-pair counts into translation probabilities.

    The count of a state and a step is `counts[state * strides[0] + step * strides[1]]`.
    """
    states, width = len(given), padded(len(given))
    unknown = len(direction.scale) - 1
    emission, scale, backoff = lattice.emission, lattice.rows[0], lattice.rows[1]
    for state in range(width):
        scale[state] = direction.scale[min(given[state], unknown)] if state < states else 0
        backoff[state] = direction.backoff[min(given[state], unknown)] if state < states else 0
    for step in range(len(generated)):
        store(emission, (step + 1) * width - LANES, repeat(0))
        for state in range(states):
            cell = np.uint64(state * strides[0] + step * strides[1])
            emission[np.uint64(step * width + state)] = counts[cell]
    for step in range(len(generated)):
        word = min(generated[step], unknown)
        lattice.null_emission[step] = direction.null[word]
        unigram = repeat(direction.unigram[word])
        for block in range(0, width, LANES):
            count = load(emission, step * width + block) + load(backoff, block) * unigram
            store(emission, step * width + block, count * load(scale, block))
