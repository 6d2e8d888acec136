"""Counts lowercased n-grams for the reranker.

Input: the target side of the corpus, monolingual text and count files. Output: `large_ngrams`.
"""

import pyarrow as pa
import pyarrow.compute as pc
from pyspark.sql import DataFrame
from pyspark.sql import functions as F

from phrasemill.errors import UserError
from phrasemill.formats import web1t
from phrasemill.lm.seen_ngrams import MAX_ORDER
from phrasemill.stages.corpus.monolingual import prepared_batches
from phrasemill.stages.corpus.sources import expand_locations
from phrasemill.stages.corpus.spool import map_chunks, spool
from phrasemill.stages.engine.context import StageContext
from phrasemill.stages.engine.stage import Stage
from phrasemill.stages.engine.task_files import saved_batches
from phrasemill.stages.lm.counting import count_ngram_blocks
from phrasemill.stages.masking import masked_target_batches
from phrasemill.workspace.settings import Settings
from phrasemill.workspace.tables.corpus import CORPUS
from phrasemill.workspace.tables.rerank import LARGE_NGRAMS

_COUNTS_PER_TASK = 5_000_000


def _run(context: StageContext) -> None:
    settings = context.settings
    text = masked_target_batches(context)
    if settings.rerank.monolingual:
        text = text.union(prepared_batches(context, settings.rerank.monolingual))
    text = saved_batches(text.map(_lowercased), context.scratch())
    counts = count_ngram_blocks(text, "tokens", MAX_ORDER, settings.spark.partitions)
    if not settings.rerank.counts:
        counts.write(context, LARGE_NGRAMS)
        return
    both = counts.rows().union(_imported(context))
    summed = both.groupBy("order", "ngram").agg(F.sum("count").alias("count"))
    context.write(LARGE_NGRAMS, summed)


def _lowercased(batch: pa.RecordBatch) -> pa.RecordBatch:
    """Lowercase by Arrow's rules, as the look-up does. Java's rules differ for a few letters."""
    return pa.record_batch({"tokens": pc.utf8_lower(batch["tokens"])})


def _count_files(settings: Settings) -> list[str]:
    paths = list(filter(web1t.is_count_file, expand_locations(settings.rerank.counts)))
    if settings.rerank.counts and not paths:
        raise UserError("rerank.counts names no file of counts. Name files such as 2gm-0000.gz.")
    return paths


def _imported(context: StageContext) -> DataFrame:
    def prepare(batch: pa.RecordBatch) -> pa.RecordBatch:
        columns = [batch["order"], pc.utf8_lower(batch["ngram"]), batch["count"]]
        return pa.record_batch(columns, schema=web1t.SCHEMA)

    folder = context.scratch()
    paths = _count_files(context.settings)
    chunks = [chunk for path in paths for chunk in spool(web1t.read_counts(path), folder)]
    tasks = context.partitions(sum(chunk.rows for chunk in chunks), _COUNTS_PER_TASK)
    counts = map_chunks(context.spark, chunks, tasks, prepare, web1t.SCHEMA)
    return counts.where((F.col("order") <= MAX_ORDER) & (F.col("count") > 0))


STAGE = Stage(
    tables=(LARGE_NGRAMS,),
    run=_run,
    needs=[CORPUS],
    settings=["rerank.monolingual", "rerank.counts"],
    inputs=lambda settings: [
        *expand_locations(settings.rerank.monolingual),
        *_count_files(settings),
    ],
)
