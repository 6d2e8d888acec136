"""Trains the truecasing model, and applies it to pairs.

Input: `pairs`. Output: `truecase`.
"""

from collections.abc import Iterable, Iterator, Sequence

import pyarrow as pa
from pyspark.sql import Column, DataFrame, SparkSession, Window
from pyspark.sql import functions as F

from phrasemill.loaders.text import SIDES, Side, load_languages, new_pipeline
from phrasemill.stages.corpus.frames import usable_pairs
from phrasemill.stages.engine.context import StageContext, spark_schema
from phrasemill.stages.engine.parquet import Transform
from phrasemill.stages.engine.spark_versions import collect_arrow
from phrasemill.stages.engine.stage import Stage
from phrasemill.text.moses.truecase import count_cases
from phrasemill.text.pipeline import TextPipeline
from phrasemill.workspace.tables.corpus import LANGUAGES, PAIRS, TRUECASE

_SPELLINGS = pa.schema(
    {"side": pa.string(), "word": pa.string(), "form": pa.string(), "count": pa.int64()}
)


def truecase_model(
    pairs: DataFrame, pipelines: dict[Side, TextPipeline], max_words: int
) -> DataFrame:
    """Find, for each side, the usual spelling of the most frequent words."""

    def count(batches: Iterable[pa.RecordBatch]) -> Iterator[pa.RecordBatch]:
        for batch in batches:
            for side, pipeline in pipelines.items():
                sentences = (line.split(" ") for line in batch[f"{side}_cased"].to_pylist())
                if rows := list(pipeline.case_rules.count_forms(sentences)):
                    columns = [[side] * len(rows), *zip(*rows, strict=True)]
                    yield pa.record_batch(columns, schema=_SPELLINGS)

    total, is_lower = F.col("count"), F.col("form") == F.col("word")
    return _most_frequent(
        pairs.select([f"{side}_cased" for side in pipelines])
        .mapInArrow(count, spark_schema(_SPELLINGS))
        .repartition("side", "word")  # one shuffle serves both groupings
        .groupBy("side", "word", "form")
        .agg(F.sum("count").alias("count"))
        .groupBy("side", "word")
        .agg(
            F.sum(F.when(is_lower, total).otherwise(0)).alias("lowercase_count"),
            F.sum(F.when(is_lower, 0).otherwise(total)).alias("capitalized_count"),
            # Lower case wins a tie.
            F.max(F.struct(total, is_lower, "form")).getField("form").alias("form"),
        ),
        F.col("lowercase_count") + F.col("capitalized_count"),
        max_words,
    )


def moses_truecase_model(pairs: DataFrame, sides: Sequence[str], max_words: int) -> DataFrame:
    """Find, for each side, the most frequent words that are usually in lower case."""

    def count(batches: Iterable[pa.RecordBatch]) -> Iterator[pa.RecordBatch]:
        for batch in batches:
            for side in sides:
                lines = batch[f"{side}_cased"].to_pylist()
                if counts := count_cases(line.split(" ") for line in lines):
                    columns = [
                        [side] * len(counts),
                        list(counts),
                        *zip(*counts.values(), strict=True),
                        list(counts),
                    ]
                    yield pa.record_batch(columns, schema=TRUECASE.schema)

    lower, capitalized = F.col("lowercase_count"), F.col("capitalized_count")
    return _most_frequent(
        pairs.select([f"{side}_cased" for side in sides])
        .mapInArrow(count, spark_schema(TRUECASE))
        .groupBy("side", "word")
        .agg(F.sum(lower).alias("lowercase_count"), F.sum(capitalized).alias("capitalized_count"))
        .where(lower >= capitalized)
        .withColumn("form", F.col("word")),
        lower,
        max_words,
    )


def _most_frequent(words: DataFrame, count: Column, limit: int) -> DataFrame:
    rank = F.row_number().over(Window.partitionBy("side").orderBy(count.desc(), "word"))
    return words.withColumn("rank", rank).where(F.col("rank") <= limit).drop("rank")


def recaser(spark: SparkSession, pipelines: Sequence[TextPipeline]) -> Transform:
    """Return a transform that adds `source` and `target` by recasing the `_cased` columns."""
    broadcast = spark.sparkContext.broadcast(pipelines)

    def recase(batches: Iterable[pa.RecordBatch]) -> Iterator[pa.RecordBatch]:
        for batch in batches:
            for side, pipeline in zip(SIDES, broadcast.value, strict=True):
                tokens = batch[f"{side}_cased"]
                if not pipeline.keeps_case:
                    lines = [" ".join(pipeline.recase(x.split(" "))) for x in tokens.to_pylist()]
                    tokens = pa.array(lines, pa.string())
                batch = batch.append_column(side, tokens)
            yield batch

    return recase


def _run(context: StageContext) -> None:
    settings = context.settings
    languages = zip(SIDES, load_languages(context.workspace), strict=True)
    pipelines = {side: new_pipeline(code, settings) for side, code in languages}
    sides = {side: pipeline for side, pipeline in pipelines.items() if pipeline.has_case}
    if settings.input.tokenized or settings.text.casing != "truecase" or not sides:
        context.write_arrow(TRUECASE, TRUECASE.schema.empty_table())
        return
    pairs, max_words = usable_pairs(context.read(PAIRS)), settings.text.truecase_words
    if settings.text.tokenizer == "moses":
        model = moses_truecase_model(pairs, list(sides), max_words)
    else:
        model = truecase_model(pairs, sides, max_words)
    context.write_arrow(TRUECASE, collect_arrow(model))


STAGE = Stage(
    tables=(TRUECASE,),
    needs=(PAIRS, LANGUAGES),
    settings=("text.casing", "text.truecase_words"),
    default=lambda settings: True,
    run=_run,
)
