"""Converts the corpus to operation sequences.

Input: aligned sentence pairs. Output: their edited links and operation sequences.

See Durrani, Schmid and Fraser (2011), section 6 and Algorithm 1. Editing consults word counts,
which are pruned to a fixed size and broadcast.
"""

from collections.abc import Iterable, Iterator
from itertools import accumulate

import pyarrow as pa
import pyarrow.compute as pc
from pyspark.sql import DataFrame, SparkSession
from pyspark.sql import functions as F

from phrasemill.osm import conversion, counts
from phrasemill.stages.engine.context import StageContext, spark_schema
from phrasemill.stages.engine.parquet import Transform
from phrasemill.stages.engine.spark_versions import collect_arrow
from phrasemill.stages.engine.stage import Stage
from phrasemill.stages.masking import masked_pairs
from phrasemill.stages.training_pairs import training_pairs
from phrasemill.workspace.tables.osm import OPERATION_COUNTS, OPERATIONS

MAX_COUNTS = 5_000_000


def count_words(pairs: DataFrame) -> DataFrame:
    """Return (side, words, count) for the words and target bigrams that occur more than once."""

    def count_batches(batches: Iterable[pa.RecordBatch]) -> Iterator[pa.RecordBatch]:
        for batch in batches:
            yield from counts.count_words_and_bigrams(batch).to_batches()

    return (
        pairs.select("source", "target")
        .mapInArrow(count_batches, spark_schema(counts.COUNTS_SCHEMA))
        .groupBy("side", "words")
        .agg(F.sum("count").alias("count"))
        .where(F.col("count") > 1)
    )


def most_frequent(counted: DataFrame, limit: int) -> pa.Table:
    """Collect at most `limit` rows. Rows with equal counts are kept or dropped together."""
    rows = collect_arrow(counted.limit(limit + 1))
    if len(rows) <= limit:
        return rows
    histogram = counted.groupBy("count").agg(F.count("*")).sort(F.desc("count")).collect()
    totals = accumulate(size for _, size in histogram)
    threshold = next(row[0] for row, total in zip(histogram, totals, strict=True) if total > limit)
    return collect_arrow(counted.where(F.col("count") > threshold))


def converter(spark: SparkSession, word_counts: pa.Table) -> Transform:
    """Return a function from batches of (id, source, target, links) to rows of `operations`.

    A pair without links is left out, since no operation could generate its target words.
    """
    broadcast = spark.sparkContext.broadcast(counts.index_counts(word_counts))

    def convert(batches: Iterable[pa.RecordBatch]) -> Iterator[pa.RecordBatch]:
        for batch in batches:
            linked = batch.filter(pc.greater(pc.list_value_length(batch["links"]), 0))
            columns = [*linked.columns[:3], *conversion.convert(linked, broadcast.value)]
            yield pa.record_batch(columns, schema=OPERATIONS.schema)

    return convert


def _run(context: StageContext) -> None:
    table = training_pairs(context.settings)
    pairs = context.read(table, in_order=True).select("id", "source", "target", "links")
    pairs = masked_pairs(context, pairs)
    word_counts = most_frequent(count_words(pairs), MAX_COUNTS)
    context.write_arrow(OPERATION_COUNTS, word_counts)
    context.write_mapped(OPERATIONS, pairs, converter(context.spark, word_counts))
    left_out = context.rows(table) - context.rows(OPERATIONS)
    context.count(OPERATIONS, {"pairs_without_links": left_out})


STAGE = Stage(
    tables=(OPERATIONS, OPERATION_COUNTS),
    needs=lambda settings: [training_pairs(settings)],
    run=_run,
    default=lambda settings: settings.osm.enabled,
)
