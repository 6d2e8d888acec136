"""Reads monolingual text, and tokenises and recases it in the same way as the corpus."""

import logging
from collections.abc import Iterator, Sequence
from itertools import islice

import pyarrow as pa
from pyspark.sql import DataFrame

from phrasemill.formats import encodings
from phrasemill.formats.corpus.batches import BATCH_ROWS
from phrasemill.formats.corpus.registry import side_format
from phrasemill.loaders.text import Side, load_pipeline
from phrasemill.stages.corpus.read import PAIRS_PER_TASK
from phrasemill.stages.corpus.sources import expand_locations
from phrasemill.stages.corpus.spool import map_chunks, spool
from phrasemill.stages.engine.context import StageContext
from phrasemill.text.pipeline import TextPipeline

log = logging.getLogger(__name__)

_SCHEMA = pa.schema({"id": pa.int64(), "tokens": pa.string()})


def prepared_lines(
    context: StageContext,
    locations: Sequence[str],
    side: Side = "target",
    pipeline: TextPipeline | None = None,
) -> DataFrame:
    """Return (id, tokens) for each line of these files, folders or globs that has tokens.

    The calling stage must need `corpus`, or pass a `pipeline`.
    Lines that do not decode are skipped, with a warning.
    """
    pipeline = pipeline or load_pipeline(context.workspace, side)
    input_settings = context.settings.input
    encoding = getattr(input_settings, f"{side}_encoding") or input_settings.encoding
    folder = context.scratch()
    chunks = [
        chunk
        for path in expand_locations(list(locations))
        for chunk in spool(_batches(path, encoding, pipeline.language), folder)
    ]
    broadcast = context.spark.sparkContext.broadcast(pipeline)

    def prepare(batch: pa.RecordBatch) -> pa.RecordBatch:
        steps = broadcast.value
        lines = [" ".join(steps.mask(steps.prepare(line))) for line in batch["text"].to_pylist()]
        return pa.record_batch([batch["id"], lines], schema=_SCHEMA)

    tasks = context.partitions(sum(chunk.rows for chunk in chunks), 2 * PAIRS_PER_TASK)
    return map_chunks(context.spark, chunks, tasks, prepare, _SCHEMA).where("tokens != ''")


def _batches(path: str, encoding: str | None, language: str) -> Iterator[pa.RecordBatch]:
    segments = side_format(path, None).read(path, encoding, language)
    skipped, first_skipped = 0, 0
    while rows := list(islice(segments, BATCH_ROWS)):
        lines = []
        for line, text, problem, _ in rows:
            if problem or (not text.isascii() and encodings.UNDECODABLE.search(text)):
                skipped, first_skipped = skipped + 1, first_skipped or line
            else:
                lines.append(text)
        yield pa.record_batch({"text": pa.array(lines, pa.string())})
    if skipped:
        log.warning(
            "%s: left out %d unreadable lines, the first on line %d.", path, skipped, first_skipped
        )
