"""Fuses the statistical posteriors of a sentence pair with an encoder's factors.

The factors multiply the flattened emissions, and each direction is run again. Its posteriors are
then averaged with the factors themselves and with the plain posteriors. The three seldom all agree,
so the odds of the average are raised, to put it on the scale of the plain posteriors.
"""

import numpy as np

from phrasemill.alignment.factors import FACTOR_OF_BYTE
from phrasemill.alignment.lattice import LOG_LIKELIHOOD, Lattice
from phrasemill.alignment.model import PreparedModel
from phrasemill.alignment.posteriors import InferenceBatch, infer, pair_words
from phrasemill.alignment.simd import padded
from phrasemill.kernels.compiled import inlined, kernel

EMISSION_POWER = np.float32(0.7)
NULL_FACTOR = np.float32(0.02)
ODDS_GAIN = np.float32(1.3)


@kernel
def fuse_factors(batch: InferenceBatch, pair: int, model: PreparedModel) -> None:
    """Change the result of `compute_posteriors`, if the pair has factors. Its cells are used up."""
    starts = batch.sentences.factor_starts
    factors = batch.sentences.factors[starts[pair] : starts[pair + 1]]
    if len(factors) == 0:
        return
    source, target = pair_words(batch.sentences, pair)
    others = batch.cells.values[0, batch.cells.pair_starts[pair] :]
    for i in range(len(source)):
        for j in range(len(target)):
            plain = batch.forward.posterior[j * padded(len(source)) + i]
            plain += batch.reverse.posterior[i * padded(len(target)) + j]
            cell = i * len(target) + j
            others[cell] = plain / 2 + FACTOR_OF_BYTE[factors[cell]]
    for side in range(2):
        lattice = batch.reverse if side else batch.forward
        states, steps = (len(target), len(source)) if side else (len(source), len(target))
        strides = (1, len(target)) if side else (len(target), 1)
        log_likelihood = lattice.stats[LOG_LIKELIHOOD]
        _multiply_emissions(lattice, states, steps, factors, strides)
        infer(lattice, states, steps, model, side)
        _average(lattice, states, steps, others, strides)
        lattice.stats[LOG_LIKELIHOOD] = log_likelihood  # the factors are no probabilities of words


@inlined
def _multiply_emissions(
    lattice: Lattice, states: int, steps: int, factors: np.ndarray, strides: tuple[int, int]
) -> None:
    for step in range(steps):
        lattice.null_emission[step] = lattice.null_emission[step] ** EMISSION_POWER * NULL_FACTOR
        row = lattice.emission[step * padded(states) :]
        for state in range(states):
            factor = FACTOR_OF_BYTE[factors[state * strides[0] + step * strides[1]]]
            row[state] = row[state] ** EMISSION_POWER * factor


@inlined
def _average(
    lattice: Lattice, states: int, steps: int, others: np.ndarray, strides: tuple[int, int]
) -> None:
    for step in range(steps):
        row, unlinked = lattice.posterior[step * padded(states) :], np.float32(1)
        for state in range(states):
            mean = (row[state] + others[state * strides[0] + step * strides[1]]) / 3
            row[state] = ODDS_GAIN * mean / (1 + (ODDS_GAIN - 1) * mean)
            unlinked -= row[state]
        lattice.null_posterior[step] = max(0, unlinked)
