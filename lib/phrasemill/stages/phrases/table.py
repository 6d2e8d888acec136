"""Builds the phrase table.

Input: aligned sentence pairs and their lexicon. Output: the table, sorted by source and target.

`phrasemill.phrases.steps` does the arithmetic. This module shuffles the input of each pass: first
sentences with the word probabilities that they need, then ranges of target phrases, then ranges of
source phrases.
"""

from collections.abc import Iterable, Iterator
from functools import partial

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from pyspark import RDD

from phrasemill.phrases import steps, word_pairs
from phrasemill.phrases.sentences import read_aligned_batch
from phrasemill.stages.engine.batches import (
    DistributedRows,
    ShuffleBlock,
    as_batches,
    exchange,
    map_whole_partitions,
    split_by_partition,
)
from phrasemill.stages.engine.context import StageContext
from phrasemill.stages.engine.stage import Stage
from phrasemill.stages.masking import masked_pairs
from phrasemill.stages.phrases.syntactic import tree_tables, with_syntax
from phrasemill.stages.training_pairs import training_pairs
from phrasemill.text.tokens import contiguous
from phrasemill.workspace.sections.phrases import PhrasesSettings
from phrasemill.workspace.table import Table
from phrasemill.workspace.tables.phrases import LEXICON, PHRASES

_PAIR_COLUMNS = ("id", "source", "target", "links")
_WORD_COLUMNS = ("source", "target", "p_source_given_target", "p_target_given_source")
# Their values seldom repeat, so a Parquet dictionary would not pay.
_PLAIN_ENCODED_COLUMNS = ("source", "target", "lex_source_given_target", "lex_target_given_source")


def build_phrases(
    pairs: DistributedRows,
    lexicon: DistributedRows,
    settings: PhrasesSettings,
    task_multiple: int = 1,
    span_weights: steps.SpanWeights | None = None,
) -> RDD[pa.RecordBatch]:
    """Build the phrase table of (id, source, target, links) rows, with sorted partitions and rows.

    `pairs` is read several times, so checkpoint a costly frame. `lexicon` must hold all its word
    pairs. The number of tasks is a multiple of `task_multiple`. `span_weights` sees all columns of
    `pairs`.
    """
    sentences = as_batches(pairs, None if span_weights else _PAIR_COLUMNS)
    values = settings.model_dump(exclude={"syntactic_only", "syntactic_weight"})
    options = steps.PhraseOptions(**values, span_weights=span_weights)
    plan = _plan(sentences, options, task_multiple)
    tasks = plan.tasks

    def extract(batches: Iterable[pa.RecordBatch]) -> Iterator[pa.RecordBatch]:
        rows, lexicon_rows = _split_by_column(batches, "links")
        if rows is not None:
            lexicon_rows = LEXICON.schema.empty_table() if lexicon_rows is None else lexicon_rows
            yield steps.extract(rows, lexicon_rows, options, plan)

    partitioned = map_whole_partitions(sentences, _as_one_batch).flatMap(
        lambda rows: split_by_partition(rows, _hash_id(rows) % tasks)
    )
    lexicon_pieces = _lexicon_by_partition(
        exchange(tasks, partitioned), as_batches(lexicon, _WORD_COLUMNS)
    )
    by_target = (
        exchange(tasks, partitioned, lexicon_pieces).mapPartitions(extract).flatMap(_route_blocks)
    )
    aggregate = partial(steps.aggregate_targets, options=options, plan=plan)
    by_source = map_whole_partitions(exchange(tasks, by_target), aggregate).flatMap(_route_blocks)
    return map_whole_partitions(exchange(tasks, by_source), partial(steps.score, options=options))


def write_phrases(
    context: StageContext,
    table: Table,
    pairs: DistributedRows,
    lexicon: DistributedRows,
    settings: PhrasesSettings,
    span_weights: steps.SpanWeights | None = None,
) -> None:
    """Write the rows of `build_phrases` to a table with the columns of `PHRASES`."""
    rows = build_phrases(pairs, lexicon, settings, context.partitions(), span_weights)
    context.write_mapped(table, rows, iter, plain=_PLAIN_ENCODED_COLUMNS)


