"""Aligned sentence pairs and their lexicon in; the phrase table, sorted by source and target, out.

`phrasemill.phrases.steps` does the arithmetic. Here Spark brings each task its share: sentences
with the word probabilities that they need, then a range of targets, then a range of sources.
"""

from collections.abc import Iterable, Iterator
from functools import partial

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from pyspark import RDD

from phrasemill.phrases import steps, words
from phrasemill.phrases.sentences import read_sentences
from phrasemill.stages.engine.batches import Piece, Rows, as_batches, cut, exchange, map_whole
from phrasemill.stages.engine.context import Context
from phrasemill.stages.engine.stage import Stage
from phrasemill.stages.phrases.syntactic import tree_tables, with_syntax
from phrasemill.stages.training_pairs import training_pairs
from phrasemill.text.tokens import contiguous
from phrasemill.workspace.sections.phrases import PhrasesSettings
from phrasemill.workspace.table import Table
from phrasemill.workspace.tables.phrases import LEXICON, PHRASES

_PAIR_COLUMNS = ("id", "source", "target", "links")
_WORD_COLUMNS = ("source", "target", "p_source_given_target", "p_target_given_source")
_SELDOM_REPEATED = ("source", "target", "lex_source_given_target", "lex_target_given_source")


def build_phrases(
    pairs: Rows,
    lexicon: Rows,
    settings: PhrasesSettings,
    wave: int = 1,
    span_weights: steps.SpanWeights | None = None,
) -> RDD[pa.RecordBatch]:
    """The phrase table of (id, source, target, links) rows, its partitions and rows in order.

    `pairs` is read several times, so checkpoint a costly frame. `lexicon` must hold all its word
    pairs. The number of tasks is a multiple of `wave`. `span_weights` sees all columns of `pairs`.
    """
    sentences = as_batches(pairs, None if span_weights else _PAIR_COLUMNS)
    choices = settings.model_dump(exclude={"syntactic_only", "syntactic_weight"})
    options = steps.Options(**choices, span_weights=span_weights)
    plan = _plan(sentences, options, wave)
    tasks = plan.tasks

    def extract(batches: Iterable[pa.RecordBatch]) -> Iterator[pa.RecordBatch]:
        rows, known = _part(batches, "links")
        if rows is not None:
            known = LEXICON.schema.empty_table() if known is None else known
            yield steps.extract(rows, known, options, plan)

    dealt = map_whole(sentences, _joined).flatMap(lambda rows: cut(rows, _draw(rows) % tasks))
    needed = _words_needed(exchange(tasks, dealt), as_batches(lexicon, _WORD_COLUMNS))
    by_target = exchange(tasks, dealt, needed).mapPartitions(extract).flatMap(_blocks)
    gather = partial(steps.gather_targets, options=options, shares=plan)
    by_source = map_whole(exchange(tasks, by_target), gather).flatMap(_blocks)
    return map_whole(exchange(tasks, by_source), partial(steps.score, options=options))


def write_phrases(
    context: Context,
    table: Table,
    pairs: Rows,
    lexicon: Rows,
    settings: PhrasesSettings,
    span_weights: steps.SpanWeights | None = None,
) -> None:
    """Write the rows of `build_phrases` as a table like `PHRASES`."""
    rows = build_phrases(pairs, lexicon, settings, context.partitions(), span_weights)
    context.write_mapped(table, rows, iter, plain=_SELDOM_REPEATED)


def _plan(sentences: RDD[pa.RecordBatch], options: steps.Options, wave: int) -> steps.Plan:
    """Spark's own range partitioning would sample by running the passes twice."""
    total = sentences.map(len).sum()
    if not total:
        return steps.Plan(1, [], [])
    one_in = max(total // min(max(total // 200, 500), 20_000), 1)
    sample = sentences.map(lambda rows: rows.filter(_draw(rows) % one_in == 0)).collect()
    return steps.plan(pa.Table.from_batches(sample), total, options, wave)


def _draw(rows: pa.RecordBatch) -> np.ndarray:
    """A random number for each row, fixed by its id."""
    mixed = rows["id"].to_numpy().astype(np.uint64) * np.uint64(0x9E3779B97F4A7C15)
    return (mixed >> np.uint64(32)).astype(np.int64)


def _words_needed(sentences: RDD[pa.RecordBatch], lexicon: RDD[pa.RecordBatch]) -> RDD[Piece]:
    """For each partition, the rows of the lexicon that it uses: no task needs them all."""
    shards = max(lexicon.getNumPartitions(), sentences.getNumPartitions() // 8, 1)

    def ask(partition: int, batches: Iterable[pa.RecordBatch]) -> Iterator[pa.RecordBatch]:
        if received := list(batches):
            found = words.count_word_pairs(read_sentences(pa.Table.from_batches(received)))
            yield found.drop_columns("count").append_column(
                "asker", pa.repeat(partition, len(found))
            )

    def answer(batches: Iterable[pa.RecordBatch]) -> Iterator[Piece]:
        asked, known = _part(batches, "asker")
        if asked is not None and known is not None:
            places = pc.index_in(words.pair_names(asked), value_set=words.pair_names(known))
            askers = asked["asker"].filter(places.is_valid()).to_numpy()
            yield from cut(_joined(known.take(places.drop_null())), askers)

    def route(rows: pa.RecordBatch) -> Iterator[Piece]:
        return cut(rows, words.pair_shards(rows, shards))

    questions = sentences.mapPartitionsWithIndex(ask).flatMap(route)
    return exchange(shards, questions, lexicon.flatMap(route)).mapPartitions(answer)


def _part(batches: Iterable[pa.RecordBatch], column: str) -> list[pa.Table | None]:
    """The rows that have this column, and those that do not."""
    kinds: tuple[list[pa.RecordBatch], ...] = ([], [])
    for batch in batches:
        kinds[column not in batch.schema.names].append(batch)
    return [pa.Table.from_batches(kind) if kind else None for kind in kinds]


def _joined(rows: pa.Table) -> pa.RecordBatch:
    return pa.record_batch([contiguous(column) for column in rows.columns], schema=rows.schema)


def _blocks(packed: pa.RecordBatch) -> Iterator[Piece]:
    ranges = packed["range"].to_pylist()
    return ((number, packed.slice(row, 1)) for row, number in enumerate(ranges))


def _run(context: Context) -> None:
    table, weights = training_pairs(context.settings), None
    pairs: Rows = context.scan(table, _PAIR_COLUMNS)
    if tree_tables(context.settings):
        pairs, weights = with_syntax(context, context.read(table))
    write_phrases(context, PHRASES, pairs, context.scan(LEXICON), context.settings.phrases, weights)


STAGE = Stage(
    tables=(PHRASES,),
    needs=lambda settings: [training_pairs(settings), LEXICON, *tree_tables(settings)],
    settings=["phrases"],
    run=_run,
    # The tuple decoder reads no phrase table.
    default=lambda settings: not (settings.osm.enabled and settings.osm.units == "tuples"),
)
