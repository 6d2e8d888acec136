"""Puts the application together: the routes, the guard, and the answer to each kind of error."""

import logging
from collections.abc import Sequence
from importlib.metadata import version

from fastapi import FastAPI, Request
from fastapi.exceptions import RequestValidationError
from fastapi.responses import Response
from starlette.exceptions import HTTPException
from starlette.middleware.body_limit import RequestBodyLimitMiddleware

from phrasemill.errors import UserError
from phrasemill.explorer import api, pages
from phrasemill.explorer.errors import NotBuiltError, NotFoundError, StillLoadingError
from phrasemill.explorer.excerpts import Answer, cut
from phrasemill.explorer.guard import MAX_REQUEST_BYTES, Guard
from phrasemill.explorer.rendering import problem
from phrasemill.explorer.views import Views

log = logging.getLogger(__name__)


class Problem(Answer):
    detail: str
    """The cause, and the remedy."""
    table: str | None = None
    """The table that is missing."""
    command: str | None = None
    """The command that builds it."""


def create_app(views: Views, names: Sequence[str] = (), token: str | None = None) -> FastAPI:
    app = FastAPI(
        title="Phrasemill",
        version=version("phrasemill"),
        docs_url=None,  # those pages load their scripts from the internet
        redoc_url=None,
        telemetry={"tracing": False, "metrics": False, "logs": False, "auto_configure": False},
    )
    app.state.views = views
    app.include_router(api.router, responses={"4XX": {"model": Problem}})
    app.include_router(pages.router)
    for kind in (UserError, OSError, RequestValidationError, HTTPException):
        app.add_exception_handler(kind, _explain)
    app.add_middleware(RequestBodyLimitMiddleware, max_body_size=MAX_REQUEST_BYTES)
    app.add_middleware(Guard, names=names, token=token)
    return app


def _explain(request: Request, error: Exception) -> Response:
    match error:
        case NotBuiltError():
            return problem(request, 404, str(error), table=error.table, command=error.command)
        case NotFoundError():
            return problem(request, 404, str(error))
        case StillLoadingError():
            response = problem(request, 503, str(error))
            response.headers.update({"Retry-After": "2", "Refresh": "2"})
            return response
        case RequestValidationError():
            first = error.errors()[0]
            return problem(request, 422, cut(f"{first['loc'][-1]}: {first['msg']}."))
        case HTTPException():
            response = problem(request, error.status_code, f"{error.detail}.")
            response.headers.update(error.headers or {})
            return response
        case OSError():
            log.warning("%s", error)
            return problem(request, 500, str(error))
    return problem(request, 400, str(error))
