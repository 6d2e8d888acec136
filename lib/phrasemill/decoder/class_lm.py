"""The class-based language model, as the decoder scores it beside the one over words."""

from typing import NamedTuple

import numpy as np

from phrasemill.decoder.features import LOG_10
from phrasemill.kernels.ragged import Ragged
from phrasemill.lm.lookup import NgramLookup


class ClassLanguageModel(NamedTuple):
    lookup: NgramLookup
    ids: np.ndarray
    """For each word id of the model over words, the id of its class in `lookup`."""

    @classmethod
    def of(cls, lookup: NgramLookup, word_classes: np.ndarray) -> "ClassLanguageModel":
        """`word_classes` has the class of each word of the model over words."""
        class_ids = lookup.word_ids(map(str, range(word_classes.max() + 1)))
        return cls(lookup, class_ids[word_classes])

    def log_probabilities(self, lm_words: Ragged, sentences: bool = True) -> np.ndarray:
        ids = self.ids[lm_words.values]
        return LOG_10 * self.lookup.score_words(ids, lm_words.offsets, sentences=sentences)
