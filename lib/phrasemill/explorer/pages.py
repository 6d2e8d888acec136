"""The routes that answer with a page. Each shows what the same route under `/api/` returns."""

import mimetypes
from typing import Annotated, Literal

from fastapi import APIRouter, Query, Request
from fastapi.responses import RedirectResponse, Response
from pydantic import Field

from phrasemill.explorer.api import PairId, ScoreName
from phrasemill.explorer.cleaning import ThresholdQuery
from phrasemill.explorer.errors import build_command
from phrasemill.explorer.excerpts import MAX_PHRASE
from phrasemill.explorer.live import fingerprints
from phrasemill.explorer.pair import pair_details
from phrasemill.explorer.rendering import ASSET_PREFIX, ASSETS, render
from phrasemill.explorer.search import SearchQuery, sample_queries, search
from phrasemill.explorer.terms import TermQuery
from phrasemill.explorer.translate import MAX_LINE, TranslationQuery
from phrasemill.explorer.views import SharedViews, Views
from phrasemill.workspace.tables.corpus import CORPUS

_PATIENCE = 5.0
"""The seconds after which a page says that an index is being made, and reloads until it is."""

router = APIRouter(include_in_schema=False)


class _SearchForm(SearchQuery):
    q: str = Field("", max_length=MAX_PHRASE)


class _TranslationForm(TranslationQuery):
    q: str = Field("", max_length=MAX_LINE)


@router.get("/")
@router.get("/search")
async def search_page(
    request: Request, views: SharedViews, query: Annotated[_SearchForm, Query()]
) -> Response:
    return await views.in_turn(lambda: _search_page(request, views, query))


def _search_page(request: Request, views: Views, query: SearchQuery) -> Response:
    corpus = views.corpus.get(_PATIENCE)
    is_empty = not query.q.strip()
    return render(
        request,
        "search",
        codes=corpus.languages.values(),
        query=query,
        it=None if is_empty else search(corpus, query),
        samples=sample_queries(corpus) if is_empty else [],
        size=len(corpus.ids),
        outdated=fingerprints(views.workspace, CORPUS) != (corpus.fingerprint,),
        command=build_command(views.workspace, "alignments"),
    )


@router.get("/pairs/{id}")
def pair_page(request: Request, views: SharedViews, id: PairId) -> Response:
    corpus = views.corpus.get(_PATIENCE)
    parsers = ("--source-parser", "PARSER", "--target-parser", "PARSER")
    return render(
        request,
        "pair",
        codes=corpus.languages.values(),
        it=pair_details(views.workspace, corpus, id),
        links_command=build_command(views.workspace, "alignments"),
        trees_command=build_command(views.workspace, "parses", *parsers),
    )


@router.get("/terms")
def terms_page(
    request: Request, views: SharedViews, query: Annotated[TermQuery, Query()]
) -> Response:
    return render(request, "terms", query=query, it=views.glossary.get(_PATIENCE).terms(query))


@router.get("/cleaning")
def cleaning_page(request: Request, views: SharedViews) -> Response:
    return render(request, "cleaning", it=views.cleaning.get(_PATIENCE).overview())


@router.get("/cleaning/{score}")
def threshold_page(
    request: Request,
    views: SharedViews,
    score: ScoreName,
    query: Annotated[ThresholdQuery, Query()],
) -> Response:
    return render(request, "threshold", it=views.cleaning.get(_PATIENCE).details(score, query))


@router.get("/translate")
def translate_page(
    request: Request, views: SharedViews, query: Annotated[_TranslationForm, Query()]
) -> Response:
    system = views.system.get(_PATIENCE)
    answer = system.translate(query) if query.q.strip() else None
    return render(request, "translate", query=query, it=answer, max_length=MAX_LINE)


@router.get("/api/")
def api_page(request: Request) -> Response:
    return render(request, "api", it=request.app.openapi())


@router.get("/docs")
@router.get("/api/docs")
async def usual_api_page() -> Response:
    return RedirectResponse("/api/")


@router.get(ASSET_PREFIX + "{name}")
async def asset(name: Literal["explorer.css", "explorer.js", "icon.svg"]) -> Response:
    """A page's address for it changes with its content, so it may be kept."""
    headers = {"Cache-Control": "max-age=31536000"}
    return Response(ASSETS[name], headers=headers, media_type=mimetypes.guess_type(name)[0])
