"""Rejects wrongly decoded text that `text.repair_mojibake` did not or could not repair."""

import numpy as np
import pyarrow.compute as pc
from pyspark.sql import functions as F

from phrasemill.stages.corpus.filters.base import Filter, Scores, SideBatch
from phrasemill.workspace.filters import FilterDeclaration, FilterSetting, ScoreColumn

# Wrong decoding turns one character into several non-ASCII ones. Only such text is passed to ftfy.
_SUSPECT = r"[\x{80}-\x{4ff}][^\x00-\x7f]|[^\x00-\x7f][\x{80}-\x{4ff}]|[ÂÃâ]"


def score(source: SideBatch, target: SideBatch) -> Scores:
    from ftfy.badness import badness

    signs = np.zeros(len(source.text))
    for side in (source, target):
        suspect = pc.match_substring_regex(side.text, _SUSPECT)
        signs[np.array(suspect)] += list(map(badness, side.text.filter(suspect).to_pylist()))
        signs += np.array(pc.count_substring(side.text, "\ufffd"))
    return {"mojibake": signs}


DECLARATION = FilterDeclaration(
    name="mojibake",
    meaning="Signs of wrong decoding.",
    scores=[
        ScoreColumn(
            name="mojibake", description="The number of signs of wrong decoding, after any repair."
        )
    ],
    options=[
        FilterSetting(
            name="max_mojibake",
            default=0,
            description="signs of wrong decoding.",
            type="int",
            limits={"ge": 0},
        )
    ],
)

FILTER = Filter(
    DECLARATION,
    rejects=lambda settings: F.col("mojibake") > settings.max_mojibake,
    scorer=lambda context: score,
)
