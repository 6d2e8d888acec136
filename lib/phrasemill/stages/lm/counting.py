"""N-gram counts of any column of space-joined tokens, in two Spark jobs whatever the order.

The first job counts words. In the second, tasks count their sentences' n-grams as word ids and
send them in blocks to shards that are ranges of (order, n-gram), so the result needs no sort.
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
from phrasemill.lm.grams import merge
from phrasemill.lm.sharding import shard_count, split_in_table_order
from phrasemill.lm.vocabulary import Vocabulary, build_vocabulary, spell
from phrasemill.stages.engine.context import Context
from phrasemill.workspace.table import Table

Batches = Iterator[pa.RecordBatch]

TEXT_BYTES_PER_CHUNK = 4_000_000
TEXT_BYTES_PER_VOCABULARY = 32_000_000
ROWS_PER_BATCH = 65_536


class Layout(NamedTuple):
    """What all tasks must agree on."""

    vocabulary: "Broadcast[Vocabulary]"
    order: int
    shards: int


class Ranges(NamedTuple):
    """Blocks whose partitions are ranges of (order, n-gram): a table, but for the spelling."""

    packed: DataFrame
    layout: Layout
    columns: Mapping[str, str]
    """The name and SQL type of each value."""

    def rows(self) -> DataFrame:
        """order, ngram and the values, sorted through all partitions."""
        values = ", ".join(f"{name} {kind}" for name, kind in self.columns.items())
        rows = self.packed.mapInArrow(self._speller(), f"order int, ngram string, {values}")
        in_order = self.layout.vocabulary.value.sorts_like_text
        return rows if in_order else rows.orderBy("order", "ngram")

    def write(self, context: Context, table: Table) -> None:
        if self.layout.vocabulary.value.sorts_like_text:
            context.write_mapped(
                table, self.packed, self._speller(), plain=["ngram", *self.columns]
            )
        else:
            context.write(table, self.rows(), presorted=True)

    def _speller(self) -> Callable[[Iterable[pa.RecordBatch]], Batches]:
        vocabulary, names = self.layout.vocabulary, ["order", "ngram", *self.columns]

        def rows(batches: Iterable[pa.RecordBatch]) -> Batches:
            for order, parts in blocks.unpack(batches).items():
                words, values = merge(parts)
                for start in range(0, words.shape[1], ROWS_PER_BATCH):
                    some = slice(start, start + ROWS_PER_BATCH)
                    ngrams = spell(words[:, some], vocabulary.value)
                    orders = np.full(len(ngrams), order, np.int32)
                    yield pa.record_batch([orders, ngrams, *values[:, some]], names=names)

        return rows


def count_ngrams(
    sentences: DataFrame, column: str, order: int, *, partitions: int | None = None
) -> DataFrame:
    """Rows (order, ngram, count) for orders 1 to `order`, sorted through all partitions.

    `sentences` is computed twice, so checkpoint it if it is costly. An empty string counts as
    `<s> </s>`, and a null not at all.
    """
    return count_into_ranges(sentences, column, order, partitions).rows()


def count_into_ranges(
    sentences: DataFrame, column: str, order: int, partitions: int | None
) -> Ranges:
    """`count_ngrams`, with the counts still in blocks, and not yet summed over the tasks."""
    texts = sentences.select(F.col(column).alias("text")).where(F.col("text").isNotNull())
    layout = plan_layout(texts.sparkSession, _count_words(texts), order, partitions)

    def count(batches: Batches) -> Batches:
        vocabulary = layout.vocabulary.value
        for chunk in blocks.chunks(batches, TEXT_BYTES_PER_CHUNK):
            for grams in count_sentences(chunk["text"], order, vocabulary):
                yield from blocks.pack(
                    split_in_table_order(grams, vocabulary, order, layout.shards)
                )

    packed = exchange(texts.mapInArrow(count, blocks.BLOCK), layout)
    return Ranges(packed, layout, {"count": "bigint"})


def plan_layout(
    spark: SparkSession, vocabulary: Vocabulary, order: int, partitions: int | None
) -> Layout:
    context = spark.sparkContext
    shards = partitions or shard_count(vocabulary, order, context.defaultParallelism)
    return Layout(context.broadcast(vocabulary), order, shards)


def exchange(packed: DataFrame, layout: Layout) -> DataFrame:
    """Move the blocks of shard i to partition i."""
    return packed.repartitionById(layout.shards, "shard")


def _count_words(texts: DataFrame) -> Vocabulary:
    def count(batches: Batches) -> Batches:
        chunks = blocks.chunks(batches, TEXT_BYTES_PER_VOCABULARY)
        return (count_words(chunk["text"]) for chunk in chunks)

    words = texts.mapInArrow(count, "word string, count bigint")
    sums = words.groupBy("word").agg(F.sum("count").alias("count")).toArrow()
    return build_vocabulary(sums["word"].combine_chunks(), sums["count"].to_numpy())
