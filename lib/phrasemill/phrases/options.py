"""The options of a phrase table."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from phrasemill.phrases.extraction import Spans

# Takes sentence rows and their spans, and returns how many times to count each span; 0 drops it.
SpanWeights = Callable[[pa.Table, Spans], np.ndarray]


class PhraseOptions(NamedTuple):
    """Each is a setting of the section `phrases`."""

    max_length: int = 7
    lexical_weight: str = "frequent"
    smoothing: str = "none"
    min_count: int = 1
    significance: float | str | None = None
    top_n: int | None = None
    reordering_smoothing: float = 0.5

    @property
    def prunes(self) -> bool:
        return self.min_count > 1 or self.significance is not None or self.top_n is not None
