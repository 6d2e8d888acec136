"""Rejects near duplicates: pairs with similar shingle sets, found by MinHash LSH and verified.

The work is linear however many pairs are similar. Equal sets are deduplicated first. Within an LSH
bucket, a pair is compared only with the bucket's first pair and with the `NEIGHBOURS` before it.
"""

from collections.abc import Callable, Iterable, Iterator

import numpy as np
import pyarrow as pa
from pyspark.sql import DataFrame, Window
from pyspark.sql import functions as F

from phrasemill.kernels.ragged import Ragged
from phrasemill.stages.corpus.filters.base import Filter
from phrasemill.text.minhash import BANDS, band_keys, shingle_sets, signatures
from phrasemill.text.tokens import to_lists
from phrasemill.workspace.filters import FilterDeclaration, FilterSetting, ScoreColumn

NEIGHBOURS = 8


def find_near_duplicates(
    pairs: DataFrame, checkpoint: Callable[[DataFrame], DataFrame]
) -> DataFrame:
    """Return (id, similarity, similar_to): the closest earlier pair found, by exact Jaccard."""
    sketches = checkpoint(
        pairs.select("id", "source_cased", "target_cased")
        .mapInArrow(_sketch, "id long, shingles array<int>, bands array<long>")
        .where(F.size("shingles") > 0)
    )
    same_set = Window.partitionBy(F.xxhash64("shingles"), F.element_at("bands", 1))
    with_first_copy = checkpoint(
        sketches.select("id", "bands", F.min("id").over(same_set).alias("similar_to"))
    )
    copies = with_first_copy.where("similar_to < id").select(
        "id", F.lit(1.0).alias("similarity"), "similar_to"
    )
    candidates = _candidates(with_first_copy.where("similar_to = id"))

    earlier = sketches.select(F.col("id").alias("similar_to"), F.col("shingles").alias("others"))
    shared = F.size(F.array_intersect("shingles", "others"))
    best = (
        candidates.join(earlier, "similar_to")
        .join(sketches.select("id", "shingles"), "id")
        .select(
            "id",
            "similar_to",
            shared.alias("shared"),
            (F.size("shingles") + F.size("others")).alias("both"),
        )
        .withColumn("similarity", F.col("shared") / (F.col("both") - F.col("shared")))
        .groupBy("id")
        .agg(F.max(F.struct("similarity", "similar_to")).alias("best"))
    )
    return copies.union(best.select("id", "best.*"))


def _candidates(sketches: DataFrame) -> DataFrame:
    bucket = Window.partitionBy("band").orderBy("id")
    before = [F.lag("id", step).over(bucket) for step in range(1, NEIGHBOURS + 1)]
    return (
        sketches.select("id", F.explode("bands").alias("band"))
        .select("id", F.array(F.first("id").over(bucket), *before).alias("others"))
        .select("id", F.explode("others").alias("similar_to"))
        .where("similar_to < id")
        .distinct()
    )


def _sketch(batches: Iterable[pa.RecordBatch]) -> Iterator[pa.RecordBatch]:
    for batch in batches:
        sets = shingle_sets(batch["source_cased"], batch["target_cased"])
        keys = band_keys(signatures(sets)).ravel()
        yield pa.record_batch(
            {
                "id": batch["id"],
                "shingles": to_lists(Ragged(sets.values.view(np.int32), sets.offsets)),
                "bands": to_lists(Ragged(keys, np.arange(0, len(keys) + 1, BANDS))),
            }
        )


DECLARATION = FilterDeclaration(
    name="near_duplicate",
    meaning="An earlier pair is much the same.",
    scores=[
        ScoreColumn(
            name="similarity",
            description="The highest Jaccard similarity found to an earlier pair.",
        ),
        ScoreColumn(name="similar_to", description="That earlier pair.", type="int64"),
    ],
    options=[
        FilterSetting(
            name="near_duplicate_similarity",
            default=0.8,
            description="from this Jaccard similarity to an earlier pair on, a pair is "
            "rejected. Below 0.8 the search misses more and more.",
            limits={"ge": 0.5, "le": 1},
        )
    ],
)

FILTER = Filter(
    DECLARATION,
    rejects=lambda settings: F.col("similarity") >= settings.near_duplicate_similarity,
    score_corpus=lambda context, pairs: find_near_duplicates(pairs, context.checkpoint),
)
