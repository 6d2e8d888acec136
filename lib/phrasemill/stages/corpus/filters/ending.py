"""Rejects truncated pairs: one side ends with punctuation, and the other does not."""

import logging

import pyarrow as pa
import pyarrow.compute as pc
from pyspark.sql import functions as F

from phrasemill.formats.languages import script_of
from phrasemill.loaders.text import load_languages
from phrasemill.stages.corpus.filters.base import Filter, Scorer, Scores, SideBatch
from phrasemill.stages.engine.context import StageContext
from phrasemill.workspace.filters import FilterDeclaration, ScoreColumn

log = logging.getLogger(__name__)

# Any punctuation but a comma will do, since languages differ in where they put quotes and colons.
_OPEN_END = r"[\pL\pM\pN,，、､،՝፣၊߸᠂][\s\pZ\p{Cf}]*$"
# Thai and Lao need no mark at the end of a sentence, and Tibetan drops it after some letters.
_SCRIPTS_WITHOUT_FULL_STOP = ("Thai", "Laoo")
_NEEDS_NO_MARK = r"[\p{Thai}\p{Lao}]{2}|[ཀགཤ]\pM*[\s\pZ]*$"


def score(source: SideBatch, target: SideBatch) -> Scores:
    """The score is null where a side may end without a mark, whatever its language code says."""
    sides = (source.text, target.text)
    ends = (pc.match_substring_regex(pc.utf8_slice_codeunits(s, -16), _OPEN_END) for s in sides)
    unknown = pc.or_(*(pc.match_substring_regex(side, _NEEDS_NO_MARK) for side in sides))
    return {"ending": pc.if_else(unknown, pa.scalar(None, pa.bool_()), pc.xor(*ends))}


def _scorer(context: StageContext) -> Scorer:
    for code in load_languages(context.workspace):
        if script_of(code) in _SCRIPTS_WITHOUT_FULL_STOP:
            log.warning(
                "The ending filter cannot judge '%s', which needs no full stop, and passes its "
                "pairs.",
                code,
            )
    return score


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

FILTER = Filter(DECLARATION, rejects=lambda settings: F.col("ending") > 0, scorer=_scorer)
