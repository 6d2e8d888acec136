"""Trains the joint phrase model by EM, and aligns the phrases of the training pairs with it.

Input: the training pairs with their links. Output: `joint_alignments` and `joint_distortion`.

Phrases and phrase pairs are counted by their hashes. Each round is one Spark job, whose counts are
summed and pruned in shards. The driver keeps the highest of them, and broadcasts those.
"""

import logging
from collections.abc import Iterable, Iterator
from contextlib import ExitStack
from functools import partial

import numpy as np
import pyarrow as pa
from pyspark import RDD, StorageLevel

from phrasemill.joint.concepts import Concepts, count_phrases, list_concepts
from phrasemill.joint.counts import KeyCounts, add_counts, highest, split_counts
from phrasemill.joint.model import JUMPS, MIN_COUNT, JointModel, e_step, m_step, phrase_alignments
from phrasemill.kernels.hash_table import build_table, read_only
from phrasemill.stages.engine import progress
from phrasemill.stages.engine.context import StageContext
from phrasemill.stages.engine.stage import Stage
from phrasemill.stages.masking import masked_pairs
from phrasemill.stages.training_pairs import training_pairs
from phrasemill.workspace.sections.joint import JointSettings
from phrasemill.workspace.tables.joint import JOINT_ALIGNMENTS, JOINT_DISTORTION

logger = logging.getLogger(__name__)

_PAIRS_PER_BLOCK = 2_000

Counted = tuple[KeyCounts, np.ndarray]
"""Counts by key, and those of the jumps."""


def _sum_counts(parts: RDD[Counted], min_count: int, limit: int) -> Counted:
    shards = parts.getNumPartitions()

    def split(counted: Counted) -> Iterator[tuple[int, Counted]]:
        for shard, counts in split_counts(counted[0], shards):
            yield shard, (counts, counted[1] * (shard == 0))

    def add(received: Iterable[Counted]) -> Counted:
        jumps = np.zeros(len(JUMPS), np.int64)

        def by_key() -> Iterator[KeyCounts]:
            for counts, more in received:
                np.add(jumps, more, out=jumps)
                yield counts

        return highest(add_counts(by_key()), min_count, limit), jumps

    summed = parts.flatMap(split).partitionBy(shards, int).values()
    return summed.mapPartitions(lambda shard: [add(shard)]).treeReduce(lambda *two: add(two))


def _run_round(blocks: RDD[Concepts], model: JointModel | None, limit: int) -> JointModel:
    shared = blocks.context.broadcast(model)
    try:
        counted = blocks.map(lambda concepts: e_step(concepts, shared.value))
        concepts, jumps = _sum_counts(counted, MIN_COUNT, limit)
    finally:
        shared.destroy()
    logger.info("Joint model: %s concepts", f"{len(concepts.keys):,}")
    return m_step(concepts, jumps)


def _in_blocks(pairs: pa.RecordBatch) -> Iterator[pa.RecordBatch]:
    return (pairs.slice(at, _PAIRS_PER_BLOCK) for at in range(0, len(pairs), _PAIRS_PER_BLOCK))


def _run(context: StageContext) -> None:
    settings, max_length = context.settings.joint, context.settings.phrases.max_length
    scanned = context.scan(training_pairs(context.settings), ["id", "source", "target", "links"])
    pairs, spark = masked_pairs(context, scanned), context.spark.sparkContext
    no_jumps = np.zeros(len(JUMPS), np.int64)
    phrases = pairs.map(lambda rows: (count_phrases(rows, max_length), no_jumps))
    with progress.part(0.3):
        counts, _ = _sum_counts(phrases, settings.min_frequency, settings.max_concepts)
    with ExitStack() as cached:
        frequent = spark.broadcast(build_table(*counts))
        cached.callback(frequent.destroy)

        def concepts_of(rows: pa.RecordBatch) -> Concepts:
            return list_concepts(rows, read_only(frequent.value), max_length)

        blocks = pairs.flatMap(_in_blocks).map(concepts_of)
        cached.callback(blocks.persist(StorageLevel.MEMORY_AND_DISK).unpersist)
        with progress.part(0.2):
            model = _run_round(blocks, None, settings.max_concepts)
        for _ in range(1, settings.rounds):
            with progress.part(0.3 / settings.rounds):
                model = _run_round(blocks, model, settings.max_concepts)
        trained = spark.broadcast(model)
        cached.callback(trained.destroy)

        def align(rows: pa.RecordBatch) -> pa.RecordBatch:
            added = phrase_alignments(concepts_of(rows), trained.value)
            for name, column in added.items():
                rows = rows.append_column(name, column)
            return rows

        aligned, plain = pairs.flatMap(_in_blocks), ["source", "target"]
        context.write_mapped(JOINT_ALIGNMENTS, aligned, partial(map, align), plain)
    distortion = pa.table([JUMPS.astype(np.int16), model.jumps], schema=JOINT_DISTORTION.schema)
    context.write_arrow(JOINT_DISTORTION, distortion)


STAGE = Stage(
    tables=(JOINT_ALIGNMENTS, JOINT_DISTORTION),
    run=_run,
    needs=lambda settings: [training_pairs(settings)],
    settings=[
        "phrases.max_length",
        *(f"joint.{name}" for name in JointSettings.model_fields if name != "enabled"),
    ],
)
