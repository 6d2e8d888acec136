"""Runs the encoder on the corpus, or on a sample that covers its vocabulary.

Input: the corpus. Output: the factor of each possible link in the encoded pairs.
"""

import logging
from collections.abc import Iterator, Sequence
from functools import partial

import numpy as np
import pyarrow as pa
from pyspark import RDD

from phrasemill.alignment.factors import compute_factors
from phrasemill.alignment.sample import cast_votes, choose_sample
from phrasemill.alignment.vocabulary import encode_words
from phrasemill.errors import UserError
from phrasemill.loaders.alignment import uses_encoder
from phrasemill.stages.encoder import ShippedEncoder, check_encoder, encoder_inputs, ship_encoder
from phrasemill.stages.engine.chunks import write_in_chunks
from phrasemill.stages.engine.context import ROWS_PER_SCAN, StageContext
from phrasemill.stages.engine.stage import Stage
from phrasemill.workspace.row_ranges import RowRanges
from phrasemill.workspace.settings import Settings
from phrasemill.workspace.table import Table
from phrasemill.workspace.tables.alignment import ALIGNMENT_FACTORS
from phrasemill.workspace.tables.corpus import CORPUS

log = logging.getLogger(__name__)

CHUNK_PAIRS = 250
_PAIRS_PER_PART = 50_000


def factor_tables(settings: Settings) -> tuple[Table, ...]:
    """For the `needs` of a stage that calls `scan_with_factors`."""
    return (ALIGNMENT_FACTORS,) if uses_encoder(settings) else ()


def scan_with_factors(context: StageContext, columns: Sequence[str]) -> RDD[pa.RecordBatch]:
    """Read the corpus, with a last column `factors` that is null for a pair without them."""
    if not uses_encoder(context.settings):
        pairs = context.scan(CORPUS, columns)
        return pairs.map(lambda batch: batch.append_column("factors", pa.nulls(len(batch))))
    table = RowRanges.of(context.workspace, ALIGNMENT_FACTORS)
    encoded = context.workspace.read(ALIGNMENT_FACTORS, ["id"])["id"].to_numpy()

    def append(batch: pa.RecordBatch) -> pa.RecordBatch:
        ids = batch["id"].to_numpy()
        start, end = np.searchsorted(encoded, [ids[0], ids[-1] + 1])
        factors = dict.fromkeys(ids.tolist())
        for rows in table.row_groups(start, end):
            factors.update(zip(rows["id"].to_pylist(), rows["factors"].to_pylist(), strict=True))
        column = pa.array(factors.values(), pa.large_binary())
        return batch.select(columns).append_column("factors", column)

    return context.scan(CORPUS, list(dict.fromkeys(["id", *columns]))).map(append)


def _choose_rows(context: StageContext, corpus: RowRanges, size: int) -> np.ndarray:
    """The votes are counted in one task, so that the driver receives only the sample."""
    tasks = context.partitions(corpus.size, ROWS_PER_SCAN)

    def vote(task: int) -> Iterator[tuple[int, pa.Table]]:
        start, end = corpus.size * task // tasks, corpus.size * (task + 1) // tasks
        for rows in corpus.row_groups(start, end, ["source", "target"]):
            yield 0, cast_votes(encode_words(*rows.columns), start)
            start += len(rows)

    votes = context.spark.sparkContext.parallelize(range(tasks), tasks).flatMap(vote)
    in_one_task = votes.partitionBy(1, int).values()
    return in_one_task.mapPartitions(lambda all: [choose_sample(all, corpus.size, size)]).collect()[
        0
    ]


def _encode(encoder: ShippedEncoder, corpus: RowRanges, chosen: np.ndarray) -> pa.RecordBatch:
    start, pairs = int(chosen[0]), []
    for rows in corpus.row_groups(start, chosen[-1] + 1, ["id", "source_cased", "target_cased"]):
        inside = chosen[(start <= chosen) & (chosen < start + len(rows))]
        pairs += [tuple(pair.values()) for pair in rows.take(inside - start).to_pylist()]
        start += len(rows)
    ids, *sides = zip(*pairs, strict=True)
    factors = compute_factors(
        encoder.load(), *([text.split(" ") for text in side] for side in sides)
    )
    return pa.record_batch([list(ids), factors], schema=ALIGNMENT_FACTORS.schema)


def _run(context: StageContext) -> None:
    corpus = RowRanges.of(context.workspace, CORPUS)
    budget = context.settings.alignment.encoder_pairs
    if corpus.size > budget:
        log.info(
            "The encoder reads %s of the %s pairs; alignment.encoder_pairs changes that.",
            f"{budget:,}",
            f"{corpus.size:,}",
        )
    rows = _choose_rows(context, corpus, budget) if corpus.size > budget else np.arange(corpus.size)
    encoder = ship_encoder(context.spark, context.settings)
    assert encoder is not None
    chunks = {
        f"{CHUNK_PAIRS}-{start}": rows[start : start + CHUNK_PAIRS]
        for start in range(0, len(rows), CHUNK_PAIRS)
    }
    parts = context.partitions(len(rows), _PAIRS_PER_PART)
    write_in_chunks(context, ALIGNMENT_FACTORS, chunks, partial(_encode, encoder, corpus), parts)


def _check(settings: Settings) -> None:
    if not uses_encoder(settings):
        raise UserError(
            f"'{ALIGNMENT_FACTORS.name}' is made by an encoder. Give --encoder a model, and keep "
            "alignment.encoder_pairs above 0."
        )
    check_encoder(settings)


STAGE = Stage(
    tables=(ALIGNMENT_FACTORS,),
    run=_run,
    needs=(CORPUS,),
    settings=("encoder", "alignment.encoder_pairs"),
    inputs=encoder_inputs,
    check=_check,
)
