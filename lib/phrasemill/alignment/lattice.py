"""The lattice of one sentence pair in one direction: a grid of generated words by given words.

Each *step* generates one word, from one of the given words (the *states*) or from NULL. A grid is a
flat array with one row for each step, and each row is padded with zeros to whole SIMD vectors.
"""

from typing import NamedTuple

import numpy as np

from phrasemill.alignment.model import JUMP_BUCKETS, JUMP_WINDOW, DirectionParameters
from phrasemill.alignment.simd import LANES, load, maximum, padded, splat, store
from phrasemill.alignment.vocabulary import Words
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
    words: Words,
    given: np.ndarray,
    generated: np.ndarray,
    counts: np.ndarray,
    first_cell: int,
    strides: tuple[int, int],
) -> None:
    """Compute the emission probabilities from the counts of the stem pairs; see `model`.

    The count of a state and a step is `counts[level, first_cell + (state, step) . strides]`.
    """
    states, width = len(given), padded(len(given))
    unknown, stems = len(direction.scale) - 1, words.stems
    emission, scale, backoff = lattice.emission, lattice.scratch[0], lattice.scratch[1]
    level_counts = lattice.posterior  # which is not yet in use
    for step in range(len(generated)):
        stem = min(stems[0, generated[step]], unknown)
        lattice.null_emission[step] = direction.null[stem]
        for block in range(0, width, LANES):
            store(emission, step * width + block, splat(direction.unigram[stem]))
    for level in range(len(stems) - 1, -1, -1):
        divisor = direction.not_null if level else np.float32(1)
        for state in range(width):
            stem = min(stems[level, given[state]], unknown) if state < states else unknown
            scale[state] = direction.scale[stem] / divisor if state < states else 0
            backoff[state] = direction.backoff[stem]
        cells = counts[level, first_cell:]
        for step in range(len(generated)):
            store(level_counts, (step + 1) * width - LANES, splat(0))
            for state in range(states):
                cell = np.uint64(state * strides[0] + step * strides[1])
                level_counts[np.uint64(step * width + state)] = cells[cell]
        for step in range(len(generated)):
            share = direction.unigram[min(stems[0, generated[step]], unknown)]
            share /= direction.unigram[min(stems[level, generated[step]], unknown)]
            for block in range(0, width, LANES):
                start = step * width + block
                count = load(level_counts, start) * splat(share)
                count = count + load(backoff, block) * load(emission, start)
                store(emission, start, count * load(scale, block))
    _favour_equal_lengths(lattice, words.length_factors, given, generated)


@inlined
def _favour_equal_lengths(
    lattice: Lattice, factors: np.ndarray, given: np.ndarray, generated: np.ndarray
) -> None:
    """Multiply each emission by the smaller of its words' length factors over the larger."""
    width, factor, reciprocal = padded(len(given)), lattice.scratch[0], lattice.scratch[1]
    for state in range(width):
        factor[state] = factors[given[state]] if state < len(given) else 1
        reciprocal[state] = 1 / factor[state]
    for step in range(len(generated)):
        own = factors[generated[step]]
        for block in range(0, width, LANES):
            minus_ratio = maximum(
                load(factor, block) * splat(-1 / own), load(reciprocal, block) * splat(-own)
            )
            start = step * width + block
            store(lattice.emission, start, splat(0) - load(lattice.emission, start) * minus_ratio)
