"""One sentence's options as the search takes them: weighted, sorted, and with future costs.

Options that cover the same source words form a *bundle*, best estimate first. Bundles are sorted
by their number of words and then by their start.
"""

from typing import Any, NamedTuple

import numpy as np

from phrasemill.decoder.options import Options
from phrasemill.kernels.compiled import inlined, kernel
from phrasemill.kernels.hashing import HASH_SEED, mix
from phrasemill.kernels.ragged import Ragged

OPTION = np.dtype(
    [
        ("score", np.float64),  # the part that does not depend on the context
        ("before", np.float64, 3),  # reordering scores, by orientation to the phrase before
        ("after", np.float64, 3),  # and to the phrase after
        ("context", np.uint64),  # a hash of what the option itself leaves for later scores
        ("row", np.int32),  # in the `Options` it was made from
        ("bundle", np.int32),
        ("start", np.int32),
        ("end", np.int32),
        ("first_word", np.int32),
        ("last_word", np.int32),  # exclusive
    ],
    align=True,
)

BUNDLE = np.dtype(
    [
        ("signature", np.uint64),  # the sum of a hash of each source position
        ("holes", np.int64),  # as in `Options`
        ("start", np.int32),
        ("end", np.int32),
        ("first_option", np.int32),
        ("last_option", np.int32),  # exclusive
        ("attached", np.bool_),  # may only come right after the source word before it
    ],
    align=True,
)

_ODD_NUMBERS = np.array([0x9E3779B97F4A7C15, 0xC2B2AE3D27D4EB4F, 0x165667B19E3779F9], np.uint64)


class Problem(NamedTuple):
    length: int
    options: np.ndarray  # the last one stands for the start of the sentence
    words: np.ndarray  # the options' target words, as ids of the language model
    bundles: np.ndarray
    first_bundle: np.ndarray  # [number of words, start]: the first with that start or a later one
    future: np.ndarray  # [start, end]: the best estimate for translating these words


class Appraisal(NamedTuple):
    """What the weighted features say of each option before the search."""

    scores: np.ndarray  # the part that does not depend on the context
    estimates: np.ndarray  # with a guess at what the stateful features will give
    orientations: np.ndarray
    attached: np.ndarray  # as in `BUNDLE`


def make_problem(
    length: int, options: Options, lm_words: Ragged, appraisal: Appraisal, prune_gappy: bool
) -> Problem:
    """`prune_gappy` drops an option with holes if its parts promise more one by one, as Durrani
    et al. (2011) do in 7.2."""
    scores, estimates, orientations, attached = appraisal
    estimates = estimates + orientations[:, :3].max(axis=1) + orientations[:, 3:].max(axis=1)
    future = np.full((length + 1, length + 1), -np.inf)
    signatures, parts = np.zeros(len(scores), np.uint64), np.zeros(len(scores))
    _survey(options.starts, options.ends, options.holes, estimates, future, signatures, parts)

    sizes = options.sizes()
    places = sizes * (length + 1) + options.starts
    rows = np.lexsort((-estimates, options.holes, 2 * places + attached))
    if prune_gappy:
        rows = rows[((options.holes == 0) | (estimates >= parts))[rows]]
    kinds = signatures[rows] + attached[rows]
    opens_bundle = np.append(True, kinds[1:] != kinds[:-1])
    firsts = np.flatnonzero(opens_bundle)

    records = np.zeros(len(rows) + 1, OPTION)
    records["start"][-1] = records["row"][-1] = -1
    real = records[:-1]
    real["score"] = scores[rows]
    real["before"] = orientations[rows, :3]
    real["after"] = orientations[rows, 3:]
    real["context"] = options.orientations[rows, 3:].view(np.uint32) @ _ODD_NUMBERS
    real["row"] = rows
    real["bundle"] = opens_bundle.cumsum() - 1
    real["start"] = options.starts[rows]
    real["end"] = options.ends[rows]
    real["first_word"] = lm_words.offsets[rows]
    real["last_word"] = lm_words.offsets[rows + 1]

    best = rows[firsts]
    bundles = np.zeros(len(best), BUNDLE)
    bundles["signature"] = signatures[best]
    bundles["holes"] = options.holes[best]
    bundles["start"] = options.starts[best]
    bundles["end"] = options.ends[best]
    bundles["first_option"] = firsts
    bundles["last_option"] = np.append(firsts[1:], len(rows))
    bundles["attached"] = attached[best]
    grid = np.arange((sizes.max() + 1) * (length + 1)).reshape(-1, length + 1)
    return Problem(
        length, records, lm_words.values, bundles, places[best].searchsorted(grid), future
    )


@kernel
def _survey(
    starts: np.ndarray,
    ends: np.ndarray,
    holes: np.ndarray,
    estimates: np.ndarray,
    future: np.ndarray,
    signatures: np.ndarray,
    parts: np.ndarray,
) -> None:
    """Find the cheapest way through each span by options without holes (Koehn 2003, 3.3.3.5);
    then sign each option and add up that estimate for its parts."""
    for position in range(len(future)):
        future[position, position] = 0.0
    for row in range(len(starts)):
        if holes[row] == 0:
            future[starts[row], ends[row]] = max(future[starts[row], ends[row]], estimates[row])
    for start in range(len(future) - 2, -1, -1):
        for middle in range(start + 1, len(future)):
            left = future[start, middle]
            for end in range(middle + 1, len(future)):
                future[start, end] = max(future[start, end], left + future[middle, end])
    for row in range(len(starts)):
        start = starts[row]
        for position in range(starts[row], ends[row]):
            if _includes(holes[row], position - starts[row]):
                signatures[row] += mix(mix(HASH_SEED, position), position)
            else:
                parts[row] += future[start, position]
                start = position + 1
        parts[row] += future[start, ends[row]]


@inlined
def _includes(holes: int, offset: int) -> bool:
    return holes == 0 or (holes >> offset) & 1 == 0


@inlined
def fits(covered: np.ndarray, bundle: Any) -> bool:
    taken = 0
    for position in range(bundle.start, bundle.end):
        taken |= covered[position] & _includes(bundle.holes, position - bundle.start)
    return taken == 0


@inlined
def mark(covered: np.ndarray, bundle: Any, value: bool) -> None:
    for position in range(bundle.start, bundle.end):
        if _includes(bundle.holes, position - bundle.start):
            covered[position] = value


@inlined
def future_of_gaps(problem: Problem, covered: np.ndarray, first_gap: int, frontier: int) -> float:
    """The estimate for all uncovered words."""
    total = 0.0
    start = first_gap
    for position in range(first_gap, frontier):
        if covered[position]:
            total += problem.future[start, position]
            start = position + 1
    return total + problem.future[start, problem.length]
