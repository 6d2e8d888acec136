"""The routes under `/api/`, which answer in JSON. Their docstrings are the OpenAPI page's text."""

import os
import tempfile
from collections.abc import Iterator
from typing import Annotated, BinaryIO, Literal

from fastapi import APIRouter, Path, Query
from fastapi.responses import StreamingResponse

from phrasemill.explorer.cleaning import Overview, ScoreDetails, ThresholdQuery
from phrasemill.explorer.errors import require
from phrasemill.explorer.pair import PairDetails, pair_details
from phrasemill.explorer.search import MAX_OFFSET, Concordance, SearchQuery, search
from phrasemill.explorer.terms import NewDecision, SavedDecision, TermList, TermQuery
from phrasemill.explorer.translate import TranslatedLine, TranslationQuery
from phrasemill.explorer.views import SharedViews
from phrasemill.exports.base import Destination
from phrasemill.exports.glossary import write_glossary
from phrasemill.workspace.tables.glossary import GLOSSARY

PairId = Annotated[int, Path(ge=0, le=MAX_OFFSET, description="The pair's id in `corpus`.")]
ScoreName = Annotated[str, Path(max_length=40, description="A name from `/api/cleaning`.")]
TermFormat = Literal["xlsx", "tsv", "csv", "tbx", "tbx3", "two-column"]

_SUFFIXES = {"tbx3": "tbx", "two-column": "txt"}

router = APIRouter(prefix="/api")


@router.get("/concordance")
async def concordance(views: SharedViews, query: Annotated[SearchQuery, Query()]) -> Concordance:
    """A phrase's count, translations, sentence pairs, continuations and collocations."""
    return await views.in_turn(lambda: search(views.corpus.get(), query))


@router.get("/pairs/{id}")
def pair(views: SharedViews, id: PairId) -> PairDetails:
    """One sentence pair with its tokens, word links and trees."""
    return pair_details(views.workspace, views.corpus.get(), id)


@router.get("/terms")
def terms(views: SharedViews, query: Annotated[TermQuery, Query()]) -> TermList:
    """A page of the glossary, with the decisions on its entries."""
    return views.glossary.get().terms(query)


@router.put("/terms/decision")
def decide(views: SharedViews, decision: NewDecision) -> SavedDecision:
    """Accept, reject or correct an entry, or make it undecided again. Only this route writes."""
    return views.glossary.get().decide(decision)


@router.get("/terms/download", response_class=StreamingResponse)
def download(
    views: SharedViews,
    format: TermFormat = "tsv",
    accepted_only: Annotated[bool, Query(description="Leave out undecided entries.")] = False,
) -> StreamingResponse:
    """The glossary as `phrasemill export` writes it: corrected, and without rejected entries."""
    require(views.workspace, GLOSSARY)
    with tempfile.TemporaryDirectory(prefix="phrasemill-") as folder:
        path = os.path.join(folder, "terms")
        write_glossary(views.workspace, Destination(path, format), accepted_only)
        headers = {
            "Content-Disposition": f'attachment; filename="terms.{_SUFFIXES.get(format, format)}"',
            "Content-Length": str(os.path.getsize(path)),
        }
        blocks = _blocks(open(path, "rb"))  # noqa: SIM115  (it stays readable without its folder)
    return StreamingResponse(blocks, headers=headers, media_type="application/octet-stream")


@router.get("/cleaning")
def cleaning(views: SharedViews) -> Overview:
    """Each cleaning score's histogram and threshold."""
    return views.cleaning.get().overview()


@router.get("/cleaning/{score}")
def threshold(
    views: SharedViews, score: ScoreName, query: Annotated[ThresholdQuery, Query()]
) -> ScoreDetails:
    """What a threshold would remove, the pairs next to it, and the command that applies it."""
    return views.cleaning.get().details(score, query)


@router.get("/translate")
def translate(views: SharedViews, query: Annotated[TranslationQuery, Query()]) -> TranslatedLine:
    """A line's translation, its phrases and alternatives."""
    return views.system.get().translate(query)


def _blocks(file: BinaryIO) -> Iterator[bytes]:
    with file:
        while block := file.read(1 << 20):
            yield block
