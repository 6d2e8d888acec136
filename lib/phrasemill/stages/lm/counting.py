"""Counts the n-grams of a column of space-joined tokens, in two Spark jobs at any order.

The first job counts words. In the second, each task counts its n-grams as word ids and sends them
in blocks to the shards. A shard is a range of (order, n-gram), so the result needs no global sort.
"""

from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import NamedTuple

import numpy as np
import pyarrow as pa
from pyspark import Broadcast
from pyspark.sql import DataFrame, SparkSession
from pyspark.sql import functions as F

from phrasemill.lm import blocks
from phrasemill.lm.counting import count_sentences, count_words
from phrasemill.lm.ngram_arrays import sort_and_sum
from phrasemill.lm.sharding import shard_count, split_in_table_order
from phrasemill.lm.vocabulary import NgramVocabulary, build_vocabulary, ids_to_text
from phrasemill.stages.engine.context import StageContext
from phrasemill.stages.engine.spark_versions import collect_arrow, repartition_by_id
from phrasemill.workspace.table import Table

Batches = Iterator[pa.RecordBatch]

TEXT_BYTES_PER_CHUNK = 4_000_000
TEXT_BYTES_PER_VOCABULARY = 32_000_000
ROWS_PER_BATCH = 65_536


class ShardPlan(NamedTuple):
    """The vocabulary, highest order and number of shards, which all tasks share."""

    vocabulary: "Broadcast[NgramVocabulary]"
    order: int
    shards: int


class RangePartitionedNgrams(NamedTuple):
    """Blocks of n-grams as word ids, partitioned by ranges of (order, n-gram).

    Summing equal n-grams and converting the ids to text gives a sorted table.
    """

    packed: DataFrame
    plan: ShardPlan
    columns: Mapping[str, str]
    """The name and SQL type of each value."""

    def rows(self) -> DataFrame:
        """Return `order`, `ngram` and the value columns, sorted across all partitions."""
        values = ", ".join(f"{name} {kind}" for name, kind in self.columns.items())
        rows = self.packed.mapInArrow(self._row_decoder(), f"order int, ngram string, {values}")
        in_order = self.plan.vocabulary.value.sorts_like_text
        return rows if in_order else rows.orderBy("order", "ngram")

    def write(self, context: StageContext, table: Table) -> None:
        if self.plan.vocabulary.value.sorts_like_text:
            context.write_mapped(
                table, self.packed, self._row_decoder(), plain=["ngram", *self.columns]
            )
        else:
            context.write(table, self.rows(), presorted=True)

    def _row_decoder(self) -> Callable[[Iterable[pa.RecordBatch]], Batches]:
        vocabulary, names = self.plan.vocabulary, ["order", "ngram", *self.columns]

        def rows(batches: Iterable[pa.RecordBatch]) -> Batches:
            for order, parts in blocks.unpack(batches).items():
                words, values = sort_and_sum(parts)
                for start in range(0, words.shape[1], ROWS_PER_BATCH):
                    span = slice(start, start + ROWS_PER_BATCH)
                    ngrams = ids_to_text(words[:, span], vocabulary.value)
                    orders = np.full(len(ngrams), order, np.int32)
                    yield pa.record_batch([orders, ngrams, *values[:, span]], names=names)

        return rows


def count_ngrams(
    sentences: DataFrame, column: str, order: int, *, partitions: int | None = None
) -> DataFrame:
    """Return rows (order, ngram, count) for orders 1 to `order`, sorted across all partitions.

    `sentences` is computed twice, so checkpoint it if it is costly. An empty string counts as `<s>
    </s>`, and a null is skipped.
    """
    return count_ngram_blocks(sentences, column, order, partitions).rows()


def count_ngram_blocks(
    sentences: DataFrame, column: str, order: int, partitions: int | None
) -> RangePartitionedNgrams:
    """Count as `count_ngrams` does, but leave the tasks' counts in blocks, not yet summed."""
    texts = sentences.select(F.col(column).alias("text")).where(F.col("text").isNotNull())
    plan = plan_shards(texts.sparkSession, _count_words(texts), order, partitions)

    def count(batches: Batches) -> Batches:
        vocabulary = plan.vocabulary.value
        for chunk in blocks.coalesce_batches(batches, TEXT_BYTES_PER_CHUNK):
            for grams in count_sentences(chunk["text"], order, vocabulary):
                yield from blocks.pack(split_in_table_order(grams, vocabulary, order, plan.shards))

    packed = shuffle_to_shards(texts.mapInArrow(count, blocks.BLOCK_SCHEMA), plan)
    return RangePartitionedNgrams(packed, plan, {"count": "bigint"})


def plan_shards(
    spark: SparkSession, vocabulary: NgramVocabulary, order: int, partitions: int | None
) -> ShardPlan:
    context = spark.sparkContext
    shards = partitions or shard_count(vocabulary, order, context.defaultParallelism)
    return ShardPlan(context.broadcast(vocabulary), order, shards)


def shuffle_to_shards(packed: DataFrame, plan: ShardPlan) -> DataFrame:
    """Move the blocks of shard i to partition i."""
    return repartition_by_id(packed, plan.shards, "shard")


def _count_words(texts: DataFrame) -> NgramVocabulary:
    def count(batches: Batches) -> Batches:
        chunks = blocks.coalesce_batches(batches, TEXT_BYTES_PER_VOCABULARY)
        return (count_words(chunk["text"]) for chunk in chunks)

    words = texts.mapInArrow(count, "word string, count bigint")
    sums = collect_arrow(words.groupBy("word").agg(F.sum("count").alias("count")))
    return build_vocabulary(sums["word"].combine_chunks(), sums["count"].to_numpy())
