"""Looks up the classes of words."""

from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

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

    def as_text(self, sentences: pa.Array) -> pa.Array:
        """Replace each token of the sentences by the number of its class."""
        words, offsets = tokens.split(sentences)
        numbers = pa.array(self.of(words)).cast(pa.string())
        return pc.binary_join(pa.ListArray.from_arrays(offsets.astype(np.int32), numbers), " ")
