"""Prepares one sentence for the search: weights and sorts its options, and computes future costs.

Options that cover the same source words form a *bundle*, in which the best estimate comes first.
Bundles are sorted by their number of words and then by their start. Future costs are held as
scores, so higher is better.
"""

from typing import Any, NamedTuple

import numpy as np

from phrasemill.decoder.options import TranslationOptions
from phrasemill.kernels.compiled import inlined, kernel
from phrasemill.kernels.hashing import HASH_SEED, mix

OPTION = np.dtype(
    [
        ("score", np.float64),  # of the stateless features
        ("before", np.float64, 3),  # reordering scores, by orientation to the previous phrase
        ("after", np.float64, 3),  # reordering scores, by orientation to the next phrase
        ("context", np.uint64),  # a hash of the next-phrase probabilities, for recombination
        ("row", np.int32),  # its row in the `TranslationOptions`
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
        ("holes", np.int64),  # as in `TranslationOptions`
        ("start", np.int32),
        ("end", np.int32),
        ("first_option", np.int32),
        ("last_option", np.int32),  # exclusive
        ("attached", np.bool_),  # may only come right after the source word before it
    ],
    align=True,
)

_ODD_NUMBERS = np.array([0x9E3779B97F4A7C15, 0xC2B2AE3D27D4EB4F, 0x165667B19E3779F9], np.uint64)


class SearchProblem(NamedTuple):
    length: int
    options: np.ndarray  # the last one stands for the start of the sentence
    bundles: np.ndarray
    first_bundle: np.ndarray  # [number of words, start]: the first bundle with that start or later
    future_costs: np.ndarray  # [start, end]: the best estimate for translating that span


class OptionScores(NamedTuple):
    """The weighted scores of each option that are known before the search."""

    scores: np.ndarray  # of the stateless features
    estimates: np.ndarray  # `scores` plus an estimate for the stateful features
    orientations: np.ndarray
    attached: np.ndarray  # as in `BUNDLE`


def make_problem(
    length: int,
    options: TranslationOptions,
    option_scores: OptionScores,
    prune_gappy: bool,
) -> SearchProblem:
    """Sort the options into bundles, and compute the future cost table.

    An option's estimate includes its best reordering scores. `prune_gappy` drops an option with
    holes if the future cost of its contiguous parts is better; Durrani et al. (2011), 7.2.
    """
    scores, estimates, orientations, attached = option_scores
    estimates = estimates + orientations[:, :3].max(axis=1) + orientations[:, 3:].max(axis=1)
    future_costs = np.full((length + 1, length + 1), -np.inf)
    signatures, part_costs = np.zeros(len(scores), np.uint64), np.zeros(len(scores))
    compute_future_costs(
        options.starts, options.ends, options.holes, estimates, future_costs, signatures, part_costs
    )

    sizes = options.sizes()
    sort_keys = sizes * (length + 1) + options.starts
    rows = np.lexsort((-estimates, options.holes, 2 * sort_keys + attached))
    if prune_gappy:
        rows = rows[((options.holes == 0) | (estimates >= part_costs))[rows]]
    bundle_keys = signatures[rows] + attached[rows]
    opens_bundle = np.append(True, bundle_keys[1:] != bundle_keys[:-1])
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
    real["first_word"] = options.words.offsets[rows]
    real["last_word"] = options.words.offsets[rows + 1]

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
    return SearchProblem(length, records, bundles, sort_keys[best].searchsorted(grid), future_costs)


@kernel
def compute_future_costs(
    starts: np.ndarray,
    ends: np.ndarray,
    holes: np.ndarray,
    estimates: np.ndarray,
    future_costs: np.ndarray,
    signatures: np.ndarray,
    part_costs: np.ndarray,
) -> None:
    """Fill in the future cost of every span by dynamic programming; Koehn (2003), 3.3.3.5.

    Only options without holes count. Each option also gets its coverage hash in `signatures`, and
    the summed future cost of its contiguous parts in `part_costs`.
    """
    for position in range(len(future_costs)):
        future_costs[position, position] = 0.0
    for row in range(len(starts)):
        if holes[row] == 0:
            future_costs[starts[row], ends[row]] = max(
                future_costs[starts[row], ends[row]], estimates[row]
            )
    for start in range(len(future_costs) - 2, -1, -1):
        for middle in range(start + 1, len(future_costs)):
            left = future_costs[start, middle]
            for end in range(middle + 1, len(future_costs)):
                future_costs[start, end] = max(
                    future_costs[start, end], left + future_costs[middle, end]
                )
    for row in range(len(starts)):
        start = starts[row]
        for position in range(starts[row], ends[row]):
            if _includes(holes[row], position - starts[row]):
                signatures[row] += mix(mix(HASH_SEED, position), position)
            else:
                part_costs[row] += future_costs[start, position]
                start = position + 1
        part_costs[row] += future_costs[start, ends[row]]


@inlined
def _includes(holes: int, offset: int) -> bool:
    return holes == 0 or (holes >> offset) & 1 == 0


@inlined
def fits(covered: np.ndarray, bundle: Any) -> bool:
    """Tell whether none of the bundle's source words is covered yet."""
    overlap = 0
    for position in range(bundle.start, bundle.end):
        overlap |= covered[position] & _includes(bundle.holes, position - bundle.start)
    return overlap == 0


@inlined
def set_coverage(covered: np.ndarray, bundle: Any, value: bool) -> None:
    for position in range(bundle.start, bundle.end):
        if _includes(bundle.holes, position - bundle.start):
            covered[position] = value


@inlined
def uncovered_future_cost(
    problem: SearchProblem, covered: np.ndarray, first_gap: int, frontier: int
) -> float:
    """Sum the future costs of all uncovered spans."""
    total = 0.0
    start = first_gap
    for position in range(first_gap, frontier):
        if covered[position]:
            total += problem.future_costs[start, position]
            start = position + 1
    return total + problem.future_costs[start, problem.length]
