"""Looks up the classes of words."""

from typing import NamedTuple

import numpy as np
import pyarrow as pa

from phrasemill.text import tokens

RARE = 0
"""The class of all words that are not listed."""


class WordClasses(NamedTuple):
    """The classes of one language's words. They are numbered from 0 to `class_count - 1`."""

    words: pa.Array
    classes: np.ndarray
    class_count: int

    def of(self, words: pa.Array) -> np.ndarray:
        """Return the class of each word."""
        return np.append(self.classes, RARE).astype(np.int32)[tokens.look_up(words, self.words)]
