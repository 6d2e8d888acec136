"""Trains the word alignment model by EM, with one model for the whole corpus.

Input: sentence pairs, and the encoder's factors if there are any. Output: the tables of the model.

The text is read once, and cached as blocks of word ids. Each round is one Spark job. The model is
broadcast, each task runs the E step on its blocks, and the counts are summed and pruned in shards
of source words. Only the pruned shards reach the driver, which normalises them for the next round.

The blocks and shards are a few large arrays, so they are kept in RDDs: on a small corpus, planning
a query for each round would take longer than the round itself.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import ExitStack
from typing import TypeVar

import numpy as np
from pyspark import RDD, Broadcast, StorageLevel

from phrasemill.alignment.expectation import SufficientStatistics, e_step
from phrasemill.alignment.model import PreparedModel, TrainedModel
from phrasemill.alignment.options import ModelOptions
from phrasemill.alignment.prior import Prior, merge_priors
from phrasemill.alignment.saved import save_model
from phrasemill.alignment.shards import join_shards, split_into_shards, sum_shard
from phrasemill.alignment.training import TrainingSchedule, train
from phrasemill.alignment.vocabulary import (
    Block,
    StemVocabulary,
    WordPairs,
    choose_vocabulary,
    count_stems,
    encode_words,
    make_block,
    shorten_stems,
)
from phrasemill.loaders.alignment_priors import check_priors, load_priors, prior_inputs
from phrasemill.stages.alignment.factors import factor_tables, scan_with_factors
from phrasemill.stages.engine import progress
from phrasemill.stages.engine.batches import DistributedRows, as_batches, collect_once
from phrasemill.stages.engine.context import StageContext
from phrasemill.stages.engine.stage import Stage
from phrasemill.workspace.sections.alignment import (
    PRIOR_SETTINGS,
    TRAINING_SETTINGS,
    AlignmentSettings,
)
from phrasemill.workspace.tables.alignment import MODEL_TABLES
from phrasemill.workspace.tables.corpus import CORPUS

AnyBlock = TypeVar("AnyBlock")
AnyModel = TypeVar("AnyModel")

PAIRS_PER_TASK = 250_000
_MAX_BLOCKS_PER_BATCH = 16
_SIDES = ("source", "target")


def train_model(
    pairs: DistributedRows,
    settings: AlignmentSettings,
    partitions: int | None = None,
    priors: Sequence[Prior] = (),
    columns: Sequence[str] = _SIDES,
) -> TrainedModel:
    """Train on the `columns` that `encode_words` takes. Partitions never change the result."""
    options = ModelOptions.of(settings)
    encoded = as_batches(pairs, columns).map(lambda batch: encode_words(*batch.columns))
    spark = encoded.context
    tasks = partitions or spark.defaultParallelism
    with ExitStack() as cached:
        encoded.persist(StorageLevel.MEMORY_AND_DISK)
        cached.callback(encoded.unpersist)
        with progress.part(0.1):
            vocabulary = _find_vocabulary(encoded, options, settings.max_words)
        vocabulary, prior = merge_priors(vocabulary, priors, options)
        vocabulary_broadcast = spark.broadcast(vocabulary)
        cached.callback(vocabulary_broadcast.destroy)
        blocks = _partition_blocks(encoded, vocabulary_broadcast, options, tasks)
        cached.callback(blocks.cleanShuffleDependencies)
        blocks.persist(StorageLevel.MEMORY_AND_DISK)
        cached.callback(blocks.unpersist)
        schedule = TrainingSchedule(*(getattr(settings, name) for name in TrainingSchedule._fields))
        rounds = schedule.model1_rounds + schedule.model2_rounds + schedule.hmm_rounds

        def expect(model: PreparedModel, threshold: float) -> SufficientStatistics:
            with progress.part(0.9 / rounds):
                return run_round(
                    blocks, model, e_step, lambda: vocabulary_broadcast.value.frequency, threshold
                )

        return train(vocabulary, options, schedule, prior, expect)


def _find_vocabulary(encoded: RDD[WordPairs], options: ModelOptions, limit: int) -> StemVocabulary:
    """Sum the counts in one task, so that the driver receives only the stems that are kept."""
    counts = encoded.map(lambda pairs: (0, count_stems(pairs, options))).partitionBy(1, int)
    (vocabulary,) = (
        counts.values().mapPartitions(lambda tables: [choose_vocabulary(tables, limit)]).collect()
    )
    return vocabulary


def _partition_blocks(
    encoded: RDD[WordPairs],
    vocabulary: Broadcast[StemVocabulary],
    options: ModelOptions,
    tasks: int,
) -> RDD[Block]:
    """Give each task about equally many cells, and map their words to the vocabulary's stems."""
    blocks_per_batch = min(tasks, _MAX_BLOCKS_PER_BATCH)

    def split(partition: int, batches: Iterable[WordPairs]) -> Iterator[tuple[int, WordPairs]]:
        parts = (part for pairs in batches for part in pairs.split(blocks_per_batch))
        return enumerate(parts, partition * blocks_per_batch)

    def describe(parts: Iterable[WordPairs]) -> Iterator[Block]:
        known = shorten_stems(vocabulary.value.stems, options).stems
        return (make_block(pairs, known, options) for pairs in parts)

    parts = encoded.mapPartitionsWithIndex(split).partitionBy(tasks, int).values()
    return parts.mapPartitions(describe)


def run_round(
    blocks: RDD[AnyBlock],
    model: AnyModel,
    expect: Callable[[Iterable[AnyBlock], AnyModel], Iterable[SufficientStatistics]],
    frequency: Callable[[], np.ndarray],
    threshold: float,
) -> SufficientStatistics:
    """Run the E step `expect` as one Spark job, and return its statistics, pruned by frequency."""
    shards, model_broadcast = blocks.getNumPartitions(), blocks.context.broadcast(model)

    def count(corpus: Iterable[AnyBlock]) -> Iterator[tuple[int, SufficientStatistics]]:
        for statistics in expect(corpus, model_broadcast.value):
            yield from enumerate(split_into_shards(statistics, shards))

    def add(parts: Iterable[SufficientStatistics]) -> list[SufficientStatistics]:
        return [sum_shard(parts, frequency(), threshold)]

    try:
        by_shard = blocks.mapPartitions(count).partitionBy(shards, int).values()
        return join_shards(collect_once(by_shard.mapPartitions(add)))
    finally:
        model_broadcast.destroy()


def _run(context: StageContext) -> None:
    settings = context.settings.alignment
    priors = load_priors(context.workspace, settings)
    partitions = context.partitions(context.rows(CORPUS), PAIRS_PER_TASK)
    pairs = scan_with_factors(context, _SIDES)
    trained = train_model(pairs, settings, partitions, priors, (*_SIDES, "factors"))
    for table, rows in zip(MODEL_TABLES, save_model(trained), strict=True):
        context.write_arrow(table, rows)


STAGE = Stage(
    tables=MODEL_TABLES,
    run=_run,
    needs=lambda settings: (CORPUS, *factor_tables(settings)),
    settings=(*TRAINING_SETTINGS, *PRIOR_SETTINGS),
    inputs=lambda settings: prior_inputs(settings.alignment),
    check=lambda settings: check_priors(settings.alignment),
)
