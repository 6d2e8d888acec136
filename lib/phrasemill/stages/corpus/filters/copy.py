"""Rejects untranslated copies, by the Dice coefficient of the two sides' sets of words."""

import numpy as np
import pyarrow.compute as pc
from pyspark.sql import functions as F

from phrasemill.kernels.compiled import kernel
from phrasemill.kernels.ragged import Ragged
from phrasemill.stages.corpus.filters.base import SHARE, Filter, LowercasedIds, Scores, SideBatch
from phrasemill.text.tokens import look_up
from phrasemill.workspace.filters import FilterDeclaration, FilterSetting, ScoreColumn


def score(source: SideBatch, target: SideBatch) -> Scores:
    left, right = source.words, target.words
    in_source = look_up(right.vocabulary, left.vocabulary)
    dice = np.zeros(len(source.text))
    _dice_coefficients(_with_last_seen(left), _with_last_seen(right), in_source, dice)
    # Two languages' tokenisers may split one text differently.
    same = pc.equal(
        *(pc.replace_substring(pc.utf8_lower(s.tokens), " ", "") for s in (source, target))
    )
    return {"copy": np.where(np.array(same), 1.0, dice)}


def _with_last_seen(words: LowercasedIds) -> tuple[Ragged, np.ndarray]:
    """Return the sentences, and an array for the last row in which each word was seen.

    Tokens without a letter start past the last row, so that they are never counted.
    """
    return words.sentences, np.where(words.has_letter, -1, len(words.sentences.offsets))


@kernel
def _dice_coefficients(
    source: tuple[Ragged, np.ndarray],
    target: tuple[Ragged, np.ndarray],
    in_source: np.ndarray,
    dice: np.ndarray,
) -> None:
    (sources, source_seen), (targets, target_seen) = source, target
    for row in range(len(dice)):
        distinct = shared = 0
        for word in sources.values[sources.offsets[row] : sources.offsets[row + 1]]:
            if source_seen[word] < row:
                source_seen[word] = row
                distinct += 1
        for word in targets.values[targets.offsets[row] : targets.offsets[row + 1]]:
            if target_seen[word] < row:
                target_seen[word] = row
                distinct += 1
                shared += in_source[word] >= 0 and source_seen[in_source[word]] == row
        dice[row] = 2 * shared / max(1, distinct)


DECLARATION = FilterDeclaration(
    name="copy",
    meaning="The target repeats the source.",
    scores=[
        ScoreColumn(name="copy", description="The share of words that are the same on both sides.")
    ],
    options=[
        FilterSetting(
            name="max_copy",
            default=0.8,
            description="the share of words that are the same on both sides.",
            limits=SHARE,
        )
    ],
)

FILTER = Filter(
    DECLARATION,
    rejects=lambda settings: F.col("copy") > settings.max_copy,
    scorer=lambda context: score,
)
