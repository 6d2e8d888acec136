"""Computes phrase translation probabilities and reordering probabilities from counts.

Good-Turing and Kneser-Ney smoothing of the phrase probabilities follow Foster, Kuhn and Johnson
(2006), in the form and with the bounds that Moses uses.
"""

from typing import NamedTuple

import numpy as np

_MAX_COUNT_OF_COUNTS = 10
_MAX_GOOD_TURING_COUNT = 8


class TableTotals(NamedTuple):
    """The counts over the whole table that smoothing and significance pruning need."""

    occurrences: int
    pairs: int
    counts_of_counts: np.ndarray  # at c, the number of pairs seen c times


class Marginal(NamedTuple):
    """For each pair, the marginal counts of its source phrase or of its target phrase."""

    occurrences: np.ndarray  # how often the phrase was extracted
    partners: np.ndarray  # with how many distinct phrases: N1+ in Kneser-Ney smoothing


def partial_totals(counts: np.ndarray) -> np.ndarray:
    """Return what some pairs add to `TableTotals`, as a vector that can be summed over tasks."""
    counts_of_counts = np.bincount(
        counts[counts <= _MAX_COUNT_OF_COUNTS], minlength=_MAX_COUNT_OF_COUNTS + 1
    )
    return np.concatenate([[counts.sum(), len(counts)], counts_of_counts])


def table_totals(summed: np.ndarray) -> TableTotals:
    """Unpack the sum of all `partial_totals`."""
    return TableTotals(int(summed[0]), int(summed[1]), summed[2:])


def phrase_probabilities(
    counts: np.ndarray, given: Marginal, predicted: Marginal, totals: TableTotals, smoothing: str
) -> np.ndarray:
    """Return p(predicted phrase | given phrase) for each pair."""
    if smoothing == "good-turing":
        factors = good_turing_factors(totals.counts_of_counts)
        return counts * factors[np.minimum(counts, len(factors) - 1)] / given.occurrences
    if smoothing == "kneser-ney":
        discount = kneser_ney_discounts(totals.counts_of_counts)[np.minimum(counts, 3)]
        # The backoff distribution is the predicted phrase's continuation probability.
        backoff = discount * given.partners * (predicted.partners / totals.pairs)
        return (counts - discount + backoff) / given.occurrences
    return counts / given.occurrences  # relative frequency (Koehn 2003, 3.3.4.1)


def good_turing_factors(counts_of_counts: np.ndarray) -> np.ndarray:
    """Return the Good-Turing factor c* / c = (c + 1) n[c + 1] / (c n[c]) at each index c.

    Factors lie between 0.01 and 1 and never fall as c rises. The last is 1, for all higher counts.
    """
    count = np.arange(1, _MAX_GOOD_TURING_COUNT + 1)
    n = counts_of_counts + 0.1
    factors = np.minimum((count + 1) / count * n[count + 1] / n[count], 1)
    return np.maximum.accumulate(np.concatenate([[0.01], factors, [1]]))


def kneser_ney_discounts(counts_of_counts: np.ndarray) -> np.ndarray:
    """Return the modified Kneser-Ney discounts D1, D2 and D3+ at the indices 1, 2 and 3.

    `D(c) = c - (c + 1) Y n[c + 1] / n[c]`, where `Y = n[1] / (n[1] + 2 n[2])`, and D(c) is at most
    `c - 0.1`. If tiny data leaves it undefined or negative, it is c / 2.
    """
    count = np.arange(1, 4)
    n = counts_of_counts.astype(np.float64)
    with np.errstate(divide="ignore", invalid="ignore"):
        y = n[1] / (n[1] + 2 * n[2])
        discounts = count - (count + 1) * y * n[count + 1] / n[count]
    discounts = np.where(discounts >= 0, np.minimum(discounts, count - 0.1), count / 2)
    return np.concatenate([[0], discounts])


def reordering_probabilities(
    counts: np.ndarray, monotone: np.ndarray, swap: np.ndarray, prior: float
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Return p(monotone), p(swap) and p(discontinuous) given the pair, adding `prior` to each."""
    total = counts + 3 * prior
    return (
        (monotone + prior) / total,
        (swap + prior) / total,
        (counts - monotone - swap + prior) / total,
    )
