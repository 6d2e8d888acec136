"""How many words a given word generates, and how many NULL inserts.

An alignment that the models cannot generate costs `IMPOSSIBLE` for each word too many, so that hill
climbing finds its way out of one.
"""

import math

import numpy as np

from phrasemill.kernels.compiled import inlined

MAX_FERTILITY = 9
IMPOSSIBLE = -100.0


@inlined
def log_fertility(table: np.ndarray, word: int, fertility: int) -> float:
    """log n(fertility | word)."""
    possible = min(fertility, MAX_FERTILITY)
    return table[word, possible] + IMPOSSIBLE * (fertility - possible)


@inlined
def fill_null_insertion(null_probability: float, length: int, row: np.ndarray) -> None:
    """Fill `row[k]` with the log probability that k of the `length` generated words are NULL's.

    Each of the other words brings one with probability p1: C(length - k, k) p0^(length - 2k) p1^k.
    """
    row[0] = length * math.log(1 - null_probability)
    odds = null_probability / (1 - null_probability) ** 2
    for k in range(length):
        free = length - 2 * k
        step = odds * free * (free - 1) / ((k + 1) * (length - k))
        row[k + 1] = row[k] + (math.log(step) if free > 1 else IMPOSSIBLE)
