"""Reads monolingual text, and tokenises and recases it in the same way as the corpus."""

import logging
from collections.abc import Iterator, Sequence
from functools import partial
from itertools import islice, starmap

import pyarrow as pa
import pyarrow.compute as pc
from pyspark import RDD

from phrasemill.formats import encodings
from phrasemill.formats.corpus import plain
from phrasemill.formats.corpus.base import Segment
from phrasemill.formats.corpus.batches import BATCH_ROWS, Pieces
from phrasemill.formats.corpus.registry import side_format
from phrasemill.formats.line_pieces import can_be_cut
from phrasemill.loaders.text import Side, load_pipeline
from phrasemill.stages.corpus.read import PAIRS_PER_TASK
from phrasemill.stages.corpus.sources import expand_locations
from phrasemill.stages.corpus.spool import read_chunks
from phrasemill.stages.corpus.spread import Input, PieceReader, spool_inputs
from phrasemill.stages.engine.context import StageContext
from phrasemill.text.pipeline import TextPipeline

log = logging.getLogger(__name__)

_SCHEMA = pa.schema({"id": pa.int64(), "tokens": pa.string()})


def prepared_batches(
    context: StageContext,
    locations: Sequence[str],
    side: Side = "target",
    pipeline: TextPipeline | None = None,
) -> RDD[pa.RecordBatch]:
    """Return (id, tokens) for each line of these files, folders or globs that has tokens.

    The calling stage must need `corpus`, or pass a `pipeline`.
    Lines that do not decode are skipped, with a warning.
    """
    pipeline = pipeline or load_pipeline(context.workspace, side)
    input_settings, spark = context.settings.input, context.spark.sparkContext
    reading = (
        getattr(input_settings, f"{side}_encoding") or input_settings.encoding,
        pipeline.language,
    )
    inputs = [
        Input([path], partial(_read, path, *reading), partial(_piece_reader, path, *reading))
        for path in expand_locations(list(locations))
    ]
    chunks, broadcast = spool_inputs(context, inputs), spark.broadcast(pipeline)

    def prepare(batch: pa.RecordBatch) -> pa.RecordBatch:
        steps, lines = broadcast.value, batch["text"]
        if not steps.tokenized:
            lines = [" ".join(steps.mask(steps.prepare(line))) for line in lines.to_pylist()]
        elif b"  " in bytes(lines.buffers()[2] or b""):
            lines = pc.replace_substring_regex(lines, "  +", " ")
        lines = pc.ascii_trim(lines, " ") if steps.tokenized else lines
        rows = pa.record_batch([batch["id"], lines], schema=_SCHEMA)
        return rows.filter(pc.not_equal(rows["tokens"], ""))

    tasks = context.partitions(sum(chunk.rows for chunk in chunks), 2 * PAIRS_PER_TASK)
    return read_chunks(spark, chunks, tasks).map(prepare)


def _read(path: str, encoding: str | None, language: str) -> Iterator[pa.RecordBatch]:
    return _batches(path, side_format(path, None).read(path, encoding, language))


def _piece_reader(path: str, encoding: str | None, language: str) -> PieceReader | None:
    is_text = side_format(path, None) is plain.FORMAT
    return (
        partial(_read_piece, path) if is_text and can_be_cut(path, encoding, (language,)) else None
    )


def _read_piece(path: str, pieces: Pieces) -> Iterator[pa.RecordBatch]:
    ((piece,),) = pieces
    return _batches(path, starmap(Segment, enumerate(piece.lines(path), piece.first)))


def _batches(path: str, segments: Iterator[Segment]) -> Iterator[pa.RecordBatch]:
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
