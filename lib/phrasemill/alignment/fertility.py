"""Lets one long word agree with several short ones.

Agreement favours one-to-one links. `Busfahrplan` can generate both `bus` and `timetable`, but in
the other direction only one of them can generate it. So where the directions agree on a link, the
second direction's vote also goes to the adjacent words, if those are much shorter than the word
that they would share.
"""

import numpy as np

from phrasemill.alignment.posteriors import InferenceBatch
from phrasemill.alignment.simd import padded
from phrasemill.kernels.compiled import inlined

COMPOUND_MARGIN = 3  # letters by which a word must be longer than a part of its translation
MIN_POSTERIORS = 0.02  # a link with less in both directions together is not worth the time


@inlined
def shared_agreement(
    batch: InferenceBatch, source: np.ndarray, target: np.ndarray, i: int, j: int
) -> np.float32:
    """Return how much the agreement on link (i, j) gains from that on its neighbours."""
    forward, reverse = batch.forward.posterior, batch.reverse.posterior
    longer_by = batch.words.lengths[source[i]] - batch.words.lengths[target[j]]
    if longer_by >= COMPOUND_MARGIN:
        return _gain(forward, reverse, i, j, len(source), len(target))
    if -longer_by >= COMPOUND_MARGIN:
        return _gain(reverse, forward, j, i, len(target), len(source))
    return np.float32(0)


@inlined
def _gain(
    by_step: np.ndarray, by_state: np.ndarray, state: int, step: int, states: int, steps: int
) -> np.float32:
    """The long word is a state of the lattice `by_step`, and a step of the lattice `by_state`."""
    beside, votes = np.float32(0), by_state[state * padded(steps) :]
    for other in (step - 1, step + 1):
        if 0 <= other < steps:
            beside += by_step[other * padded(states) + state] * votes[other]
    return by_step[step * padded(states) + state] * beside * max(np.float32(0), 1 - votes[step])
