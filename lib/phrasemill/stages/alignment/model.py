"""Trains the word alignment model by EM, with one model for the whole corpus.

Input: sentence pairs. Output: the tables of the model.

The text is read once, and cached as blocks of stem ids. Each round is one Spark job. The model is
broadcast, each task runs the E step on its blocks, and the counts are summed and pruned in shards
of source words. Only the pruned shards reach the driver, which normalises them for the next round.

The blocks and shards are a few large arrays, so they are kept in RDDs: on a small corpus, planning
a query for each round would take longer than the round itself.
"""

from collections.abc import Iterable, Iterator
from contextlib import ExitStack

from pyspark import RDD, Broadcast, StorageLevel

from phrasemill.alignment.expectation import SufficientStatistics, e_step
from phrasemill.alignment.model import PreparedModel, TrainedModel
from phrasemill.alignment.saved import save_model
from phrasemill.alignment.shards import join_shards, split_into_shards, sum_shard
from phrasemill.alignment.training import TrainingSchedule, train
from phrasemill.alignment.vocabulary import (
    EncodedPairs,
    StemmedPairs,
    StemVocabulary,
    choose_vocabulary,
    count_stems,
    renumber,
    stem_sentences,
)
from phrasemill.stages.engine.batches import DistributedRows, as_batches
from phrasemill.stages.engine.context import StageContext
from phrasemill.stages.engine.stage import Stage
from phrasemill.workspace.sections.alignment import TRAINING_SETTINGS, AlignmentSettings
from phrasemill.workspace.tables.alignment import MODEL_TABLES
from phrasemill.workspace.tables.corpus import CORPUS

PAIRS_PER_TASK = 250_000
_MAX_BLOCKS_PER_BATCH = 16
_SIDES = ("source", "target")


def train_model(
    pairs: DistributedRows, settings: AlignmentSettings, partitions: int | None = None
) -> TrainedModel:
    """Train on the columns source and target. The number of tasks never changes the result."""
    stemmed = _stem(pairs, settings.stem_length)
    spark = stemmed.context
    tasks = partitions or spark.defaultParallelism
    with ExitStack() as cached:
        stemmed.persist(StorageLevel.MEMORY_AND_DISK)
        cached.callback(stemmed.unpersist)
        vocabulary = _find_vocabulary(stemmed, settings.max_words)
        vocabulary_broadcast = spark.broadcast(vocabulary)
        cached.callback(vocabulary_broadcast.destroy)
        blocks = _partition_blocks(stemmed, vocabulary_broadcast, tasks).persist(
            StorageLevel.MEMORY_AND_DISK
        )
        cached.callback(blocks.unpersist)
        schedule = TrainingSchedule(*(getattr(settings, name) for name in TrainingSchedule._fields))
        return train(
            vocabulary,
            schedule,
            lambda model, threshold: _run_round(blocks, vocabulary_broadcast, model, threshold),
        )


def _stem(pairs: DistributedRows, stem_length: int) -> RDD[StemmedPairs]:
    batches = as_batches(pairs, _SIDES)
    return batches.map(lambda batch: stem_sentences(batch["source"], batch["target"], stem_length))


def _find_vocabulary(stemmed: RDD[StemmedPairs], limit: int) -> StemVocabulary:
    """Sum the counts in one task, so that the driver receives only the stems that are kept."""
    counts = stemmed.map(lambda block: (0, count_stems(block))).partitionBy(1, int).values()
    (vocabulary,) = counts.mapPartitions(
        lambda tables: [choose_vocabulary(tables, limit)]
    ).collect()
    return vocabulary


def _partition_blocks(
    stemmed: RDD[StemmedPairs], vocabulary: Broadcast[StemVocabulary], tasks: int
) -> RDD[EncodedPairs]:
    """Map the stems to the vocabulary's ids, and give each task about equally many cells."""
    blocks_per_batch = min(tasks, _MAX_BLOCKS_PER_BATCH)

    def split_blocks(
        partition: int, blocks: Iterable[StemmedPairs]
    ) -> Iterator[tuple[int, EncodedPairs]]:
        encoded = (renumber(block, vocabulary.value.stems) for block in blocks)
        parts = (part for sentences in encoded for part in sentences.split(blocks_per_batch))
        return enumerate(parts, partition * blocks_per_batch)

    return stemmed.mapPartitionsWithIndex(split_blocks).partitionBy(tasks, int).values()


def _run_round(
    blocks: RDD[EncodedPairs],
    vocabulary: Broadcast[StemVocabulary],
    model: PreparedModel,
    threshold: float,
) -> SufficientStatistics:
    """Run the E step as one Spark job, and return its pruned statistics."""
    shards, model_broadcast = blocks.getNumPartitions(), blocks.context.broadcast(model)

    def count(corpus: Iterable[EncodedPairs]) -> Iterator[tuple[int, SufficientStatistics]]:
        for statistics in e_step(corpus, model_broadcast.value):
            yield from enumerate(split_into_shards(statistics, shards))

    def add(parts: Iterable[SufficientStatistics]) -> list[SufficientStatistics]:
        return [sum_shard(parts, vocabulary.value.frequency, threshold)]

    try:
        by_shard = blocks.mapPartitions(count).partitionBy(shards, int).values()
        return join_shards(by_shard.mapPartitions(add).collect())
    finally:
        model_broadcast.destroy()


def _run(context: StageContext) -> None:
    partitions = context.partitions(context.rows(CORPUS), PAIRS_PER_TASK)
    trained = train_model(context.scan(CORPUS, _SIDES), context.settings.alignment, partitions)
    for table, rows in zip(MODEL_TABLES, save_model(trained), strict=True):
        context.write_arrow(table, rows)


STAGE = Stage(tables=MODEL_TABLES, run=_run, needs=(CORPUS,), settings=TRAINING_SETTINGS)
