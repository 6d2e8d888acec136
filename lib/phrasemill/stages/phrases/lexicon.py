"""Builds the lexicon, which Moses calls lex.f2e and lex.e2f.

Input: aligned sentence pairs. Output: word translation probabilities, including the NULL word.
"""

import pyarrow as pa
from pyspark import RDD
from pyspark.sql import DataFrame

from phrasemill.phrases import lexicon, word_pairs
from phrasemill.phrases.sentences import read_aligned_batch
from phrasemill.stages.engine import progress
from phrasemill.stages.engine.batches import (
    DistributedRows,
    as_batches,
    exchange,
    map_whole_partitions,
    split_by_partition,
)
from phrasemill.stages.engine.context import StageContext
from phrasemill.stages.engine.stage import Stage
from phrasemill.stages.engine.task_files import TaskFile, save
from phrasemill.stages.masking import masked_pairs
from phrasemill.stages.phrases.syntactic import tree_tables
from phrasemill.stages.training_pairs import training_pairs
from phrasemill.workspace.settings import Settings
from phrasemill.workspace.tables.phrases import LEXICON

PAIRS_PER_TASK = 100_000
_COLUMNS = ("source", "target", "links")
_Counted = tuple[list[TaskFile], pa.Table]
"""The files of some batches' word pairs, and the marginal counts of their words."""


def build_lexicon(pairs: DistributedRows, tasks: int, scratch: str) -> RDD[pa.RecordBatch]:
    """Build the lexicon of (source, target, links) rows. Its partitions and rows are sorted.

    `pairs` is read once, and `scratch` is a folder that all tasks share.
    """

    def count(rows: pa.RecordBatch) -> _Counted:
        counted = word_pairs.count_word_pairs(read_aligned_batch(rows))
        return [save(scratch, counted)] if len(counted) else [], lexicon.word_marginals(counted)

    def add(one: _Counted, other: _Counted) -> _Counted:
        return one[0] + other[0], lexicon.add_marginals(one[1], other[1])

    sentences = as_batches(pairs, _COLUMNS)
    with progress.part(0.6):
        nothing: _Counted = [], lexicon.NO_MARGINALS
        saved, marginals = sentences.map(count).treeAggregate(nothing, add, add)
    indexes = sentences.context.broadcast(lexicon.index_words(marginals))
    pieces = sentences.context.parallelize(saved, tasks).flatMap(
        lambda file: split_by_partition(*lexicon.number_pairs(file.load(), *indexes.value, tasks))
    )
    return map_whole_partitions(
        exchange(tasks, pieces), lambda rows: lexicon.score_pairs(rows, *indexes.value)
    )


def temporary_lexicon(context: StageContext, pairs: DataFrame) -> DataFrame:
    """Build a temporary lexicon of a stage's own sentence pairs, for use within that stage."""
    tasks = context.partitions(pairs.count(), PAIRS_PER_TASK)
    return context.checkpoint(build_lexicon(pairs, tasks, context.scratch()), LEXICON.schema)


def _run(context: StageContext) -> None:
    table = training_pairs(context.settings)
    tasks = context.partitions(context.rows(table), PAIRS_PER_TASK)
    keep_tags = bool(tree_tables(context.settings))  # as the phrase stage does
    pairs = masked_pairs(context, context.scan(table, _COLUMNS), keep_tags)
    context.write_mapped(LEXICON, build_lexicon(pairs, tasks, context.scratch()), iter)


def _settings(settings: Settings) -> list[str]:
    masks = settings.text.tokenizer != "moses" and not settings.input.tokenized
    return ["phrases.syntactic_only", "phrases.syntactic_weight"] if masks else []


STAGE = Stage(
    tables=(LEXICON,),
    needs=lambda settings: [training_pairs(settings)],
    settings=_settings,
    run=_run,
)
