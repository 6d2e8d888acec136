"""Rejects pairs with a side in a dev or test set, ignoring case, spacing and punctuation."""

import logging
from collections.abc import Iterator
from itertools import islice

import pyarrow as pa
from pyspark.sql import DataFrame
from pyspark.sql import functions as F

from phrasemill.formats.corpus import registry
from phrasemill.formats.corpus.base import ReadOptions
from phrasemill.formats.corpus.batches import BATCH_ROWS, read_pairs
from phrasemill.formats.corpus.inputs import CorpusInput
from phrasemill.formats.corpus.names import language_in_name
from phrasemill.formats.encodings import escape_undecodable
from phrasemill.loaders.text import SIDES, load_languages
from phrasemill.stages.corpus.filters.base import Filter
from phrasemill.stages.corpus.sources import expand_locations
from phrasemill.stages.corpus.split import text_key
from phrasemill.stages.corpus.spool import map_chunks, spool
from phrasemill.stages.engine.context import StageContext
from phrasemill.workspace.filters import FilterDeclaration, FilterSetting, ScoreColumn
from phrasemill.workspace.settings import Settings

log = logging.getLogger(__name__)

_SCHEMA = pa.schema({"id": pa.int64(), "text": pa.string()})


def count_overlap(pairs: DataFrame, held_out: DataFrame) -> DataFrame:
    """Return (id, overlap): how many of each pair's sides are in the `text` of `held_out`."""
    keys = held_out.select(text_key("text").alias("key"), F.lit(1).alias("found")).distinct()
    counted = pairs.select(
        "id", F.lit(0).alias("overlap"), *(text_key(f"{side}_text").alias(side) for side in SIDES)
    )
    for side in SIDES:
        counted = (
            counted.join(F.broadcast(keys.withColumnRenamed("key", side)), side, "left")
            .withColumn("overlap", F.col("overlap") + F.coalesce("found", F.lit(0)))
            .drop("found")
        )
    return counted.select("id", "overlap")


def _score(context: StageContext, pairs: DataFrame) -> DataFrame:
    if not _held_out_files(context.settings):
        log.warning("The overlap filter has no files. Name them in cleaning.overlap_files.")
    options = ReadOptions(load_languages(context.workspace), (context.settings.input.encoding,) * 2)
    texts = (
        escape_undecodable(text)
        for path in _held_out_files(context.settings)
        for text in _texts(path, options)
    )
    blocks = iter(lambda: list(islice(texts, BATCH_ROWS)), [])
    chunks = spool((pa.record_batch({"text": block}) for block in blocks), context.scratch())
    return count_overlap(pairs, map_chunks(context.spark, chunks, 1, lambda batch: batch, _SCHEMA))


def _texts(path: str, options: ReadOptions) -> Iterator[str]:
    if registry.has_corpus_suffix(path):
        for pair in read_pairs(CorpusInput(path), options):
            yield from (pair.source, pair.target)
    else:
        segments = registry.side_format(path, None).read(
            path, options.encodings[0], language_in_name(path) or ""
        )
        yield from (segment.text for segment in segments)


def _held_out_files(settings: Settings) -> list[str]:
    dev = [path for path in (settings.tuning.dev_source, settings.tuning.dev_target) if path]
    return expand_locations([*settings.cleaning.overlap_files, *dev])


DECLARATION = FilterDeclaration(
    name="overlap",
    meaning="A side is in a dev or test file.",
    scores=[
        ScoreColumn(
            name="overlap", description="How many of the two sides are in the dev and test sets."
        )
    ],
    options=[
        FilterSetting(
            name="overlap_files",
            default=[],
            description="test sets in any input format, of one language or both. The dev set of"
            " `--dev-source` and `--dev-target` is always included.",
            type="files",
        ),
        FilterSetting(
            name="max_overlap",
            default=0,
            description="how many of a pair's sides may be in those files.",
            type="int",
            limits={"ge": 0, "le": 2},
        ),
    ],
)

FILTER = Filter(
    DECLARATION,
    rejects=lambda settings: F.col("overlap") > settings.max_overlap,
    score_corpus=_score,
    settings=("cleaning.overlap_files", "tuning.dev_source", "tuning.dev_target"),
    inputs=_held_out_files,
)
