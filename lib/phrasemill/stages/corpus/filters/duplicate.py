"""Rejects exact duplicates: pairs with the same tokens on both sides. The first one is kept."""

from pyspark.sql import DataFrame, Window
from pyspark.sql import functions as F

from phrasemill.stages.corpus.filters.base import Filter
from phrasemill.workspace.filters import FilterDeclaration, ScoreColumn


def find_duplicates(pairs: DataFrame) -> DataFrame:
    """Return (id, duplicate_of) for each later copy. Only ids and 128-bit hashes are shuffled."""
    tokens = F.concat_ws("\n", "source_cased", "target_cased")
    keyed = pairs.select("id", F.unhex(F.md5(tokens)).alias("key"))
    first = F.min("id").over(Window.partitionBy("key"))
    return keyed.select("id", first.alias("duplicate_of")).where("duplicate_of < id")


DECLARATION = FilterDeclaration(
    name="duplicate",
    meaning="An earlier pair has the same tokens.",
    scores=[
        ScoreColumn(
            name="duplicate_of",
            description="The first pair with the same tokens, if it is another.",
            type="int64",
        )
    ],
)

FILTER = Filter(
    DECLARATION,
    rejects=lambda settings: F.col("duplicate_of").isNotNull(),
    score_corpus=lambda context, pairs: find_duplicates(pairs),
)
