"""Rejects truncated pairs: one side ends with punctuation, and the other does not."""

import pyarrow.compute as pc
from pyspark.sql import functions as F

from phrasemill.stages.corpus.filters.base import Filter, Scores, SideBatch
from phrasemill.workspace.filters import FilterDeclaration, ScoreColumn

# Any punctuation but a comma will do, since languages differ in where they put quotes and colons.
_OPEN_END = r"[\pL\pM\pN,，、][\s\pZ]*$"


def score(source: SideBatch, target: SideBatch) -> Scores:
    ends = (
        pc.match_substring_regex(pc.utf8_slice_codeunits(s.text, -8), _OPEN_END)
        for s in (source, target)
    )
    return {"ending": pc.xor(*ends)}


DECLARATION = FilterDeclaration(
    name="ending",
    meaning="One side ends with punctuation, and the other breaks off.",
    scores=[
        ScoreColumn(
            name="ending",
            description="1 if one side ends with punctuation and the other does not, else 0.",
        )
    ],
)

FILTER = Filter(
    DECLARATION, rejects=lambda settings: F.col("ending") > 0, scorer=lambda context: score
)
