"""The lattice of one sentence pair in one direction: a grid of generated words by given words.

Each *step* generates one word, from one of the given words (the *states*) or from NULL. A grid is a
flat array with one row for each step, and each row is padded with zeros to whole SIMD vectors.
"""

from typing import NamedTuple

import numpy as np

from phrasemill.alignment.model import JUMP_BUCKETS, JUMP_WINDOW, DirectionParameters
from phrasemill.alignment.simd import LANES, load, padded, splat, store
from phrasemill.kernels.compiled import inlined

# The indices into `Lattice.stats`.
JUMPS = 0  # HMM: the expected number of jumps in each bucket
DISTANCE = JUMP_BUCKETS  # Model 2: the links' expected total distance from the diagonal
LINKS = DISTANCE + 1  # Model 2: their expected number
LOG_LIKELIHOOD = DISTANCE + 2
STATS_SIZE = DISTANCE + 3


class Lattice(NamedTuple):
    """Working memory for one direction, reused from pair to pair."""

    emission: np.ndarray  # grid: p(generated word | given word) * (1 - p(NULL))
    null_emission: np.ndarray  # by step: p(generated word | NULL) * p(NULL)
    posterior: np.ndarray  # grid: the probability of each link
    null_posterior: np.ndarray  # by step
    stats: np.ndarray  # sums over the whole pair, at the indices above
    alpha: np.ndarray  # grid: the HMM's forward probabilities
    step_scale: np.ndarray  # by step: the factor that normalises the forward probabilities
    scratch: np.ndarray  # four rows of temporary values


def new_lattice(longest: int) -> Lattice:
    """Allocate a lattice for sentences of up to `longest` words."""
    width = padded(longest) + 2 * JUMP_WINDOW
    grid, by_step = (longest + 1) * width, longest
    sizes = (grid, by_step, grid, by_step, STATS_SIZE, grid, by_step, (4, width))
    return Lattice(*(np.zeros(size, np.float32) for size in sizes))


@inlined
def fill_emissions(
    lattice: Lattice,
    direction: DirectionParameters,
    given: np.ndarray,
    generated: np.ndarray,
    counts: np.ndarray,
    strides: tuple[int, int],
) -> None:
    """Compute the emission probabilities from the counts of the word pairs; see `model`.

    The count of a state and a step is `counts[state * strides[0] + step * strides[1]]`.
    """
    states, width = len(given), padded(len(given))
    unknown = len(direction.scale) - 1
    emission, scale, backoff = lattice.emission, lattice.scratch[0], lattice.scratch[1]
    for state in range(width):
        scale[state] = direction.scale[min(given[state], unknown)] if state < states else 0
        backoff[state] = direction.backoff[min(given[state], unknown)] if state < states else 0
    for step in range(len(generated)):
        store(emission, (step + 1) * width - LANES, splat(0))
        for state in range(states):
            cell = np.uint64(state * strides[0] + step * strides[1])
            emission[np.uint64(step * width + state)] = counts[cell]
    for step in range(len(generated)):
        word = min(generated[step], unknown)
        lattice.null_emission[step] = direction.null[word]
        unigram = splat(direction.unigram[word])
        for block in range(0, width, LANES):
            count = load(emission, step * width + block) + load(backoff, block) * unigram
            store(emission, step * width + block, count * load(scale, block))
