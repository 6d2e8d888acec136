"""Evaluates predictions against translations; Herrmann et al. (2015), sections 3.3.1 and 5.1."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from phrasemill.sdwl.classes import NONE, TranslationClasses
from phrasemill.sdwl.lexicon import Predictions
from phrasemill.sdwl.sentences import Indexes, TranslationCases


class CaseOutcomes(NamedTuple):
    """How the lexicon rates each case's translation. All are 0 for a word that it lacks."""

    probabilities: NDArray[np.float64]
    ranks: Indexes
    """Ranks start at 1. A translation in none of the word's classes ranks after them all."""
    most_frequent: NDArray[np.bool_]


def evaluate_cases(
    classes: TranslationClasses, predictions: Predictions, cases: TranslationCases
) -> CaseOutcomes:
    """Look up the predicted probability and rank of each case's translation."""
    words = predictions.words[cases.tokens]
    class_ids = classes.class_ids(words, cases)
    listed = class_ids != NONE
    labels = class_ids - classes.offsets[words]
    indexes = (predictions.offsets[cases.tokens] + labels)[listed]
    probabilities = np.zeros(len(words))
    probabilities[listed] = predictions.probabilities[indexes]
    ranks = np.where(words == NONE, 0, np.diff(predictions.offsets)[cases.tokens] + 1)
    ranks[listed] = predictions.ranks[indexes]
    return CaseOutcomes(probabilities, ranks, listed & (labels == 0))


def sentence_scores(
    outcomes: CaseOutcomes, candidates: Indexes, size: int
) -> dict[str, NDArray[np.float64]]:
    """Compute the four scores of section 3.3.1 for each of `size` candidate translations.

    `candidates` gives the candidate that each case comes from.
    """

    def sums(values: np.ndarray) -> NDArray[np.float64]:
        return np.bincount(candidates, values, size).astype(np.float64)

    matches = sums(outcomes.ranks == 1)
    return {
        "absolute": matches,
        "relative": matches / np.maximum(sums(outcomes.ranks > 0), 1),
        "probability": sums(outcomes.probabilities),
        "rank": sums(outcomes.ranks),
    }
