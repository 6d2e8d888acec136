"""Computes Kendall's tau between two word orders (Han 2014, equation 6.1), and its histogram."""

import math
from bisect import bisect_left, bisect_right
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence

PERFECT_GROUP = 11
"""The group of tau = 1. Group g holds the other values above (g - 1) / 10, up to g / 10."""


def kendall_tau(ranks: Iterable[float]) -> float | None:
    """Return tau, from -1 for decreasing ranks to 1 for increasing ones.

    Tied pairs are left out. The result is None if no other pairs remain.
    """
    earlier: list[float] = []
    concordant = discordant = 0
    for rank in ranks:
        index = bisect_right(earlier, rank)
        concordant += bisect_left(earlier, rank)
        discordant += len(earlier) - index
        earlier.insert(index, rank)
    return (
        (concordant - discordant) / (concordant + discordant) if concordant or discordant else None
    )


def target_positions(links: Iterable[tuple[int, int]]) -> dict[int, float]:
    """Return the mean target position of each linked source word."""
    linked = defaultdict(list)
    for source, target in links:
        linked[source].append(target)
    return {source: sum(targets) / len(targets) for source, targets in linked.items()}


def tau_of_order(positions: dict[int, float], order: Iterable[int] | None = None) -> float | None:
    """Return tau between the target positions and this source order, by default the original."""
    words = sorted(positions) if order is None else order
    return kendall_tau([positions[word] for word in words if word in positions])


def tau_of_tokens(tokens: Sequence[str], reference: Sequence[str]) -> float | None:
    """Return tau against a reference. Repeated words match in order; unmatched ones are skipped."""
    positions = defaultdict(list)
    for position in reversed(range(len(reference))):
        positions[reference[position]].append(position)
    return kendall_tau([positions[token].pop() for token in tokens if positions[token]])


def group_of(tau: float) -> int:
    return PERFECT_GROUP if tau == 1 else max(math.ceil(round(tau * 10, 9)), -9)


def group_name(group: int) -> str:
    return "1" if group == PERFECT_GROUP else f"{(group - 1) / 10:.1f} to {group / 10:.1f}"


def distribution(taus: Iterable[float | None]) -> Counter[int]:
    return Counter(group_of(tau) for tau in taus if tau is not None)
