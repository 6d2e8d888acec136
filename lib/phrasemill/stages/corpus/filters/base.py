"""What a filter is: something that scores, and apart from it a condition on the scores."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from pyspark.sql import Column, DataFrame

from phrasemill.kernels.ragged import Ragged
from phrasemill.stages.engine.context import Context
from phrasemill.text.tokens import encode
from phrasemill.workspace.filters import Declaration
from phrasemill.workspace.sections.cleaning import CleaningSettings
from phrasemill.workspace.settings import Settings

SHARE: dict[str, int | float] = {"ge": 0, "le": 1}
"""The limits of an option that is a share."""


class Words(NamedTuple):
    """Sentences as ids into a lower-cased vocabulary."""

    sentences: Ragged
    vocabulary: pa.Array
    has_letter: np.ndarray


@dataclass
class SideBatch:
    """One side of a batch of pairs."""

    name: str
    text: pa.Array
    """As read, with mojibake repaired if that is on."""
    tokens: pa.Array
    """Joined by spaces, in their original case."""

    @cached_property
    def words(self) -> Words:
        sentences, vocabulary = encode(pc.utf8_lower(self.tokens))
        has_letter = np.array(pc.match_substring_regex(vocabulary, r"\pL"), bool)
        return Words(sentences, vocabulary, has_letter)


Scores = dict[str, np.ndarray | pa.Array | list[float]]
"""Columns of the `scores` table, with a value for each pair of a batch."""
Scorer = Callable[[SideBatch, SideBatch], Scores]


@dataclass(frozen=True)
class Filter:
    """A filter has a `scorer` if it looks at each pair alone, and else `score_corpus`."""

    declaration: Declaration
    rejects: Callable[[CleaningSettings], Column]
    """The condition on the columns of `scores`; null keeps the pair."""
    scorer: Callable[[Context], Scorer] | None = None
    """Called on the driver; what it returns runs on the executors."""
    score_corpus: Callable[[Context, DataFrame], DataFrame] | None = None
    """From rows of `pairs` to `id` and scores, for all of them or some."""
    settings: tuple[str, ...] = ()
    """The settings that decide its scores. Thresholds are not among them."""
    inputs: Callable[[Settings], Sequence[str]] = lambda settings: ()
    check: Callable[[Settings], object] = lambda settings: None

    @property
    def name(self) -> str:
        return self.declaration.name
