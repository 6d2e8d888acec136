"""Counts how the translations of NP/PPs start.

Input: the NP/PP pairs and their source trees. Output: the count of each start in each context.
"""

from collections.abc import Iterable, Iterator
from functools import partial

import pyarrow as pa
from pyspark.sql import functions as F

from phrasemill.nppp.phrase_starts import EMPTY_CONTEXT, OPENER_COUNT, phrase_start, source_contexts
from phrasemill.stages.engine.context import StageContext
from phrasemill.stages.engine.stage import Stage
from phrasemill.workspace.tables.nppp import NPPP
from phrasemill.workspace.tables.parses import SOURCE_PARSES
from phrasemill.workspace.tables.subsystem import PHRASE_STARTS

_ROWS = pa.schema({"contexts": pa.list_(pa.string()), "start": pa.string()})


def _contexts_and_starts(
    openers: set[str], batches: Iterable[pa.RecordBatch]
) -> Iterator[pa.RecordBatch]:
    for batch in batches:
        keys, starts = [], []
        for tokens, heads, phrases in zip(*batch.to_pydict().values(), strict=True):
            for start, end, target in (phrase.values() for phrase in phrases):
                keys.append([EMPTY_CONTEXT, *source_contexts(tokens, heads, start, end)])
                starts.append(phrase_start(target, openers))
        yield pa.record_batch([keys, starts], schema=_ROWS)


def _run(context: StageContext) -> None:
    pairs = context.read(NPPP)
    first_words = pairs.groupBy(F.lower(F.substring_index("target", " ", 1)).alias("word")).count()
    openers = {row.word for row in first_words.orderBy(F.desc("count"), "word").take(OPENER_COUNT)}
    phrases = F.collect_list(F.struct("source_start", "source_end", "target")).alias("phrases")
    sentences = context.read(SOURCE_PARSES).join(pairs.groupBy("id").agg(phrases), "id")
    described = sentences.select("source_tokens", "source_heads", "phrases").mapInArrow(
        partial(_contexts_and_starts, openers), "contexts array<string>, start string"
    )
    occurrences = described.select(F.explode("contexts").alias("context"), "start")
    context.write(PHRASE_STARTS, occurrences.groupBy("context", "start").count())


STAGE = Stage(tables=(PHRASE_STARTS,), run=_run, needs=[NPPP, SOURCE_PARSES])
