"""A Kneser-Ney model from counts or from sentences, in three steps whatever the order.

1. The vocabulary is collected.
2. Counts go to shards by context and stay there on disk; the shards report their statistics.
3. The shards compute probabilities and backoffs, which meet in ranges of (order, n-gram).

Both functions are context managers, because the shards are kept until the block ends:

    with train_language_model(sentences, "text", order=9) as model:
        write_model(context, TABLE, model)  # from `stages.lm`; or use `model.rows`
"""

import logging
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from itertools import takewhile
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from pyspark import StorageLevel
from pyspark.sql import DataFrame, SparkSession
from pyspark.sql import functions as F

from phrasemill.errors import UserError
from phrasemill.lm import blocks, kneser_ney
from phrasemill.lm.counting import parse_counts
from phrasemill.lm.grams import Grams, merge
from phrasemill.lm.kneser_ney import Discounts, Level, Smoothing
from phrasemill.lm.sharding import home_shards, split_by_context, split_in_table_order
from phrasemill.lm.vocabulary import Vocabulary, build_vocabulary
from phrasemill.stages.engine.parquet import map_parts, read_part
from phrasemill.stages.lm.counting import (
    Batches,
    Layout,
    Ranges,
    count_into_ranges,
    exchange,
    plan_layout,
)
from phrasemill.workspace.tables.lm import NGRAMS

logger = logging.getLogger(__name__)

COUNT_BYTES_PER_CHUNK = 16_000_000


class Model(NamedTuple):
    ranges: Ranges
    discounts: list[Discounts]

    @property
    def rows(self) -> DataFrame:
        """(order, ngram, log10_probability, log10_backoff), sorted through all partitions."""
        return self.ranges.rows()


@contextmanager
def estimate_language_model(
    spark: SparkSession,
    counts: Sequence[str],
    order: int,
    *,
    prune: Sequence[int] = (),
    partitions: int | None = None,
) -> Iterator[Model]:
    """The model of Parquet parts that hold all rows of `count_ngrams`, at `order` or above."""
    layout = plan_layout(spark, _read_vocabulary(counts), order, partitions)

    def route(batches: Iterable[pa.RecordBatch]) -> Batches:
        known = layout.vocabulary.value
        wanted = takewhile(lambda batch: batch["order"][0].as_py() <= order, batches)
        for chunk in blocks.chunks(wanted, COUNT_BYTES_PER_CHUNK):
            for grams in parse_counts(chunk["ngram"], chunk["count"].to_numpy(), known):
                if grams.order <= order:
                    yield from blocks.pack(split_by_context(grams, known, layout.shards))

    routed = map_parts(spark, counts, NGRAMS.schema.names, route, blocks.BLOCK)
    yield from _estimate(routed, layout, prune)


def _read_vocabulary(counts: Sequence[str]) -> Vocabulary:
    """The 1-grams, with which the sorted parts begin."""
    batches = (batch for part in counts for batch in read_part(part, NGRAMS.schema.names))
    first = takewhile(lambda batch: batch["order"][0].as_py() == 1, batches)
    words = pa.Table.from_batches(first, NGRAMS.schema).filter(pc.field("order") == 1)
    return build_vocabulary(words["ngram"].combine_chunks(), words["count"].to_numpy())


@contextmanager
def train_language_model(
    sentences: DataFrame,
    column: str,
    order: int,
    *,
    prune: Sequence[int] = (),
    partitions: int | None = None,
) -> Iterator[Model]:
    """The model of a column of space-joined tokens; its counts are never spelled out as text."""
    counted, layout, _ = count_into_ranges(sentences, column, order, partitions)

    def route(batches: Batches) -> Batches:
        for grams in blocks.unpack(batches).values():
            pieces = split_by_context(merge(grams), layout.vocabulary.value, layout.shards)
            yield from blocks.pack(pieces)

    yield from _estimate(counted.mapInArrow(route, blocks.BLOCK), layout, prune)


