"""Link posteriors under the HMM of Vogel, Ney and Tillmann (1996), by forward-backward.

The next link lands `d` places from the last with a weight of `far + near[d]`, normalised over the
sentence; `near` is zero outside -REACH <= d < REACH, so a step costs time linear in the sentence.
A word from NULL leaves the position where it was (Och and Ney 2003). The first link jumps from just
before the sentence, and a last jump leads to just behind it.
"""

import math
from typing import Any

import numpy as np

from phrasemill.alignment.lattice import JUMPS, LOG_LIKELIHOOD, Lattice
from phrasemill.alignment.model import CENTRE, REACH, Direction
from phrasemill.alignment.vectors import LANES, load, padded, repeat, store, total
from phrasemill.kernels.compiled import inlined


@inlined
def _spread(mass: np.ndarray, states: int, near: np.ndarray, block: int) -> Any:
    """One vector of the convolution: the sum over i of mass[i] * near[k - i], k from `block` on."""
    even = odd = repeat(0)  # two sums, so that each addition need not wait for the last
    for state in range(max(0, block - REACH), min(states, block + LANES + REACH), 2):
        start = CENTRE + block - state
        even = even + repeat(mass[np.uint64(state)]) * load(near, start)
        odd = odd + repeat(mass[np.uint64(state + 1)]) * load(near, start - 1)
    return even + odd


@inlined
def _forward(lattice: Lattice, states: int, steps: int, direction: Direction) -> float:
    """Return the log-likelihood. Row j of `history` gets p(position | the first j words).

    `posterior` is left with the forward probabilities of the links, and the spare rows with each
    position's normaliser and the probability of the last jump.
    """
    width, near, far = padded(states), direction.near, direction.far
    emission, posterior, history = lattice.emission, lattice.posterior, lattice.history
    normaliser, leaving, ending = lattice.rows[0], lattice.rows[1], lattice.rows[2]
    starts = ends = np.float32(0)
    for state in range(width):
        leaving[state] = state < states
        history[state] = far + near[CENTRE + min(state + 1, REACH)] if state < states else 0
        ending[state] = far + near[CENTRE + min(states - state, REACH)] if state < states else 0
        starts, ends = starts + history[state], ends + ending[state]
    for block in range(0, width, LANES):
        weights = _spread(leaving, states, direction.mirrored, block) + repeat(far * states)
        store(normaliser, block, weights)
        store(history, block, load(history, block) * repeat(1 / starts))
    for state in range(width):
        normaliser[state] = 1 / normaliser[state] if state < states else 0

    log_likelihood = 0.0
    for step in range(steps):
        row = step * width
        sums = repeat(0)
        for block in range(0, width, LANES):
            mass = load(history, row + block) * load(normaliser, block)
            store(leaving, block, mass)
            sums = sums + mass
        distant = repeat(far * total(sums))
        sums = repeat(0)
        for block in range(0, width, LANES):
            before = load(history, row + block)
            arriving = _spread(leaving, states, near, block) + distant if step else before
            linked = arriving * load(emission, row + block)
            after = linked + before * repeat(lattice.null_emission[step])
            store(posterior, row + block, linked)
            store(history, row + width + block, after)
            sums = sums + after
        likelihood = total(sums)
        log_likelihood += math.log(likelihood)
        lattice.step_scale[step] = np.float32(1) / likelihood
        for start in range(row + width, row + 2 * width, LANES):
            store(history, start, load(history, start) * repeat(lattice.step_scale[step]))

    sums = repeat(0)
    for block in range(0, width, LANES):
        sums = sums + load(history, steps * width + block) * load(ending, block)
    for block in range(0, width, LANES):
        store(ending, block, load(ending, block) * repeat(1 / total(sums)))
    # The last jump counts relative to a uniform one, so that perplexity compares with Model 2's.
    return log_likelihood + math.log(total(sums) / ends * states)


@inlined
def hmm_posteriors(lattice: Lattice, states: int, steps: int, direction: Direction) -> None:
    """Fill in the lattice's posteriors and measures from its emissions.

    Going backward, `future` is the scaled probability of the words to come, by position.
    `leftward` and `rightward` sum the jumps of negative and of other widths, one width a lane.
    """
    lattice.measures[LOG_LIKELIHOOD] = _forward(lattice, states, steps, direction)
    width, mirrored, far = padded(states), direction.mirrored, direction.far
    emission, posterior, history = lattice.emission, lattice.posterior, lattice.history
    normaliser, leaving, future = lattice.rows[0], lattice.rows[1], lattice.rows[2]
    with_margins = lattice.rows[3]
    arriving = with_margins[REACH:]
    store(arriving, width, repeat(0))
    leftward = rightward = jumped = repeat(0)
    for step in range(steps - 1, -1, -1):
        row, scale = step * width, lattice.step_scale[step]
        sums = links = repeat(0)
        for block in range(0, width, LANES):
            ahead = load(future, block) * repeat(scale)
            link = load(posterior, row + block) * ahead
            mass = load(emission, row + block) * ahead
            store(posterior, row + block, link)
            store(arriving, block, mass)
            store(leaving, block, load(history, row + block) * load(normaliser, block))
            sums, links = sums + mass, links + link
        lattice.null_posterior[step] = max(0, 1 - total(links))
        if step == 0:
            break
        distant, staying = repeat(far * total(sums)), repeat(lattice.null_emission[step] * scale)
        for block in range(0, width, LANES):
            moving = _spread(arriving, states, mirrored, block) + distant
            store(future, block, moving * load(normaliser, block) + load(future, block) * staying)
        jumped = jumped + links
        for state in range(states):
            mass = repeat(leaving[np.uint64(state)])
            leftward = leftward + mass * load(with_margins, state)
            rightward = rightward + mass * load(with_margins, state + REACH)
    leftward = leftward * (load(direction.near, CENTRE - REACH) + repeat(far))
    rightward = rightward * (load(direction.near, CENTRE) + repeat(far))
    store(lattice.measures, JUMPS, leftward)
    store(lattice.measures, JUMPS + REACH, rightward)
    lattice.measures[JUMPS + 2 * REACH] = max(0, total(jumped - leftward - rightward))
