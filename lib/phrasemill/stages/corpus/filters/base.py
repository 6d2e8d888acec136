"""Defines a cleaning filter: a function that scores pairs, and a separate condition on scores."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from pyspark.sql import Column, DataFrame

from phrasemill.kernels.ragged import Ragged
from phrasemill.loaders.text import SIDES
from phrasemill.stages.engine.context import StageContext
from phrasemill.text.pipeline import TextPipeline
from phrasemill.text.tokens import encode
from phrasemill.workspace.filters import FilterDeclaration
from phrasemill.workspace.sections.cleaning import CleaningSettings
from phrasemill.workspace.settings import Settings

SHARE: dict[str, int | float] = {"ge": 0, "le": 1}
"""The limits of an option that is a share."""
_REPAIR = TextPipeline("und", repair_mojibake=True).repair


class LowercasedIds(NamedTuple):
    """Sentences as ids into a lower-cased vocabulary."""

    sentences: Ragged
    vocabulary: pa.Array
    has_letter: np.ndarray


@dataclass
class SideBatch:
    """One side of a batch of pairs."""

    name: str
    text: pa.Array
    """The raw text, with mojibake repaired if `text.repair_mojibake` is set."""
    tokens: pa.Array
    """The space-joined tokens, in their original case."""

    @cached_property
    def words(self) -> LowercasedIds:
        sentences, vocabulary = encode(pc.utf8_lower(self.tokens))
        has_letter = np.array(pc.match_substring_regex(vocabulary, r"\pL"), bool)
        return LowercasedIds(sentences, vocabulary, has_letter)


def repair_texts(pairs: pa.RecordBatch) -> pa.RecordBatch:
    """Repair the mojibake in the text of those rows of `pairs` in which `read` repaired it."""
    repaired = pairs["repaired"]
    for name in (f"{side}_text" for side in SIDES if repaired.true_count):
        fixed = pa.array(map(_REPAIR, pairs[name].filter(repaired).to_pylist()), pa.string())
        text = pc.replace_with_mask(pairs[name], repaired, fixed)
        pairs = pairs.set_column(pairs.schema.get_field_index(name), name, text)
    return pairs


def side_batches(pairs: pa.RecordBatch) -> list[SideBatch]:
    return [SideBatch(side, pairs[f"{side}_text"], pairs[f"{side}_cased"]) for side in SIDES]


Scores = dict[str, np.ndarray | pa.Array | list[float]]
"""Columns of the `scores` table, with a value for each pair of a batch."""
Scorer = Callable[[SideBatch, SideBatch], Scores]


@dataclass(frozen=True)
class Filter:
    """A cleaning filter. It has a `scorer` if it scores each pair alone, else `score_corpus`."""

    declaration: FilterDeclaration
    rejects: Callable[[CleaningSettings], Column]
    """The condition on the columns of `scores`; null keeps the pair."""
    scorer: Callable[[StageContext], Scorer] | None = None
    """This is called on the driver. The function that it returns runs on the executors."""
    score_corpus: Callable[[StageContext, DataFrame], DataFrame] | None = None
    """Takes rows of `pairs`, and returns `id` and score columns for some or all of them."""
    settings: tuple[str, ...] = ()
    """The settings that decide its scores. Thresholds are not among them."""
    inputs: Callable[[Settings], Sequence[str]] = lambda settings: ()
    check: Callable[[Settings], object] = lambda settings: None

    @property
    def name(self) -> str:
        return self.declaration.name
