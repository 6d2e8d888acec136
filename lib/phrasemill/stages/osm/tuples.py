"""Extracts and scores the tuples; Durrani, Schmid and Fraser (2011), section 4.

Input: sentence pairs with edited links. Output: the tuple inventory with its lexical weights.

The word translation probabilities are counted from the edited links, since editing links words that
the aligner's `lexicon` has never seen together.
"""

from collections.abc import Iterable, Iterator

import pyarrow as pa
from pyspark.sql import Column, DataFrame, Window
from pyspark.sql import functions as F

from phrasemill.osm import conversion
from phrasemill.stages.engine.context import StageContext, spark_schema
from phrasemill.stages.engine.stage import Stage
from phrasemill.stages.phrases.lexicon import temporary_lexicon
from phrasemill.workspace.tables.osm import OPERATIONS, TUPLES

_KEY = ("source", "gaps", "target")


def count_tuples(pairs: DataFrame) -> DataFrame:
    """Return (source, gaps, target, count, links), with each tuple's most frequent inner links."""

    def extract(batches: Iterable[pa.RecordBatch]) -> Iterator[pa.RecordBatch]:
        return map(conversion.list_tuples, batches)

    return (
        pairs.select("source", "target", "links")
        .mapInArrow(extract, spark_schema(conversion.TUPLE))
        .groupBy(*_KEY, "links")
        .count()
        .groupBy(*_KEY)
        .agg(F.sum("count").alias("count"), F.max(F.struct("count", "links")).alias("commonest"))
        .select(*_KEY, "count", "commonest.links")
    )


def score_tuples(tuples: DataFrame, lexicon: DataFrame) -> DataFrame:
    """Add the relative frequency and both lexical weights."""
    links = F.col("links")
    # A deleted word is linked to NULL, which stands at position -1.
    pairs = F.when(F.size(links) == 0, F.array(F.array(F.lit(0), F.lit(-1)))).otherwise(
        F.transform(
            F.sequence(F.lit(1), F.size(links), F.lit(2)), lambda start: F.slice(links, start, 2)
        )
    )
    linked = tuples.select("*", F.explode(pairs).alias("link")).withColumns(
        {
            f"{side}_word": F.get(F.split(side, " "), F.col("link")[number])
            for number, side in enumerate(("source", "target"))
        }
    )
    words = lexicon.drop("count").withColumnsRenamed({"source": "f", "target": "e"})
    same = (F.col("source_word") == F.col("f")) & F.col("target_word").eqNullSafe(F.col("e"))
    scored_link = F.struct("link", "p_source_given_target", "p_target_given_source")
    # The links are sorted so that the rounding is the same in every run.
    return (
        linked.join(words, same)
        .groupBy(*_KEY, "count", "links")
        .agg(F.sort_array(F.collect_list(scored_link)).alias("scored_links"))
        .withColumns(
            {
                "lex_source_given_target": _lexical_weight(0, "p_source_given_target"),
                "lex_target_given_source": _lexical_weight(1, "p_target_given_source"),
                "p_target_given_source": F.col("count")
                / F.sum("count").over(Window.partitionBy("source", "gaps")),
            }
        )
    )


def _lexical_weight(side: int, probability: str) -> Column:
    """Multiply, over one side's words, the mean probability of each word's links."""

    def mean_of(position: Column) -> Column:
        word_links = F.filter("scored_links", lambda scored: scored["link"][side] == position)
        return F.aggregate(
            word_links, F.lit(0.0), lambda total, scored: total + scored[probability]
        ) / F.size(word_links)

    positions = F.array_distinct(F.transform("scored_links", lambda scored: scored["link"][side]))
    words = F.filter(positions, lambda position: position >= 0)
    return F.aggregate(words, F.lit(1.0), lambda product, position: product * mean_of(position))


def _run(context: StageContext) -> None:
    pairs = context.read(OPERATIONS)
    lexicon = temporary_lexicon(context, pairs)
    context.write(TUPLES, context.checkpoint(score_tuples(count_tuples(pairs), lexicon)))


STAGE = Stage(
    tables=(TUPLES,), needs=[OPERATIONS], run=_run, default=lambda settings: settings.osm.enabled
)
