"""Computes link posteriors under IBM Model 1 and IBM Model 2.

Model 2 has the form of fast_align (Dyer, Chahuneau and Smith 2013): the prior of a link is
proportional to exp(-tension * distance), where the distance is that between the two words' relative
positions. With a tension of zero it is Model 1.
"""

import math

import numpy as np

from phrasemill.alignment.lattice import DISTANCE, LINKS, LOG_LIKELIHOOD, Lattice
from phrasemill.alignment.simd import LANES, lane_sum, load, maximum, padded, splat, store
from phrasemill.kernels.compiled import inlined


@inlined
def diagonal_posteriors(lattice: Lattice, states: int, steps: int, tension: float) -> None:
    """Compute the lattice's posteriors and `stats` from its emission probabilities."""
    width = padded(states)
    emission, posterior = lattice.emission, lattice.posterior
    position, exp_position, exp_minus_position = (
        lattice.scratch[0],
        lattice.scratch[1],
        lattice.scratch[2],
    )
    for state in range(width):
        position[state] = (state + 0.5) / states
        exp_position[state] = math.exp(tension * position[state]) if state < states else 0
        exp_minus_position[state] = 1 / exp_position[state] if state < states else 0
    zero = splat(0)
    distances = links = zero
    log_likelihood = 0.0
    for step in range(steps):
        row, step_position = step * width, (step + 0.5) / steps
        exp_step = math.exp(tension * step_position)
        priors = joints = zero
        for block in range(0, width, LANES):
            # exp(-|a - b|) is the smaller of exp(a) / exp(b) and exp(b) / exp(a).
            before = load(exp_position, block) * splat(-1 / exp_step)
            after = load(exp_minus_position, block) * splat(-exp_step)
            prior = zero - maximum(before, after)
            joint = prior * load(emission, row + block)
            store(posterior, row + block, joint)
            priors, joints = priors + prior, joints + joint
        likelihood = lane_sum(joints) / lane_sum(priors) + lattice.null_emission[step]
        log_likelihood += math.log(likelihood)
        lattice.null_posterior[step] = lattice.null_emission[step] / likelihood
        scale = splat(np.float32(1) / (likelihood * lane_sum(priors)))
        for block in range(0, width, LANES):
            probability = load(posterior, row + block) * scale
            store(posterior, row + block, probability)
            links = links + probability
            offset = load(position, block) - splat(step_position)
            distances = distances + probability * maximum(offset, zero - offset)
    lattice.stats[DISTANCE], lattice.stats[LINKS] = lane_sum(distances), lane_sum(links)
    lattice.stats[LOG_LIKELIHOOD] = log_likelihood