def _estimate(routed: DataFrame, layout: Layout, prune: Sequence[int]) -> Iterator[Model]:
    if not layout.vocabulary.value.counts.any():
        raise UserError("a language model needs at least one sentence. Check the input.")
    sharded = exchange(routed, layout).persist(StorageLevel.DISK_ONLY)
    try:
        smoothing = _gather_smoothing(sharded, layout, prune)
        shared = routed.sparkSession.sparkContext.broadcast(smoothing)

        def score(batches: Batches) -> Batches:
            vocabulary = layout.vocabulary.value
            counted, levels = _read_shard(batches, layout)
            entries = list(kneser_ney.score_levels(levels, shared.value))
            if 1 in counted:
                entries.append(kneser_ney.score_unigrams(counted[1], shared.value, vocabulary))
            for grams in entries:
                pieces = split_in_table_order(grams, vocabulary, layout.order, layout.shards)
                yield from blocks.pack(pieces)

        ranged = exchange(sharded.mapInArrow(score, blocks.BLOCK), layout)
        columns = {"log10_probability": "float", "log10_backoff": "float"}
        yield Model(Ranges(ranged, layout, columns), smoothing.discounts)
    finally:
        sharded.unpersist()


def _read_shard(batches: Batches, layout: Layout) -> tuple[dict[int, Grams], list[Level]]:
    received = [batch for batch in batches if batch.num_rows]
    if not received:
        return {}, []
    vocabulary = layout.vocabulary.value
    words = np.arange(vocabulary.size, dtype=np.int32)
    at_home = home_shards(words, vocabulary, layout.shards) == received[0]["shard"][0].as_py()
    counted = blocks.unpack(received)
    del received
    return counted, kneser_ney.link_levels(counted, layout.order, vocabulary, at_home)


def _gather_smoothing(sharded: DataFrame, layout: Layout, prune: Sequence[int]) -> Smoothing:
    def report(batches: Batches) -> Batches:
        """Order 1: each word's distinct left neighbours. Higher orders: the counts of counts."""
        for order, level in enumerate(_read_shard(batches, layout)[1], start=2):
            yield _tally(order, kneser_ney.counts_of_counts(level.adjusted[level.owned]))
            if order == 2:
                yield _tally(1, np.bincount(level.suffixes[level.owned]))

    tallies = sharded.mapInArrow(report, "order int, key bigint, value bigint")
    sums = tallies.groupBy("order", "key").agg(F.sum("value").alias("value")).toArrow()
    orders, keys, values = (column.to_numpy() for column in sums.columns)

    def summed(order: int, size: int) -> kneser_ney.Integers:
        return np.bincount(keys[orders == order], values[orders == order], size).astype(np.int64)

    vocabulary = layout.vocabulary.value
    adjusted = summed(1, vocabulary.size) if layout.order > 1 else vocabulary.counts.copy()
    adjusted[vocabulary.begin] = 0
    frequencies = [kneser_ney.counts_of_counts(adjusted)]
    frequencies += [summed(order, 4) for order in range(2, layout.order + 1)]
    discounts = _discounts([each.tolist() for each in frequencies])
    thresholds = [*prune, *[prune[-1] if prune else 0] * layout.order][: layout.order]
    unigrams = kneser_ney.smooth_unigrams(adjusted, discounts[0], thresholds[0], vocabulary)
    return Smoothing(discounts, thresholds, unigrams)


def _tally(order: int, values: kneser_ney.Integers) -> pa.RecordBatch:
    keys = np.flatnonzero(values)
    orders = np.full(len(keys), order, np.int32)
    return pa.record_batch([orders, keys, values[keys]], names=["order", "key", "value"])


def _discounts(frequencies: list[list[int]]) -> list[Discounts]:
    estimates = [kneser_ney.estimate_discounts(each) for each in frequencies]
    if failed := [str(order) for order, found in enumerate(estimates, start=1) if found is None]:
        logger.warning(
            "The text is too small or too repetitive to estimate Kneser-Ney discounts for order "
            "%s. Falling back to the discounts %s, %s and %s there.",
            ", ".join(failed),
            *kneser_ney.FALLBACK_DISCOUNTS,
        )
    return [found or kneser_ney.FALLBACK_DISCOUNTS for found in estimates]
