"""Finds anchors: a chain of sentence pairs that share rare terms. They say where to search."""

import numpy as np
from scipy import sparse

from phrasemill.kernels.compiled import kernel

_MAX_OCCURRENCES = 12


def find_anchors(own: sparse.csr_array, matches: sparse.csr_array) -> np.ndarray:
    """Return rising rows of (source sentence, target sentence).

    `own` has the terms of each source sentence, and `matches` the target sentences of each term.
    """
    occurrences = np.maximum(own.sum(axis=0), np.diff(matches.indptr))
    rare = np.flatnonzero((occurrences > 0) & (occurrences <= _MAX_OCCURRENCES))
    shared = (own[:, rare].multiply(1 / occurrences[rare]).tocsr() @ matches[rare]).tocoo()
    order = np.lexsort((-shared.col, shared.row))
    points = np.stack([shared.row[order], shared.col[order]], axis=1).astype(np.int64)
    chain = _heaviest_chain(points, shared.data[order], matches.shape[1])
    # A chance match seldom has neighbours on its diagonal.
    steps = np.diff(chain, axis=0)
    straight = np.abs(steps[:, 0] - steps[:, 1]) <= 3 + steps.min(axis=1) / 2
    return chain[1:-1][straight[1:] & straight[:-1]]


def _heaviest_chain(points: np.ndarray, weights: np.ndarray, columns: int) -> np.ndarray:
    previous, totals = np.empty(len(points), np.int64), np.zeros(len(points) + 1)
    _link_points(points[:, 1].copy(), weights, np.full(columns + 1, -1), previous, totals)
    chain, point = [], int(totals.argmax()) if len(points) else -1
    while point >= 0:
        chain.append(point)
        point = previous[point]
    return points[chain[::-1]]


@kernel
def _link_points(
    columns: np.ndarray,
    weights: np.ndarray,
    tree: np.ndarray,
    previous: np.ndarray,
    totals: np.ndarray,
) -> None:
    """Give each point its best predecessor. A Fenwick tree holds the best point up to a column."""
    for point in range(len(columns)):
        best, node = -1, columns[point]
        while node > 0:
            if totals[tree[node]] > totals[best]:
                best = tree[node]
            node -= node & -node
        previous[point], totals[point] = best, totals[best] + weights[point]
        node = columns[point] + 1
        while node < len(tree):
            if totals[point] > totals[tree[node]]:
                tree[node] = point
            node += node & -node
