"""Helpers that the corpus stages share."""

from collections import Counter
from typing import Any

from pyspark.sql import DataFrame
from pyspark.sql import functions as F

from phrasemill.stages.engine.context import StageContext
from phrasemill.stages.engine.parquet import read_part
from phrasemill.workspace.table import Table

HIGH_CARDINALITY_COLUMNS = (
    "id",
    "line",
    "source",
    "target",
    "source_text",
    "target_text",
    "source_cased",
    "target_cased",
    "tmx_unit",
)
"""Columns whose values seldom repeat, so that Parquet's dictionary encoding does not help."""


def count_values(context: StageContext, table: Table, column: str) -> Counter[Any]:
    """Count the values of a low-cardinality column, streaming the table on the driver."""
    counts: Counter[Any] = Counter()
    for part in context.parts(table):
        for batch in read_part(part, [column]):
            for entry in batch[column].value_counts().to_pylist():
                counts[entry["values"]] += entry["counts"]
    return counts


def usable_pairs(pairs: DataFrame) -> DataFrame:
    """Keep the pairs that were read without a problem and have tokens on both sides."""
    return pairs.where(F.col("problem").isNull() & (F.least("source_length", "target_length") > 0))
