"""Extracts the NP/PP corpus; Koehn (2003), 3.2.

Input: parse trees and word links. Output: the NP/PP pairs, the unpaired phrases, and the
exceptions, which are phrases that are usually not translated as an NP/PP.

A task reads the same rows of `alignments` and of the trees, so there is no join, and its output is
already sorted by id.
"""

import logging
from collections.abc import Iterator
from functools import partial
from typing import NamedTuple

import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq
from pyspark.sql import DataFrame
from pyspark.sql import functions as F

from phrasemill.formats import files
from phrasemill.loaders.nppp import detectors, read_rules
from phrasemill.loaders.parsed_pairs import BLOCK_ROWS, ParsedPairs
from phrasemill.loaders.text import SIDES
from phrasemill.nppp.cleaning import Cleaning
from phrasemill.nppp.detection import NpppDetector
from phrasemill.nppp.extraction import Extraction, extract, read_parsed_batch
from phrasemill.nppp.pairing import CLASSES
from phrasemill.nppp.rows import pair_rows, unpaired_rows
from phrasemill.stages.engine.context import StageContext
from phrasemill.stages.engine.parquet import Batches, range_numbers, read_part
from phrasemill.stages.engine.stage import Stage
from phrasemill.stages.syntax.parses import parse_tables, parsed_sides
from phrasemill.workspace.sections.nppp import NpppSettings
from phrasemill.workspace.settings import Settings
from phrasemill.workspace.table import Table
from phrasemill.workspace.tables.alignment import ALIGNMENTS
from phrasemill.workspace.tables.nppp import NPPP, NPPP_EXCEPTIONS, NPPP_UNPAIRED

log = logging.getLogger(__name__)

EXTRACTION_SETTINGS = tuple(
    f"nppp.{name}" for name in (*Cleaning._fields, "source_rules", "target_rules")
)
_PAIRS_PER_TASK = 250_000


class Extractor(NamedTuple):
    pairs: ParsedPairs
    detectors: tuple[NpppDetector, NpppDetector]
    block_rows: int

    @classmethod
    def open(cls, context: StageContext) -> "Extractor":
        pairs = ParsedPairs.open(context.workspace, parsed_sides(context.settings))
        return cls(pairs, detectors(context.workspace, context.settings.nppp), BLOCK_ROWS)

    def extract(self, start: int) -> Extraction:
        rows = self.pairs.read(start, start + self.block_rows)
        return extract(read_parsed_batch(rows), self.detectors)


def block_starts(context: StageContext, rows: int) -> DataFrame:
    """Return the first row number of each block, in order and partitioned into tasks."""
    tasks = min(context.partitions(rows, _PAIRS_PER_TASK), -(-rows // BLOCK_ROWS))
    return context.spark.range(0, rows, BLOCK_ROWS, tasks)


def find_exceptions(pairs: DataFrame, unpaired: DataFrame, settings: NpppSettings) -> DataFrame:
    """Find the phrases that are mostly linked to no NP/PP; Koehn (2003), 3.2.3."""
    null = F.lit(None).cast("string")
    occurrences = unpaired.select(
        "side", "phrase", F.when(F.col("class") == "unaligned", F.col("linked")).alias("linked")
    )
    for side in SIDES:
        occurrences = occurrences.union(pairs.select(F.lit(side), side, null))
    translations = (
        occurrences.repartition("side", "phrase").groupBy("side", "phrase", "linked").count()
    )
    count, linked = F.col("count"), F.col("linked")
    most_frequent = F.min(F.when(linked != "", F.struct((-count).alias("minus"), linked)))
    phrases = translations.groupBy("side", "phrase").agg(
        F.sum(count).alias("count"),
        F.sum(F.when(linked.isNotNull(), count)).alias("unaligned"),
        most_frequent.linked.alias("translation"),
        F.coalesce(-most_frequent.minus, F.lit(0)).alias("translation_count"),
    )
    unaligned = F.col("unaligned")
    return phrases.where(
        (unaligned >= settings.exception_count) & (unaligned / count >= settings.exception_share)
    )


def _pairs(extractor: Extractor, folder: str, blocks: Batches) -> Iterator[pa.RecordBatch]:
    """Yield each block's pairs, and save its unpaired phrases to avoid a second extraction."""
    for start in range_numbers(blocks):
        extraction, sink = extractor.extract(start), pa.BufferOutputStream()
        pq.write_table(unpaired_rows(extraction), sink, compression="lz4")
        files.write_atomically(f"{folder}/{start}.parquet", sink.getvalue())
        yield pair_rows(extraction)


def _unpaired(folder: str, blocks: Batches) -> Iterator[pa.RecordBatch]:
    for start in range_numbers(blocks):
        yield from read_part(f"{folder}/{start}.parquet")


def _run(context: StageContext) -> None:
    extractor, folder = Extractor.open(context), context.scratch()
    blocks = block_starts(context, extractor.pairs.size)
    context.write_mapped(NPPP, blocks, partial(_pairs, extractor, folder))
    context.write_mapped(NPPP_UNPAIRED, blocks, partial(_unpaired, folder))
    exceptions = find_exceptions(
        context.read(NPPP), context.read(NPPP_UNPAIRED), context.settings.nppp
    )
    # Few phrases are exceptions, so one task can sort them.
    in_order = exceptions.repartition(1).sortWithinPartitions(*NPPP_EXCEPTIONS.sorted_by)
    context.write(NPPP_EXCEPTIONS, in_order, presorted=True)
    context.count(NPPP, _count_classes(context))
    if not context.rows(NPPP):
        log.warning("nppp: %s", NPPP.if_empty)


def _count_classes(context: StageContext) -> dict[str, int]:
    counts = {f"{side}_{name}": 0 for side in SIDES for name in CLASSES[1:]}
    for part in context.parts(NPPP_UNPAIRED):
        for batch in read_part(part, ["side", "class"]):
            for entry in pc.value_counts(pc.binary_join_element_wise(*batch.columns, "_")):
                counts[entry["values"].as_py()] += entry["counts"].as_py()
    return {"aligned": context.rows(NPPP), **counts}


def extraction_needs(settings: Settings) -> list[Table]:
    return [ALIGNMENTS, *parse_tables(settings)]


def rule_files(settings: Settings) -> list[str]:
    return [path for path in (settings.nppp.source_rules, settings.nppp.target_rules) if path]


def check_rules(settings: Settings) -> None:
    for path in rule_files(settings):
        read_rules("und", path)


STAGE = Stage(
    tables=(NPPP, NPPP_UNPAIRED, NPPP_EXCEPTIONS),
    run=_run,
    needs=extraction_needs,
    settings=["nppp"],
    inputs=rule_files,
    check=check_rules,
)
