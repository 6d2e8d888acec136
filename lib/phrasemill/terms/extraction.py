"""The steps from aligned sentence pairs to the glossary's rows, in order.

They are written against `Frames`, rows in partitions, so that a small corpus runs in this process
and a large one on Spark, with equal results.
"""

from collections.abc import Callable
from functools import cached_property
from typing import NamedTuple, Protocol

import numpy as np
import polars as pl

from phrasemill.terms import choice, counting, entries, ranking
from phrasemill.terms.counting import Languages
from phrasemill.terms.forms import Forms
from phrasemill.terms.matching import match_terms
from phrasemill.terms.sentences import Block
from phrasemill.terms.vocabulary import TermModel, build_model

MAX_WORDS = 1_000_000
"""The model holds this many of the commonest words of each side, and as many linked pairs."""
_RELEVANCE_BINS = 50


class Frames(Protocol):
    def map(self, function: Callable[[pl.DataFrame], pl.DataFrame]) -> "Frames": ...

    def regroup(self, key: pl.Expr) -> "Frames":
        """Bring the rows with equal keys into one frame."""

    def collect(self) -> pl.DataFrame: ...


class Corpus(Protocol):
    def map_blocks(self, function: Callable[[Block], pl.DataFrame]) -> Frames: ...

    def share(self, value: "SharedModel") -> Callable[[], "SharedModel"]:
        """Send a large value to the tasks once. They get it by calling the result."""


class OneFrame(NamedTuple):
    """`Frames` in this process."""

    rows: pl.DataFrame

    def map(self, function: Callable[[pl.DataFrame], pl.DataFrame]) -> "OneFrame":
        return OneFrame(function(self.rows))

    def regroup(self, key: pl.Expr) -> "OneFrame":
        return self

    def collect(self) -> pl.DataFrame:
        return self.rows


class OneBlock(NamedTuple):
    """A `Corpus` in this process."""

    block: Block

    def map_blocks(self, function: Callable[[Block], pl.DataFrame]) -> OneFrame:
        return OneFrame(function(self.block))

    def share(self, value: "SharedModel") -> Callable[[], "SharedModel"]:
        return lambda: value


class Limits(NamedTuple):
    max_length: int = 5
    min_count: int = 1
    min_probability: float = 0.1
    min_confidence: float = 0.2


class SharedModel:
    def __init__(self, model: TermModel) -> None:
        self.model = model

    @cached_property
    def forms(self) -> tuple[Forms, Forms]:
        source, target = self.model.vocabularies
        return Forms(source), Forms(target)


def extract_terms(corpus: Corpus, languages: Languages, limits: Limits) -> tuple[Frames, int]:
    """Return the glossary's rows, unsorted and without their examples' text, and the number of
    occurrences that were paired."""
    counts = corpus.map_blocks(lambda block: counting.count_words(block, languages))
    counts = counts.regroup(pl.col("word")).map(
        lambda rows: counting.most_frequent(counting.add_counts(rows), MAX_WORDS)
    )
    model = build_model(counting.most_frequent(counts.collect(), MAX_WORDS), languages)
    shared = corpus.share(SharedModel(model))

    def make_entries(candidates: pl.DataFrame) -> pl.DataFrame:
        pairs = entries.count_pairs(choice.choose_translations(candidates))
        pairs = entries.with_dictionary_forms(pairs, shared().forms)
        return ranking.with_labels(ranking.with_termhood(ranking.with_confidence(pairs)))

    pairs = (
        corpus.map_blocks(lambda block: match_terms(block, shared().model, limits.max_length))
        .regroup(pl.coalesce("target_key", "source_key"))
        .map(choice.with_target_frequencies)
        .regroup(pl.col("source_key"))
        .map(make_entries)
        .regroup(pl.col("target").str.to_lowercase())
        .map(ranking.with_target_counts)
    )
    total = int(pairs.map(lambda rows: rows.select(pl.sum("count"))).collect()["count"].sum())
    probability = pl.max_horizontal("p_target_given_source", "p_source_given_target")
    kept = (
        pl.col("count") >= limits.min_count,
        probability >= limits.min_probability,
        pl.col("confidence") >= limits.min_confidence,
    )
    score = ranking.log_likelihood_ratio(total)
    pairs = pairs.map(lambda rows: rows.filter(kept).with_columns(score=score))
    return pairs.regroup(pl.col("source").str.to_lowercase()).map(ranking.with_alternatives), total


def in_order(rows: pl.DataFrame) -> pl.DataFrame:
    return rows.sort(-pl.col("relevance"), pl.col("source").str.to_lowercase(), "preference")


def order_ranges(pairs: Frames, parts: int) -> pl.Expr:
    """Return each row's number among `parts` consecutive ranges of `in_order`, of similar sizes."""
    band = (-_RELEVANCE_BINS * (pl.col("relevance") + 1e-12).log()).floor().cast(pl.Int64)
    histogram = pairs.map(lambda rows: rows.group_by(band=band).len()).collect()
    bands, sizes = histogram.group_by("band").sum().sort("band")
    before = np.cumsum(sizes.to_numpy(), dtype=np.int64) - sizes.to_numpy()
    return band.replace_strict(bands, before * parts // max(int(sizes.sum()), 1))
