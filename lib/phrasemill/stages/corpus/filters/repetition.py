"""Rejects pairs that repeat a word or phrase many times in a row, as a looping MT system does."""

import numpy as np
from pyspark.sql import functions as F

from phrasemill.kernels.compiled import kernel
from phrasemill.kernels.ragged import Ragged
from phrasemill.stages.corpus.filters.base import Filter, Scores, SideBatch
from phrasemill.workspace.filters import FilterDeclaration, FilterSetting, ScoreColumn

_MAX_PHRASE_LENGTH = 20


def score(source: SideBatch, target: SideBatch) -> Scores:
    max_repeats = np.ones(len(source.text))
    for side in (source, target):
        _update_max_repeats(side.words.sentences, side.words.has_letter, max_repeats)
    return {"repetition": max_repeats}


@kernel
def _update_max_repeats(sentences: Ragged, has_letter: np.ndarray, max_repeats: np.ndarray) -> None:
    """Raise each row of `max_repeats` to the most consecutive occurrences of any phrase.

    A phrase of n tokens occurs k times in a row if (k - 1) * n consecutive tokens each equal the
    token n positions earlier.
    """
    for row in range(len(max_repeats)):
        words = sentences.values[sentences.offsets[row] : sentences.offsets[row + 1]]
        for size in range(1, min(_MAX_PHRASE_LENGTH, len(words) // 2) + 1):
            run, letters = 0, False
            for position in range(size, len(words)):
                if words[position] != words[position - size]:
                    run, letters = 0, False
                    continue
                run += 1
                letters |= has_letter[words[position]]
                if letters:
                    max_repeats[row] = max(max_repeats[row], 1 + run // size)


DECLARATION = FilterDeclaration(
    name="repetition",
    meaning="A word or phrase stands many times in a row.",
    scores=[
        ScoreColumn(
            name="repetition", description="The most times in a row that a word or phrase stands."
        )
    ],
    options=[
        FilterSetting(
            name="max_repetition",
            default=3,
            description="how often in a row a word or phrase may stand.",
            type="int",
            limits={"ge": 1},
        )
    ],
)

FILTER = Filter(
    DECLARATION,
    rejects=lambda settings: F.col("repetition") > settings.max_repetition,
    scorer=lambda context: score,
)
