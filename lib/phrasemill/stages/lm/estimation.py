"""Estimates a Kneser-Ney model on Spark from counts or sentences, in three steps at any order.

1. The vocabulary is collected.
2. The counts are shuffled by context. The shards report their statistics.
3. The shards compute probabilities and backoffs, which a shuffle by (order, n-gram) joins.

Both functions are context managers, because the shuffles are kept until the block ends:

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
from pyspark import RDD
from pyspark.sql import DataFrame, SparkSession

from phrasemill.errors import UserError
from phrasemill.lm import blocks, kneser_ney
from phrasemill.lm.blocks import Block
from phrasemill.lm.counting import parse_counts
from phrasemill.lm.kneser_ney import AdjustedNgrams, Discounts, SmoothingParameters
from phrasemill.lm.ngram_arrays import Integers, NgramArrays, sort_and_sum
from phrasemill.lm.sharding import owner_shards, split_by_context, split_in_table_order
from phrasemill.lm.vocabulary import NgramVocabulary, build_vocabulary
from phrasemill.stages.engine import progress
from phrasemill.stages.engine.batches import DistributedRows, shuffle
from phrasemill.stages.engine.parquet import read_part
from phrasemill.stages.lm.counting import (
    RangePartitionedNgrams,
    ShardPlan,
    count_ngram_blocks,
    plan_shards,
)
from phrasemill.workspace.tables.lm import NGRAMS

Routed = Iterator[tuple[int, Block]]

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
    plan = plan_shards(spark.sparkContext, _read_vocabulary(counts), order, partitions)

    def route(part: str) -> Routed:
        vocabulary, batches = plan.vocabulary.value, read_part(part, NGRAMS.schema.names)
        wanted = takewhile(lambda batch: batch["order"][0].as_py() <= order, batches)
        for chunk in blocks.coalesce_batches(wanted, COUNT_BYTES_PER_CHUNK):
            for grams in parse_counts(chunk["ngram"], chunk["count"].to_numpy(), vocabulary):
                if grams.order <= order:
                    yield from blocks.pack(split_by_context(grams, vocabulary, plan.shards))

    routed = spark.sparkContext.parallelize(counts, len(counts)).flatMap(route)
    yield from _estimate(routed, plan, prune)


def _read_vocabulary(counts: Sequence[str]) -> NgramVocabulary:
    """Read the 1-grams, which come first in the sorted parts."""
    batches = (batch for part in counts for batch in read_part(part, NGRAMS.schema.names))
    first = takewhile(lambda batch: batch["order"][0].as_py() == 1, batches)
    words = pa.Table.from_batches(first, NGRAMS.schema).filter(pc.field("order") == 1)
    return build_vocabulary(words["ngram"].combine_chunks(), words["count"].to_numpy())


@contextmanager
def train_language_model(
    sentences: DistributedRows,
    column: str,
    order: int,
    *,
    prune: Sequence[int] = (),
    partitions: int | None = None,
) -> Iterator[EstimatedLanguageModel]:
    """Estimate from a column of space-joined tokens. The counts stay word ids throughout."""
    counted, plan, _ = count_ngram_blocks(sentences, column, order, partitions)

    def route(received: Iterable[Block]) -> Routed:
        for grams in blocks.unpack(received).values():
            pieces = split_by_context(sort_and_sum(grams), plan.vocabulary.value, plan.shards)
            yield from blocks.pack(pieces)

    yield from _estimate(counted.mapPartitions(route), plan, prune)


def _estimate(
    routed: RDD[tuple[int, Block]], plan: ShardPlan, prune: Sequence[int]
) -> Iterator[EstimatedLanguageModel]:
    if not plan.vocabulary.value.counts.any():
        raise UserError("a language model needs at least one sentence. Check the input.")
    sharded = shuffle(plan.shards, routed)  # two jobs read this one shuffle
    with progress.part(0.35):
        smoothing = _estimate_smoothing(sharded, plan, prune)
    broadcast = routed.context.broadcast(smoothing)

    def score(shard: int, received: Iterable[Block]) -> Routed:
        vocabulary = plan.vocabulary.value
        counted, levels = _read_shard(shard, received, plan)
        entries = list(kneser_ney.interpolate_orders(levels, broadcast.value))
        if 1 in counted:
            entries.append(kneser_ney.unigram_entries(counted[1], broadcast.value, vocabulary))
        for grams in entries:
            yield from blocks.pack(split_in_table_order(grams, vocabulary, plan.order, plan.shards))

    by_range = shuffle(plan.shards, sharded.mapPartitionsWithIndex(score))
    columns = pa.schema({"log10_probability": pa.float32(), "log10_backoff": pa.float32()})
    ngrams = RangePartitionedNgrams(by_range, plan, columns)
    yield EstimatedLanguageModel(ngrams, smoothing.discounts)
    by_range.cleanShuffleDependencies(blocking=True)


def _read_shard(
    shard: int, received: Iterable[Block], plan: ShardPlan
) -> tuple[dict[int, NgramArrays], list[AdjustedNgrams]]:
    vocabulary, counted = plan.vocabulary.value, blocks.unpack(received)
    words = np.arange(vocabulary.size, dtype=np.int32)
    owns_word = owner_shards(words, vocabulary, plan.shards) == shard
    return counted, kneser_ney.adjust_counts(counted, plan.order, vocabulary, owns_word)


def _estimate_smoothing(
    sharded: RDD[Block], plan: ShardPlan, prune: Sequence[int]
) -> SmoothingParameters:
    """Sum the shards' statistics, and compute the discounts and the unigram distribution."""
    vocabulary, head = plan.vocabulary.value, 4 * (plan.order - 1)

    def report(shard: int, received: Iterable[Block]) -> Iterator[Integers]:
        """Yield the counts of counts of each order from 2, then each word's continuation count."""
        statistics = np.zeros(head + plan.vocabulary.value.size, np.int64)
        for index, level in enumerate(_read_shard(shard, received, plan)[1]):
            of_order = kneser_ney.counts_of_counts(level.adjusted[level.owned])
            statistics[4 * index : 4 * index + 4] = of_order
            if index == 0:
                np.add.at(statistics[head:], level.suffixes[level.owned], 1)
        yield statistics

    sums = sharded.mapPartitionsWithIndex(report).treeReduce(np.add)
    adjusted = sums[head:] if plan.order > 1 else vocabulary.counts.copy()
    adjusted[vocabulary.begin] = 0
    frequencies = [kneser_ney.counts_of_counts(adjusted), *sums[:head].reshape(-1, 4)]
    discounts = _discounts_or_fallback([of_order.tolist() for of_order in frequencies])
    thresholds = [*prune, *[prune[-1] if prune else 0] * plan.order][: plan.order]
    unigrams = kneser_ney.interpolate_unigrams(adjusted, discounts[0], thresholds[0], vocabulary)
    return SmoothingParameters(discounts, thresholds, unigrams)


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
