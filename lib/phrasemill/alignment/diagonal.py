"""Link posteriors under IBM Models 1 and 2.

Model 2 has the form of Dyer, Chahuneau and Smith (2013): the prior of a link falls as
exp(-tension * distance), where the distance is that between the two words' relative positions.
With a tension of zero it is Model 1.
"""

import math

import numpy as np

from phrasemill.alignment.lattice import DISTANCE, LINKS, LOG_LIKELIHOOD, Lattice
from phrasemill.alignment.vectors import LANES, larger, load, padded, repeat, store, total
from phrasemill.kernels.compiled import inlined


@inlined
def diagonal_posteriors(lattice: Lattice, states: int, steps: int, tension: float) -> None:
    """Fill in the lattice's posteriors and measures from its emissions."""
    width = padded(states)
    emission, posterior = lattice.emission, lattice.posterior
    position, rising, falling = lattice.rows[0], lattice.rows[1], lattice.rows[2]
    for state in range(width):
        position[state] = (state + 0.5) / states
        rising[state] = math.exp(tension * position[state]) if state < states else 0
        falling[state] = 1 / rising[state] if state < states else 0
    zero = repeat(0)
    distances = links = zero
    log_likelihood = 0.0
    for step in range(steps):
        row, here = step * width, (step + 0.5) / steps
        growth = math.exp(tension * here)
        priors = joints = zero
        for block in range(0, width, LANES):
            # exp(-|a - b|) is the smaller of exp(a) / exp(b) and exp(b) / exp(a).
            before = load(rising, block) * repeat(-1 / growth)
            after = load(falling, block) * repeat(-growth)
            prior = zero - larger(before, after)
            joint = prior * load(emission, row + block)
            store(posterior, row + block, joint)
            priors, joints = priors + prior, joints + joint
        likelihood = total(joints) / total(priors) + lattice.null_emission[step]
        log_likelihood += math.log(likelihood)
        lattice.null_posterior[step] = lattice.null_emission[step] / likelihood
        scale = repeat(np.float32(1) / (likelihood * total(priors)))
        for block in range(0, width, LANES):
            probability = load(posterior, row + block) * scale
            store(posterior, row + block, probability)
            links = links + probability
            offset = load(position, block) - repeat(here)
            distances = distances + probability * larger(offset, zero - offset)
    lattice.measures[DISTANCE], lattice.measures[LINKS] = total(distances), total(links)
    lattice.measures[LOG_LIKELIHOOD] = log_likelihood
