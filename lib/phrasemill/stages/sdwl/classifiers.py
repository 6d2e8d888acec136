"""Trains the classifiers of the source discriminative word lexicon.

Input: word alignments, and source trees and word vectors if the features need them. Output: the
table `sdwl`, with a row of classifiers for each source word, sorted by word.

The first pass counts the translations, which determines the words, their classes and their sampling
rates. The second pass makes the examples, and a shuffle brings those of each word to one task.
"""

from collections.abc import Iterator
from functools import partial

import pyarrow as pa
from pyspark import Broadcast
from pyspark.sql import DataFrame, Window
from pyspark.sql import functions as F

from phrasemill.errors import UserError
from phrasemill.formats.text import read_lines
from phrasemill.loaders.parsed_pairs import BLOCK_ROWS, ParsedPairs
from phrasemill.loaders.sdwl import load_training_pairs, load_vectors
from phrasemill.loaders.text import load_pipeline
from phrasemill.sdwl.classes import TranslationClasses
from phrasemill.sdwl.features import feature_set
from phrasemill.sdwl.sentences import NULL, OTHER
from phrasemill.sdwl.training import EXAMPLE_SCHEMA, SdwlTrainer, count_translations
from phrasemill.stages.engine.context import StageContext, spark_schema
from phrasemill.stages.engine.parquet import Batches, range_numbers
from phrasemill.stages.engine.spark_versions import collect_arrow
from phrasemill.stages.engine.stage import Stage
from phrasemill.stages.nppp.pairs import block_starts
from phrasemill.workspace.settings import Settings
from phrasemill.workspace.table import Table
from phrasemill.workspace.tables.alignment import ALIGNMENTS
from phrasemill.workspace.tables.parses import SOURCE_PARSES
from phrasemill.workspace.tables.sdwl import SDWL, SDWL_VECTORS

_EXAMPLES_PER_TASK = 150_000


def choose_classes(counts: DataFrame, translations: int) -> DataFrame:
    """Choose each word's classes; Herrmann et al. (2015), section 3.

    Input: rows of (source, target, count). Output: rows of (word, translations, counts, total).
    """
    target, count = F.col("target"), F.col("count")
    by_count = Window.partitionBy("source").orderBy(target == NULL, count.desc(), target)
    frequent = F.row_number().over(by_count) <= translations
    name = F.when(frequent | (target == NULL), target).otherwise(OTHER)
    ordered = F.array_sort(F.collect_list(F.struct((-count).alias("minus"), target)))
    return (
        counts.groupBy("source", "target")
        .agg(F.sum(count).alias("count"))
        .withColumn("target", name)
        .groupBy("source", "target")
        .agg(F.sum(count).alias("count"))
        .groupBy(F.col("source").alias("word"))
        .agg(ordered.alias("classes"), F.sum(count).alias("total"))
        .withColumn("translations", F.col("classes.target"))
        .withColumn("counts", F.transform("classes", lambda entry: -entry["minus"]))
        .drop("classes")
    )


def _classes(context: StageContext) -> TranslationClasses:
    settings = context.settings.sdwl
    counts = context.read(ALIGNMENTS).mapInArrow(
        lambda pairs: map(count_translations, pairs), "source string, target string, count long"
    )
    words = choose_classes(counts, settings.translations)
    if settings.text:
        pipeline = load_pipeline(context.workspace, "source")
        lines = (
            line for path in settings.text for line in read_lines(path, None, pipeline.language)
        )
        wanted = sorted({token for line in lines for token in pipeline.prepare(line)})
        listed = context.spark.createDataFrame([(word,) for word in wanted], "word string")
        words = words.join(F.broadcast(listed), "word", "semi")
        problem = "no word of sdwl.text is in the corpus. Give text in the source language."
    else:
        words = words.where(F.col("total") >= settings.min_count)
        problem = f"no source word occurs {settings.min_count} times. Lower sdwl.min_count."
    table = collect_arrow(words)
    if not len(table):
        raise UserError(problem)
    return TranslationClasses(table.sort_by("word"))


def _examples(
    trainer: Broadcast[SdwlTrainer], pairs: ParsedPairs, blocks: Batches
) -> Iterator[pa.RecordBatch]:
    for start in range_numbers(blocks):
        yield trainer.value.examples(pairs.read(start, start + BLOCK_ROWS))


def _run(context: StageContext) -> None:
    settings, workspace = context.settings.sdwl, context.workspace
    features, classes = feature_set(settings.features), _classes(context)
    vectors, pairs = load_vectors(workspace, features), load_training_pairs(workspace, features)
    trainer = context.spark.sparkContext.broadcast(
        SdwlTrainer(classes, features, vectors, settings.max_examples, settings.regularization)
    )
    tasks = context.partitions(
        classes.totals.clip(max=settings.max_examples).sum(), _EXAMPLES_PER_TASK
    )
    examples = (
        block_starts(context, pairs.size)
        .mapInArrow(partial(_examples, trainer, pairs), spark_schema(EXAMPLE_SCHEMA))
        .repartitionByRange(tasks, "word")
        .sortWithinPartitions("word", "draw")
    )
    context.write_mapped(SDWL, examples, lambda batches: trainer.value.train(batches))
    context.count(SDWL, {"classifiers": len(classes.counts)})


def _needs(settings: Settings) -> list[Table]:
    features = feature_set(settings.sdwl.features)
    trees = [SOURCE_PARSES] if features.needs_tree else []
    return [ALIGNMENTS, *trees, *([SDWL_VECTORS] if features.by_vector else [])]


def _settings(settings: Settings) -> list[str]:
    names = ["features", "translations", "text", "max_examples", "regularization"]
    return [f"sdwl.{name}" for name in (*names, *([] if settings.sdwl.text else ["min_count"]))]


STAGE = Stage(
    tables=(SDWL,),
    run=_run,
    needs=_needs,
    settings=_settings,
    inputs=lambda settings: settings.sdwl.text,
)
