"""Spreads the reading of large or many inputs over Spark's tasks.

A task reads whole inputs, or one piece of a large file that has a row on each line. Where executors
cannot open a file or it is compressed, one process first copies its bytes into pieces. Other inputs
that the executors cannot open are read by the driver. The rows are the same in every case.
"""

import logging
from collections.abc import Callable, Iterable, Sequence
from functools import partial
from logging.handlers import BufferingHandler
from typing import NamedTuple, TypeVar

import pyarrow as pa
from pyspark import SparkContext

from phrasemill.formats import archives, files, line_pieces
from phrasemill.formats.line_pieces import LinePiece
from phrasemill.stages.corpus.spool import Chunk, spool
from phrasemill.stages.engine import progress
from phrasemill.stages.engine.context import StageContext
from phrasemill.stages.engine.shipping import is_local

log = logging.getLogger(__name__)

T = TypeVar("T")
Batches = Iterable[pa.RecordBatch]
PieceReader = Callable[[Sequence[Sequence[LinePiece]]], Batches]
"""Takes one piece of an input's first file, and the pieces of its other file beside that."""

PIECE_BYTES = 16_000_000


class Input(NamedTuple):
    """One file, or two whose lines belong together."""

    paths: Sequence[str]
    read: Callable[[], Batches]
    piece_reader: Callable[[], PieceReader | None]
    """Returns None if the input can only be read whole."""


def is_worth_spreading(inputs: Sequence[Input]) -> bool:
    """Whether there is much to read, or there are several inputs to fetch."""
    paths = [path for item in inputs for path in item.paths]
    if len(inputs) > 1 and not any(map(files.is_local, paths)):
        return True
    return sum(map(_size, paths)) > 2 * PIECE_BYTES


def spool_inputs(context: StageContext, inputs: Sequence[Input]) -> list[Chunk]:
    """Write the rows of all inputs to the stage's scratch folder, and list the chunks in order."""
    folder, copies = context.scratch(), context.scratch()
    if not is_worth_spreading(inputs):
        return [chunk for item in inputs for chunk in spool(item.read(), folder)]
    spark = context.spark.sparkContext
    sizes = [sum(map(_size, item.paths)) for item in inputs]
    share = sum(sizes) / spark.defaultParallelism / 2
    readers: list[tuple[Callable[[], Batches], bool]] = []
    with progress.part(0.2):
        for item, size in zip(inputs, sizes, strict=True):
            shared = _is_shared(spark, item.paths)
            is_large = size > 2 * PIECE_BYTES and (size > share or not shared)
            pieces = _piece_readers(spark, item, copies) if is_large else None
            readers += [(read, True) for read in pieces] if pieces else [(item.read, shared)]

    write = partial(_write, folder)
    spread = iter(_run(spark, [partial(write, read) for read, shared in readers if shared]))
    chunks = [
        each for read, shared in readers for each in (next(spread) if shared else write(read))
    ]
    files.remove(copies)
    return chunks


def _write(folder: str, read: Callable[[], Batches]) -> list[Chunk]:
    return spool(read(), folder)


def _size(path: str) -> int:
    """The bytes of a file or an archive's member; 0 for a pipe, or for what is missing."""
    if member := archives.split_member(path):
        entry = archives.open_archive(member[0]).members.get(member[1])
        return int(entry.file_size) if entry else 0
    return int(files.info(path).size or 0)


def _is_shared(spark: SparkContext, paths: Sequence[str]) -> bool:
    """Whether the executors can open these files."""
    return (is_local(spark.master) or not any(map(files.is_local, paths))) and all(
        map(_size, paths)
    )


def _piece_readers(
    spark: SparkContext, item: Input, folder: str
) -> list[Callable[[], Batches]] | None:
    if (read := item.piece_reader()) is None:
        return None
    first, *others = (_cut(spark, path, folder) for path in item.paths)
    if len({sum(piece.size for piece in pieces) for pieces in (first, *others)}) > 1:
        return None  # reading the files whole reports their unequal lengths
    return [
        partial(read, [[piece], *(line_pieces.overlapping(other, piece) for other in others)])
        for piece in first
    ]


def _cut(spark: SparkContext, path: str, folder: str) -> list[LinePiece]:
    if not (_is_shared(spark, [path]) and line_pieces.is_plain(path)):
        return line_pieces.numbered(line_pieces.copy_in_pieces(path, folder, PIECE_BYTES))
    starts, between = range(0, _size(path), PIECE_BYTES), partial(line_pieces.piece_between, path)
    jobs = [partial(between, start, start + PIECE_BYTES) for start in starts]
    return line_pieces.numbered(_run(spark, jobs))


def _run(spark: SparkContext, jobs: Sequence[Callable[[], T]]) -> list[T]:
    """Run the jobs in tasks, and log here the warnings that they logged there."""
    tasks = max(min(len(jobs), 16 * spark.defaultParallelism), 1)
    results = spark.parallelize(jobs, tasks).map(_with_warnings).collect()
    for _, warnings in results:
        for warning in warnings:
            log.warning("%s", warning)
    return [result for result, _ in results]


def _with_warnings(job: Callable[[], T]) -> tuple[T, list[str]]:
    logger, handler = logging.getLogger("phrasemill"), BufferingHandler(10**6)
    handler.setLevel(logging.WARNING)
    logger.addHandler(handler)
    try:
        return job(), [record.getMessage() for record in handler.buffer]
    finally:
        logger.removeHandler(handler)
