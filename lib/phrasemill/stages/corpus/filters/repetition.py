"""A word or phrase that stands several times in a row, as in a machine translation that looped."""

import numpy as np
from pyspark.sql import functions as F

from phrasemill.kernels.compiled import kernel
from phrasemill.kernels.ragged import Ragged
from phrasemill.stages.corpus.filters.base import Filter, Scores, SideBatch
from phrasemill.workspace.filters import Declaration, Option, Score

_LONGEST_PHRASE = 20


def score(source: SideBatch, target: SideBatch) -> Scores:
    most = np.ones(len(source.text))
    for side in (source, target):
        _raise_to_repeats(side.words.sentences, side.words.has_letter, most)
    return {"repetition": most}


@kernel
def _raise_to_repeats(sentences: Ragged, has_letter: np.ndarray, most: np.ndarray) -> None:
    """A phrase of n tokens stands k times where (k - 1) n tokens in a row equal those n before."""
    for row in range(len(most)):
        words = sentences.values[sentences.offsets[row] : sentences.offsets[row + 1]]
        for size in range(1, min(_LONGEST_PHRASE, len(words) // 2) + 1):
            run, letters = 0, False
            for position in range(size, len(words)):
                if words[position] != words[position - size]:
                    run, letters = 0, False
                    continue
                run += 1
                letters |= has_letter[words[position]]
                if letters:
                    most[row] = max(most[row], 1 + run // size)


DECLARATION = Declaration(
    name="repetition",
    meaning="A word or phrase stands many times in a row.",
    scores=[
        Score(
            name="repetition", description="The most times in a row that a word or phrase stands."
        )
    ],
    options=[
        Option(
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
