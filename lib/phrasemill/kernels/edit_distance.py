"""Levenshtein distance between sequences of integers."""

import numpy as np
from numpy.typing import NDArray

from phrasemill.kernels.jit import njit


@njit(cache=True, nogil=True)
def distances_to_first(words: NDArray[np.int32], offsets: NDArray[np.int64]) -> NDArray[np.int64]:
    """The edit distance from each later row of a ragged array to its first row."""
    distances = np.empty(len(offsets) - 2, np.int64)
    for row in range(len(distances)):
        costs = np.arange(offsets[1] + 1)
        for word in words[offsets[row + 1] : offsets[row + 2]]:
            diagonal = costs[0]
            costs[0] += 1
            for column in range(offsets[1]):
                substitution = diagonal + (word != words[column])
                diagonal = costs[column + 1]
                costs[column + 1] = min(substitution, diagonal + 1, costs[column] + 1)
        distances[row] = costs[-1]
    return distances
