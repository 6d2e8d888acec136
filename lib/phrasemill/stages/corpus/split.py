"""Holds out a dev set and a test set by a seeded hash of the text, regardless of its position."""

from pyspark.sql import Column, DataFrame
from pyspark.sql import functions as F

from phrasemill.workspace.tables.corpus import DEV_SET, TEST_SET

SPLIT_OVERLAP = "split_overlap"
REASONS = (DEV_SET, TEST_SET, SPLIT_OVERLAP)


def text_key(text: str | Column) -> Column:
    """Hash the text without case, spacing and punctuation, or as it is if nothing else is left."""
    letters = F.regexp_replace(F.lower(text), r"[^\p{L}\p{M}\p{N}]+", "")
    return F.xxhash64(F.coalesce(F.nullif(letters, F.lit("")), text))


def with_keys(pairs: DataFrame) -> DataFrame:
    return pairs.select(
        "id", text_key("source_cased").alias("source"), text_key("target_cased").alias("target")
    )


def hold_out(keys: DataFrame, dev_size: float, test_size: float, seed: int) -> DataFrame:
    """Return (id, reason) for the held-out pairs, and for all that share a side with one.

    Each distinct source is hashed to a number in [0, 1). The dev set is taken from the low end and
    the test set from the high end, so neither changes with the other's size. If a size is a share,
    the choice of a source does not depend on the rest of the corpus either.
    """
    uniform = F.shiftrightunsigned(F.xxhash64("source", F.lit(seed)), 11) / float(1 << 53)
    sources = (
        keys.groupBy("source")
        .agg(F.min(F.struct("target", "id")).alias("first"))
        .select("source", "first.*", uniform.alias("uniform"))
    )
    dev = _take(sources, F.col("uniform"), dev_size).withColumn("reason", F.lit(DEV_SET))
    test = _take(sources, 1 - F.col("uniform"), test_size).withColumn("reason", F.lit(TEST_SET))
    held_out = dev.union(test.join(dev, "target", "left_anti").select(dev.columns))
    sharing = [keys.join(held_out, side, "left_semi").select("id") for side in ("source", "target")]
    return (
        sharing[0]
        .union(sharing[1])
        .distinct()
        .join(held_out.select("id", "reason"), "id", "left")
        .fillna(SPLIT_OVERLAP, "reason")
    )


def _take(sources: DataFrame, uniform: Column, size: float) -> DataFrame:
    if size < 1:
        return sources.where(uniform < size)
    return sources.orderBy(uniform, "source").limit(int(size))