def _plan(
    sentences: RDD[pa.RecordBatch], options: steps.PhraseOptions, task_multiple: int
) -> steps.PartitionPlan:
    """Choose the ranges from a sample. Spark's range partitioner would run the passes twice."""
    total = sentences.map(len).sum()
    if not total:
        return steps.PartitionPlan(1, [], [])
    sampling_interval = max(total // min(max(total // 200, 500), 20_000), 1)
    sample = sentences.map(
        lambda rows: rows.filter(_hash_id(rows) % sampling_interval == 0)
    ).collect()
    return steps.plan_partitions(pa.Table.from_batches(sample), total, options, task_multiple)


def _hash_id(rows: pa.RecordBatch) -> np.ndarray:
    """Return a pseudo-random number for each row, which depends only on its id."""
    mixed = rows["id"].to_numpy().astype(np.uint64) * np.uint64(0x9E3779B97F4A7C15)
    return (mixed >> np.uint64(32)).astype(np.int64)


def _lexicon_by_partition(
    sentences: RDD[pa.RecordBatch], lexicon: RDD[pa.RecordBatch]
) -> RDD[ShuffleBlock]:
    """Send each partition the lexicon rows that it uses, so that no task needs all of them."""
    shards = max(lexicon.getNumPartitions(), sentences.getNumPartitions() // 8, 1)

    def request(partition: int, batches: Iterable[pa.RecordBatch]) -> Iterator[pa.RecordBatch]:
        if received := list(batches):
            word_counts = word_pairs.count_word_pairs(
                read_aligned_batch(pa.Table.from_batches(received))
            )
            yield word_counts.drop_columns("count").append_column(
                "requester", pa.repeat(partition, len(word_counts))
            )

    def respond(batches: Iterable[pa.RecordBatch]) -> Iterator[ShuffleBlock]:
        requested, lexicon_rows = _split_by_column(batches, "requester")
        if requested is not None and lexicon_rows is not None:
            positions = pc.index_in(
                word_pairs.pair_keys(requested), value_set=word_pairs.pair_keys(lexicon_rows)
            )
            requesters = requested["requester"].filter(positions.is_valid()).to_numpy()
            yield from split_by_partition(
                _as_one_batch(lexicon_rows.take(positions.drop_null())), requesters
            )

    def route(rows: pa.RecordBatch) -> Iterator[ShuffleBlock]:
        return split_by_partition(rows, word_pairs.pair_shards(rows, shards))

    requests = sentences.mapPartitionsWithIndex(request).flatMap(route)
    return exchange(shards, requests, lexicon.flatMap(route)).mapPartitions(respond)


def _split_by_column(batches: Iterable[pa.RecordBatch], column: str) -> list[pa.Table | None]:
    """Return the batches that have this column and those that do not, as two tables or None."""
    kinds: tuple[list[pa.RecordBatch], ...] = ([], [])
    for batch in batches:
        kinds[column not in batch.schema.names].append(batch)
    return [pa.Table.from_batches(kind) if kind else None for kind in kinds]


def _as_one_batch(rows: pa.Table) -> pa.RecordBatch:
    return pa.record_batch([contiguous(column) for column in rows.columns], schema=rows.schema)


def _route_blocks(packed: pa.RecordBatch) -> Iterator[ShuffleBlock]:
    ranges = packed["range"].to_pylist()
    return ((number, packed.slice(row, 1)) for row, number in enumerate(ranges))


def _run(context: StageContext) -> None:
    table, weights = training_pairs(context.settings), None
    pairs: DistributedRows = masked_pairs(context, context.scan(table, _PAIR_COLUMNS))
    if tree_tables(context.settings):
        # The trees count the tags among their tokens.
        masked = masked_pairs(context, context.read(table), keep_tags=True)
        pairs, weights = with_syntax(context, masked)
    write_phrases(context, PHRASES, pairs, context.scan(LEXICON), context.settings.phrases, weights)


STAGE = Stage(
    tables=(PHRASES,),
    needs=lambda settings: [training_pairs(settings), LEXICON, *tree_tables(settings)],
    settings=["phrases"],
    run=_run,
    # The tuple decoder reads no phrase table.
    default=lambda settings: not (settings.osm.enabled and settings.osm.units == "tuples"),
)
