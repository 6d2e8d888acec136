"""Sentence pairs in, a word alignment model out: EM with one model for the whole corpus.

The text is read once, and cached as blocks of numbered stems. A round is one Spark job: the model
is broadcast, each task counts its blocks, the counts are summed and pruned in shards of source
words, and only the pruned shards reach the driver, which normalises them for the next round.

The blocks and shards are a few large arrays, so they travel in RDDs: planning a query for each
round would take longer than the round itself on a small corpus.
"""

from collections.abc import Iterable, Iterator
from contextlib import ExitStack

from pyspark import RDD, Broadcast, StorageLevel

from phrasemill.alignment.expectation import Statistics, expect
from phrasemill.alignment.model import Estimates, Model
from phrasemill.alignment.saved import save_model
from phrasemill.alignment.shards import join_shards, split_into_shards, sum_shard
from phrasemill.alignment.training import Schedule, train
from phrasemill.alignment.vocabulary import (
    Sentences,
    Stemmed,
    Vocabulary,
    choose_vocabulary,
    count_stems,
    renumber,
    stem_sentences,
)
from phrasemill.stages.engine.batches import Rows, as_batches
from phrasemill.stages.engine.context import Context
from phrasemill.stages.engine.stage import Stage
from phrasemill.workspace.sections.alignment import TRAINING_SETTINGS, AlignmentSettings
from phrasemill.workspace.tables.alignment import MODEL_TABLES
from phrasemill.workspace.tables.corpus import CORPUS

PAIRS_PER_TASK = 250_000
_MOST_BLOCKS_FROM_A_BATCH = 16
_SIDES = ("source", "target")


def train_model(
    pairs: Rows, settings: AlignmentSettings, partitions: int | None = None
) -> Estimates:
    """Train on the columns source and target. The number of tasks never changes the result."""
    stemmed = _stem(pairs, settings.stem_length)
    spark = stemmed.context
    tasks = partitions or spark.defaultParallelism
    with ExitStack() as cached:
        stemmed.persist(StorageLevel.MEMORY_AND_DISK)
        cached.callback(stemmed.unpersist)
        vocabulary = _find_vocabulary(stemmed, settings.max_words)
        shared = spark.broadcast(vocabulary)
        cached.callback(shared.destroy)
        blocks = _deal(stemmed, shared, tasks).persist(StorageLevel.MEMORY_AND_DISK)
        cached.callback(blocks.unpersist)
        schedule = Schedule(*(getattr(settings, name) for name in Schedule._fields))
        return train(
            vocabulary, schedule, lambda model, least: _run_round(blocks, shared, model, least)
        )


def _stem(pairs: Rows, stem_length: int) -> RDD[Stemmed]:
    batches = as_batches(pairs, _SIDES)
    return batches.map(lambda batch: stem_sentences(batch["source"], batch["target"], stem_length))


def _find_vocabulary(stemmed: RDD[Stemmed], limit: int) -> Vocabulary:
    """One task adds up the counts, so that the driver sees only the stems that are kept."""
    counts = stemmed.map(lambda block: (0, count_stems(block))).partitionBy(1, int).values()
    (vocabulary,) = counts.mapPartitions(lambda all_: [choose_vocabulary(all_, limit)]).collect()
    return vocabulary


def _deal(stemmed: RDD[Stemmed], vocabulary: Broadcast[Vocabulary], tasks: int) -> RDD[Sentences]:
    """Number the stems by the vocabulary, and give each task an equal share of the work."""
    shares = min(tasks, _MOST_BLOCKS_FROM_A_BATCH)

    def cut(partition: int, blocks: Iterable[Stemmed]) -> Iterator[tuple[int, Sentences]]:
        numbered = (renumber(block, vocabulary.value.stems) for block in blocks)
        parts = (part for sentences in numbered for part in sentences.divide(shares))
        return enumerate(parts, partition * shares)

    return stemmed.mapPartitionsWithIndex(cut).partitionBy(tasks, int).values()


def _run_round(
    blocks: RDD[Sentences], vocabulary: Broadcast[Vocabulary], model: Model, threshold: float
) -> Statistics:
    shards, current = blocks.getNumPartitions(), blocks.context.broadcast(model)

    def count(corpus: Iterable[Sentences]) -> Iterator[tuple[int, Statistics]]:
        for statistics in expect(corpus, current.value):
            yield from enumerate(split_into_shards(statistics, shards))

    def add(parts: Iterable[Statistics]) -> list[Statistics]:
        return [sum_shard(parts, vocabulary.value.frequency, threshold)]

    try:
        by_shard = blocks.mapPartitions(count).partitionBy(shards, int).values()
        return join_shards(by_shard.mapPartitions(add).collect())
    finally:
        current.destroy()


def _run(context: Context) -> None:
    partitions = context.partitions(context.rows(CORPUS), PAIRS_PER_TASK)
    estimates = train_model(context.scan(CORPUS, _SIDES), context.settings.alignment, partitions)
    for table, rows in zip(MODEL_TABLES, save_model(estimates), strict=True):
        context.write_arrow(table, rows)


STAGE = Stage(tables=MODEL_TABLES, run=_run, needs=(CORPUS,), settings=TRAINING_SETTINGS)
