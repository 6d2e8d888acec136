"""Aligned sentence pairs in; their edited links and operation sequences out.

Durrani, Schmid and Fraser (2011), section 6 and Algorithm 1. Editing consults word counts, which
are pruned to a fixed size and sent to every task.
"""

from collections.abc import Iterable, Iterator
from itertools import accumulate

import pyarrow as pa
import pyarrow.compute as pc
from pyspark.sql import DataFrame, SparkSession
from pyspark.sql import functions as F

from phrasemill.osm import conversion, counts
from phrasemill.stages.engine.context import Context, spark_schema
from phrasemill.stages.engine.parquet import Transform
from phrasemill.stages.engine.stage import Stage
from phrasemill.stages.training_pairs import training_pairs
from phrasemill.workspace.tables.osm import OPERATION_COUNTS, OPERATIONS

MOST_COUNTS = 5_000_000


def count_words(pairs: DataFrame) -> DataFrame:
    """(side, words, count) of the words and target word pairs that are seen more than once."""

    def tally(batches: Iterable[pa.RecordBatch]) -> Iterator[pa.RecordBatch]:
        for batch in batches:
            yield from counts.tally(batch).to_batches()

    return (
        pairs.select("source", "target")
        .mapInArrow(tally, spark_schema(counts.TALLY))
        .groupBy("side", "words")
        .agg(F.sum("count").alias("count"))
        .where(F.col("count") > 1)
    )


def most_frequent(counted: DataFrame, limit: int) -> pa.Table:
    """At most `limit` rows: all that are above some count."""
    rows = counted.limit(limit + 1).toArrow()
    if len(rows) <= limit:
        return rows
    histogram = counted.groupBy("count").agg(F.count("*")).sort(F.desc("count")).collect()
    totals = accumulate(size for _, size in histogram)
    floor = next(row[0] for row, total in zip(histogram, totals, strict=True) if total > limit)
    return counted.where(F.col("count") > floor).toArrow()


def converter(spark: SparkSession, word_counts: pa.Table) -> Transform:
    """What turns batches of (id, source, target, links) into rows of `operations`. A pair without
    links is left out, since no operation could generate its target words."""
    shared = spark.sparkContext.broadcast(counts.index_counts(word_counts))

    def convert(batches: Iterable[pa.RecordBatch]) -> Iterator[pa.RecordBatch]:
        for batch in batches:
            linked = batch.filter(pc.greater(pc.list_value_length(batch["links"]), 0))
            columns = [*linked.columns[:3], *conversion.convert(linked, shared.value)]
            yield pa.record_batch(columns, schema=OPERATIONS.schema)

    return convert


def _run(context: Context) -> None:
    table = training_pairs(context.settings)
    pairs = context.read(table, in_order=True).select("id", "source", "target", "links")
    word_counts = most_frequent(count_words(pairs), MOST_COUNTS)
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
