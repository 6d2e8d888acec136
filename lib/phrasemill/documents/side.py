"""One document, as the sentence aligner sees it."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np


class Side(NamedTuple):
    texts: Sequence[str]
    terms: Sequence[str]
    """Each sentence's `sentence_terms`."""
    paragraphs: np.ndarray
    """The number of each sentence's paragraph."""
    times: np.ndarray | None = None
    """In subtitles, each sentence's start and end in seconds."""
    embeddings: np.ndarray | None = None

    def lengths(self) -> np.ndarray:
        """The characters in each sentence, without spaces."""
        return np.array([len(text) - text.count(" ") for text in self.texts], np.int64)
