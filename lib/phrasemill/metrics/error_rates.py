"""Counts a segment's errors for the word error rate (WER) and position-independent rate (PER)."""

from collections import Counter
from collections.abc import Sequence

import numpy as np


def word_errors(hypothesis: Sequence[str], reference: Sequence[str]) -> int:
    """Count the fewest insertions, deletions and substitutions that give the reference."""
    # Imported here, so that the other metrics do not wait for numba.
    from phrasemill.kernels.edit_distance import distances_to_first

    ids: dict[str, int] = {}
    words = np.array(
        [ids.setdefault(word, len(ids)) for word in (*reference, *hypothesis)], np.int32
    )
    return int(distances_to_first(words, np.array([0, len(reference), len(words)]))[0])


def position_independent_errors(hypothesis: Sequence[str], reference: Sequence[str]) -> int:
    """Count the word errors that remain if the hypothesis may be reordered at no cost."""
    shared = Counter(hypothesis) & Counter(reference)
    return max(len(hypothesis), len(reference)) - shared.total()
