"""Trains the truecasing model, and applies it to pairs.

Input: `pairs`. Output: `truecase`.
"""

from collections.abc import Iterable, Iterator, Sequence

import pyarrow as pa
from pyspark.sql import DataFrame, SparkSession, Window
from pyspark.sql import functions as F

from phrasemill.formats.languages import primary_language
from phrasemill.loaders.text import SIDES, load_languages
from phrasemill.stages.corpus.frames import usable_pairs
from phrasemill.stages.engine.context import StageContext, spark_schema
from phrasemill.stages.engine.parquet import Transform
from phrasemill.stages.engine.stage import Stage
from phrasemill.text.pipeline import TextPipeline
from phrasemill.text.segmenters import SEGMENTED_LANGUAGES
from phrasemill.text.truecase import count_cases
from phrasemill.workspace.tables.corpus import LANGUAGES, PAIRS, TRUECASE


def truecase_model(pairs: DataFrame, sides: Sequence[str], max_words: int) -> DataFrame:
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
                    ]
                    yield pa.record_batch(columns, schema=TRUECASE.schema)

    lower, capitalized = F.col("lowercase_count"), F.col("capitalized_count")
    rank = F.row_number().over(Window.partitionBy("side").orderBy(lower.desc(), "word"))
    return (
        pairs.select([f"{side}_cased" for side in sides])
        .mapInArrow(count, spark_schema(TRUECASE))
        .groupBy("side", "word")
        .agg(F.sum(lower).alias("lowercase_count"), F.sum(capitalized).alias("capitalized_count"))
        .where(lower >= capitalized)
        .withColumn("rank", rank)
        .where(F.col("rank") <= max_words)
        .drop("rank")
    )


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
    languages = map(primary_language, load_languages(context.workspace))
    sides = [s for s, code in zip(SIDES, languages, strict=True) if code not in SEGMENTED_LANGUAGES]
    if settings.input.tokenized or settings.text.casing != "truecase" or not sides:
        context.write_arrow(TRUECASE, TRUECASE.schema.empty_table())
        return
    model = truecase_model(usable_pairs(context.read(PAIRS)), sides, settings.text.truecase_words)
    context.write_arrow(TRUECASE, model.toArrow())


STAGE = Stage(
    tables=(TRUECASE,),
    needs=(PAIRS, LANGUAGES),
    settings=("text.casing", "text.truecase_words"),
    default=lambda settings: True,
    run=_run,
)
