"""Counts the n-grams of a column of space-joined tokens, in two Spark jobs at any order.

The first job counts words. In the second, each task counts its n-grams as word ids and sends them
in blocks to the shards. A shard is a range of (order, n-gram), so the result needs no global sort.
"""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np
import pyarrow as pa
from pyspark import RDD, Broadcast, SparkContext
from pyspark.sql import DataFrame

from phrasemill.lm import blocks
from phrasemill.lm.blocks import Block
from phrasemill.lm.counting import add_word_counts, count_sentences, count_words
from phrasemill.lm.ngram_arrays import sort_and_sum
from phrasemill.lm.sharding import shard_count, split_in_table_order
from phrasemill.lm.vocabulary import NgramVocabulary, build_vocabulary, ids_to_text
from phrasemill.stages.engine import progress
from phrasemill.stages.engine.batches import DistributedRows, as_batches, as_frame, shuffle
from phrasemill.stages.engine.context import StageContext
from phrasemill.stages.engine.space import DiskUse, require_space
from phrasemill.workspace.table import Table

TEXT_BYTES_PER_CHUNK = 4_000_000
TEXT_BYTES_PER_VOCABULARY = 32_000_000
ROWS_PER_BATCH = 32_768

# Bytes on disk for each occurrence of an n-gram, in the counts as in the model.
_TABLE_BYTES, _SHUFFLE_BYTES = 4, 7


class ShardPlan(NamedTuple):
    """The vocabulary, highest order and number of shards, which all tasks share."""

    vocabulary: "Broadcast[NgramVocabulary]"
    order: int
    shards: int


class RangePartitionedNgrams(NamedTuple):
    """Blocks of n-grams as word ids, partitioned by ranges of (order, n-gram).

    Summing equal n-grams and converting the ids to text gives a sorted table.
    """

    packed: RDD[Block]
    plan: ShardPlan
    columns: pa.Schema
    """The name and type of each value."""

    def rows(self) -> DataFrame:
        """Return `order`, `ngram` and the value columns, sorted across all partitions."""
        rows = as_frame(self._batches(), self._schema())
        in_order = self.plan.vocabulary.value.sorts_like_text
        return rows if in_order else rows.orderBy("order", "ngram")

    def write(self, context: StageContext, table: Table) -> None:
        occurrences = int(self.plan.vocabulary.value.counts.sum()) * self.plan.order
        needed = DiskUse(_TABLE_BYTES * occurrences, _SHUFFLE_BYTES * occurrences)
        require_space(self.packed.context, f"'{table.name}'", context.workspace.location, [needed])
        if self.plan.vocabulary.value.sorts_like_text:
            context.write_mapped(table, self._batches(), iter, plain=["ngram", *self.columns.names])
        else:
            context.write(table, self.rows(), presorted=True)

    def _schema(self) -> pa.Schema:
        return pa.schema([("order", pa.int32()), ("ngram", pa.string()), *self.columns])

    def _batches(self) -> RDD[pa.RecordBatch]:
        vocabulary, schema = self.plan.vocabulary, self._schema()

        def rows(received: Iterable[Block]) -> Iterator[pa.RecordBatch]:
            for order, parts in blocks.unpack(received).items():
                words, values = sort_and_sum(parts)
                for start in range(0, words.shape[1], ROWS_PER_BATCH):
                    span = slice(start, start + ROWS_PER_BATCH)
                    ngrams = ids_to_text(words[:, span], vocabulary.value)
                    orders = np.full(len(ngrams), order, np.int32)
                    yield pa.record_batch([orders, ngrams, *values[:, span]], schema=schema)

        return self.packed.mapPartitions(rows)


def count_ngrams(
    sentences: DistributedRows, column: str, order: int, *, partitions: int | None = None
) -> DataFrame:
    """Return rows (order, ngram, count) for orders 1 to `order`, sorted across all partitions.

    `sentences` is computed twice, so checkpoint it if it is costly. An empty string counts as `<s>
    </s>`, and a null is skipped.
    """
    return count_ngram_blocks(sentences, column, order, partitions).rows()


def count_ngram_blocks(
    sentences: DistributedRows, column: str, order: int, partitions: int | None
) -> RangePartitionedNgrams:
    """Count as `count_ngrams` does, but leave the tasks' counts in blocks, not yet summed."""
    texts = as_batches(sentences, [column]).map(lambda batch: batch.drop_null())
    with progress.part(0.15):
        plan = plan_shards(texts.context, _count_words(texts), order, partitions)

    def count(batches: Iterable[pa.RecordBatch]) -> Iterator[tuple[int, Block]]:
        vocabulary = plan.vocabulary.value
        for chunk in blocks.coalesce_batches(batches, TEXT_BYTES_PER_CHUNK):
            for grams in count_sentences(chunk[column], order, vocabulary):
                yield from blocks.pack(split_in_table_order(grams, vocabulary, order, plan.shards))

    packed = shuffle(plan.shards, texts.mapPartitions(count))
    return RangePartitionedNgrams(packed, plan, pa.schema({"count": pa.int64()}))


def plan_shards(
    spark: SparkContext, vocabulary: NgramVocabulary, order: int, partitions: int | None
) -> ShardPlan:
    shards = partitions or shard_count(vocabulary, order, spark.defaultParallelism)
    return ShardPlan(spark.broadcast(vocabulary), order, shards)


def _count_words(texts: RDD[pa.RecordBatch]) -> NgramVocabulary:
    def count(batches: Iterable[pa.RecordBatch]) -> Iterator[pa.RecordBatch]:
        chunks = blocks.coalesce_batches(batches, TEXT_BYTES_PER_VOCABULARY)
        return (count_words(chunk.column(0)) for chunk in chunks)

    nothing = count_words(pa.array([], pa.string()))
    sums = texts.mapPartitions(count).treeAggregate(nothing, add_word_counts, add_word_counts)
    return build_vocabulary(sums["word"], sums["count"].to_numpy())
