"""Renders the templates, and holds the filters that they use beside the report's."""

import os
import zlib
from collections.abc import Iterator
from difflib import SequenceMatcher
from functools import cache
from importlib import resources
from itertools import accumulate
from typing import Any, NamedTuple
from urllib.parse import urlencode

import regex
from starlette.requests import Request
from starlette.responses import HTMLResponse, JSONResponse, Response

from phrasemill.explorer import drawing
from phrasemill.explorer.cleaning import plain_number
from phrasemill.explorer.excerpts import Excerpt
from phrasemill.formats.languages import primary_language, script_of
from phrasemill.loaders.text import SIDES
from phrasemill.reports.page import new_environment
from phrasemill.text.printable import escape_controls

ASSET_PREFIX = "/static/"
ASSETS = {
    name: resources.files(__package__).joinpath("static", name).read_bytes()
    for name in ("explorer.css", "explorer.js", "icon.svg")
}

_RIGHT_TO_LEFT = ("Arab", "Aran", "Hebr", "Syrc", "Thaa", "Nkoo", "Adlm", "Rohg", "Mand", "Samr")
_PIECES = regex.compile(r"[\p{Han}\p{Hiragana}\p{Katakana}]|[\w--\p{Han}]+|\X", regex.V1)
_WITHOUT_SPACES = regex.compile(r"\S(?:.*\S)?")


class Language(NamedTuple):
    tag: str
    name: str
    direction: str


def is_api(request: Request) -> bool:
    path: str = request.scope["path"]
    return (path.startswith("/api/") and path != "/api/") or path == "/openapi.json"


def render(
    request: Request, template: str, status: int = 200, codes: Any = None, **values: Any
) -> HTMLResponse:
    """`codes` are the two languages, if they are not the workspace's present ones."""
    views = request.app.state.views
    languages = dict(zip(SIDES, map(_language, codes or views.languages(), SIDES), strict=True))
    parameters = dict(request.query_params)

    def here(**changes: Any) -> str:
        """This page's address with some parameters changed; None leaves one out."""
        return _address(request.scope["path"], **parameters | changes)

    page = _TEMPLATES.get_template(f"{template}.html").render(
        name=os.path.basename(views.workspace.location),
        section=request.scope["path"].split("/")[1],
        parameters=parameters,
        languages=languages,
        here=here,
        **values,
    )
    return HTMLResponse(page, status)


def problem(request: Request, status: int, message: str, **details: str) -> Response:
    """An error as JSON or as a page. Without the token, it tells nothing of the workspace."""
    if is_api(request):
        return JSONResponse({"detail": message, **details}, status)
    if status == 401:
        kept = [item for item in request.query_params.multi_items() if item[0] != "token"]
        page = _TEMPLATES.get_template("token.html").render(message=message, kept=kept)
        return HTMLResponse(page, status)
    return render(request, "problem", status, code=status, message=message, details=details)


@cache
def _language(code: str, side: str) -> Language:
    from babel import Locale

    script = script_of(code)
    direction = "auto" if script is None else "rtl" if script in _RIGHT_TO_LEFT else "ltr"
    name = side.title() if code == "und" else Locale("en").languages.get(primary_language(code))
    return Language(code.replace("_", "-"), name or code, direction)


def _address(path: str, /, **parameters: Any) -> str:
    query = urlencode({name: value for name, value in parameters.items() if value is not None})
    return f"{path}?{query}" if query else path


def _stretches(excerpt: Excerpt) -> Iterator[tuple[str, bool]]:
    """The text in pieces, each with whether it is marked."""
    done = 0
    for start, end in excerpt.marks:
        yield excerpt.text[done:start], False
        yield excerpt.text[max(start, done) : end], True
        done = end
    yield excerpt.text[done:], False


def _differences(text: str, other: str) -> Excerpt:
    """The text, with marks on the words in which it differs from the other."""
    pieces, others = _PIECES.findall(text), _PIECES.findall(other)
    ends = [0, *accumulate(map(len, pieces))]
    changes = SequenceMatcher(None, others, pieces).get_opcodes()
    spans = ((ends[start], ends[end]) for kind, _, _, start, end in changes if kind != "equal")
    trimmed = (_WITHOUT_SPACES.search(text, *span) for span in spans)
    return Excerpt(text=text, marks=[match.span() for match in trimmed if match])


def _count(number: int, exact: bool = True) -> str:
    """An estimate is rounded to two digits."""
    return f"{number:,}" if exact else f"≈{round(number, 2 - len(str(number))):,}"


_TEMPLATES = new_environment(__package__)
_TEMPLATES.auto_reload = False
_TEMPLATES.filters |= {
    "printable": escape_controls,
    "stretches": _stretches,
    "differences": _differences,
    "tally": _count,
    "plain": plain_number,
}
_TEMPLATES.globals |= {
    "address": _address,
    "drawing": drawing,
    "assets": {name: f"{ASSET_PREFIX}{name}?{zlib.crc32(data):x}" for name, data in ASSETS.items()},
}
