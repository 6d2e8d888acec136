"""Rejects pairs by their length ratio in characters.

Characters are weighted, so that Chinese and Japanese are comparable with English.
"""

import numpy as np
from pyspark.sql import functions as F

from phrasemill.stages.corpus.filters.base import Filter, Scores, SideBatch
from phrasemill.text.characters import weighted_count
from phrasemill.workspace.filters import FilterDeclaration, FilterSetting, ScoreColumn

_SMOOTHING = 10
"""Added to both lengths, since short sentences differ more by chance."""


def score(source: SideBatch, target: SideBatch) -> Scores:
    lengths = [weighted_count(side.text, r"[^\s\p{M}]") + _SMOOTHING for side in (source, target)]
    return {"character_ratio": np.maximum(*lengths) / np.minimum(*lengths)}


DECLARATION = FilterDeclaration(
    name="characters",
    meaning="One side has many times the characters of the other.",
    scores=[
        ScoreColumn(
            name="character_ratio",
            description="The longer side over the shorter, in weighted characters.",
        )
    ],
    options=[
        FilterSetting(
            name="max_character_ratio",
            default=2.5,
            description="the longer side over the shorter, where a Han character counts as "
            "three, a Hangul syllable as two and a kana as one and a half.",
            limits={"ge": 1},
        )
    ],
)

FILTER = Filter(
    DECLARATION,
    rejects=lambda settings: F.col("character_ratio") > settings.max_character_ratio,
    scorer=lambda context: score,
)
