"""Estimates a Kneser-Ney model on Spark from counts or sentences, in three steps at any order.

1. The vocabulary is collected.
2. The counts are shuffled by context and persisted on disk. The shards report their statistics.
3. The shards compute probabilities and backoffs, which a shuffle by (order, n-gram) joins.

Both functions are context managers, because the shards are kept until the block ends:

    with train_language_model(sentences, "text", order=9) as model:
        write_model(context, TABLE, model)  # from `stages.lm.model`; or use `model.rows`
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
from phrasemill.lm.kneser_ney import AdjustedNgrams, Discounts, SmoothingParameters
from phrasemill.lm.ngram_arrays import NgramArrays, sort_and_sum
from phrasemill.lm.sharding import owner_shards, split_by_context, split_in_table_order
from phrasemill.lm.vocabulary import NgramVocabulary, build_vocabulary
from phrasemill.stages.engine.parquet import map_parts, read_part
from phrasemill.stages.engine.spark_versions import collect_arrow
from phrasemill.stages.lm.counting import (
    Batches,
    RangePartitionedNgrams,
    ShardPlan,
    count_ngram_blocks,
    plan_shards,
    shuffle_to_shards,
)
from phrasemill.workspace.tables.lm import NGRAMS

logger = logging.getLogger(__name__)

COUNT_BYTES_PER_CHUNK = 16_000_000


class EstimatedLanguageModel(NamedTuple):
    ngrams: RangePartitionedNgrams
    discounts: list[Discounts]

    @property
    def rows(self) -> DataFrame:
        """(order, ngram, log10_probability, log10_backoff), sorted across all partitions."""
        return self.ngrams.rows()


@contextmanager
def estimate_language_model(
    spark: SparkSession,
    counts: Sequence[str],
    order: int,
    *,
    prune: Sequence[int] = (),
    partitions: int | None = None,
) -> Iterator[EstimatedLanguageModel]:
    """Estimate from Parquet parts that hold all rows of `count_ngrams`, at `order` or above."""
    plan = plan_shards(spark, _read_vocabulary(counts), order, partitions)

    def route(batches: Iterable[pa.RecordBatch]) -> Batches:
        vocabulary = plan.vocabulary.value
        wanted = takewhile(lambda batch: batch["order"][0].as_py() <= order, batches)
        for chunk in blocks.coalesce_batches(wanted, COUNT_BYTES_PER_CHUNK):
            for grams in parse_counts(chunk["ngram"], chunk["count"].to_numpy(), vocabulary):
                if grams.order <= order:
                    yield from blocks.pack(split_by_context(grams, vocabulary, plan.shards))

    routed = map_parts(spark, counts, NGRAMS.schema.names, route, blocks.BLOCK_SCHEMA)
    yield from _estimate(routed, plan, prune)


def _read_vocabulary(counts: Sequence[str]) -> NgramVocabulary:
    """Read the 1-grams, which come first in the sorted parts."""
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
) -> Iterator[EstimatedLanguageModel]:
    """Estimate from a column of space-joined tokens. The counts stay word ids throughout."""
    counted, plan, _ = count_ngram_blocks(sentences, column, order, partitions)

    def route(batches: Batches) -> Batches:
        for grams in blocks.unpack(batches).values():
            pieces = split_by_context(sort_and_sum(grams), plan.vocabulary.value, plan.shards)
            yield from blocks.pack(pieces)

    yield from _estimate(counted.mapInArrow(route, blocks.BLOCK_SCHEMA), plan, prune)


def _estimate(
    routed: DataFrame, plan: ShardPlan, prune: Sequence[int]
) -> Iterator[EstimatedLanguageModel]:
    if not plan.vocabulary.value.counts.any():
        raise UserError("a language model needs at least one sentence. Check the input.")
    sharded = shuffle_to_shards(routed, plan).persist(StorageLevel.DISK_ONLY)
    try:
        smoothing = _estimate_smoothing(sharded, plan, prune)
        broadcast = routed.sparkSession.sparkContext.broadcast(smoothing)

        def score(batches: Batches) -> Batches:
            vocabulary = plan.vocabulary.value
            counted, levels = _read_shard(batches, plan)
            entries = list(kneser_ney.interpolate_orders(levels, broadcast.value))
            if 1 in counted:
                entries.append(kneser_ney.unigram_entries(counted[1], broadcast.value, vocabulary))
            for grams in entries:
                pieces = split_in_table_order(grams, vocabulary, plan.order, plan.shards)
                yield from blocks.pack(pieces)

        by_range = shuffle_to_shards(sharded.mapInArrow(score, blocks.BLOCK_SCHEMA), plan)
        columns = {"log10_probability": "float", "log10_backoff": "float"}
        yield EstimatedLanguageModel(
            RangePartitionedNgrams(by_range, plan, columns), smoothing.discounts
        )
    finally:
        sharded.unpersist()


def _read_shard(
    batches: Batches, plan: ShardPlan
) -> tuple[dict[int, NgramArrays], list[AdjustedNgrams]]:
    received = [batch for batch in batches if batch.num_rows]
    if not received:
        return {}, []
    vocabulary = plan.vocabulary.value
    words = np.arange(vocabulary.size, dtype=np.int32)
    owns_word = owner_shards(words, vocabulary, plan.shards) == received[0]["shard"][0].as_py()
    counted = blocks.unpack(received)
    del received
    return counted, kneser_ney.adjust_counts(counted, plan.order, vocabulary, owns_word)


def _estimate_smoothing(
    sharded: DataFrame, plan: ShardPlan, prune: Sequence[int]
) -> SmoothingParameters:
    """Sum the shards' statistics, and compute the discounts and the unigram distribution."""

    def report(batches: Batches) -> Batches:
        """Yield each word's continuation count as order 1, and counts of counts for the others."""
        for order, level in enumerate(_read_shard(batches, plan)[1], start=2):
            yield _sparse_rows(order, kneser_ney.counts_of_counts(level.adjusted[level.owned]))
            if order == 2:
                yield _sparse_rows(1, np.bincount(level.suffixes[level.owned]))

    statistics = sharded.mapInArrow(report, "order int, key bigint, value bigint")
    sums = collect_arrow(statistics.groupBy("order", "key").agg(F.sum("value").alias("value")))
    orders, keys, values = (column.to_numpy() for column in sums.columns)

    def summed(order: int, size: int) -> kneser_ney.Integers:
        return np.bincount(keys[orders == order], values[orders == order], size).astype(np.int64)

    vocabulary = plan.vocabulary.value
    adjusted = summed(1, vocabulary.size) if plan.order > 1 else vocabulary.counts.copy()
    adjusted[vocabulary.begin] = 0
    frequencies = [kneser_ney.counts_of_counts(adjusted)]
    frequencies += [summed(order, 4) for order in range(2, plan.order + 1)]
    discounts = _discounts_or_fallback([of_order.tolist() for of_order in frequencies])
    thresholds = [*prune, *[prune[-1] if prune else 0] * plan.order][: plan.order]
    unigrams = kneser_ney.interpolate_unigrams(adjusted, discounts[0], thresholds[0], vocabulary)
    return SmoothingParameters(discounts, thresholds, unigrams)


def _sparse_rows(order: int, values: kneser_ney.Integers) -> pa.RecordBatch:
    """Return the non-zero values as rows of (order, key, value), where the key is the index."""
    keys = np.flatnonzero(values)
    orders = np.full(len(keys), order, np.int32)
    return pa.record_batch([orders, keys, values[keys]], names=["order", "key", "value"])


def _discounts_or_fallback(frequencies: list[list[int]]) -> list[Discounts]:
    """Estimate each order's discounts. Where that fails, warn and use the fallback discounts."""
    estimates = [kneser_ney.estimate_discounts(of_order) for of_order in frequencies]
    if failed := [
        str(order) for order, discounts in enumerate(estimates, start=1) if discounts is None
    ]:
        logger.warning(
            "The text is too small or too repetitive to estimate Kneser-Ney discounts for order "
            "%s. Falling back to the discounts %s, %s and %s there.",
            ", ".join(failed),
            *kneser_ney.FALLBACK_DISCOUNTS,
        )
    return [discounts or kneser_ney.FALLBACK_DISCOUNTS for discounts in estimates]
