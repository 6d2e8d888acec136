"""Checks every request before a route sees it: its Host, its origin, its size and the token.

The Host check stops DNS rebinding. The origin check stops other sites' pages from reading or
writing through the visitor's browser.
"""

import hashlib
import hmac
import re
from collections.abc import Iterable
from urllib.parse import quote, urlencode

from starlette.datastructures import MutableHeaders
from starlette.requests import Request
from starlette.responses import PlainTextResponse, RedirectResponse, Response
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from phrasemill.explorer.rendering import ASSET_PREFIX, is_api, problem

MAX_REQUEST_BYTES = 16_384
"""The limit of an address, and that of a body."""
LOOPBACK_NAMES = ("localhost", "127.0.0.1", "::1")

_HOST = re.compile(r"(?:\[([0-9a-f:.]+)\]|([a-z0-9_.-]+))(?::\d{1,5})?")
_HEADERS = {
    "Content-Security-Policy": "default-src 'none'; script-src 'self'; style-src 'self'; "
    "img-src 'self'; connect-src 'self'; form-action 'self'; base-uri 'none'; "
    "frame-ancestors 'none'",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Referrer-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
    "Cache-Control": "no-store",
}


class Guard:
    def __init__(self, app: ASGIApp, names: Iterable[str], token: str | None) -> None:
        """`names` are the server's names besides the loopback's and its own address."""
        self._app = app
        self._names = {name.lower().strip("[]") for name in (*LOOPBACK_NAMES, *names)}
        self._digest = None if token is None else _digest(token)

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            return await self._app(scope, receive, send)

        async def send_with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                headers = MutableHeaders(scope=message)
                for name, value in _HEADERS.items():
                    headers.setdefault(name, value)
            await send(message)

        request = Request(scope)
        refusal = self._check_sender(request) or self._check_token(request)
        await (refusal or self._app)(scope, receive, send_with_headers)

    def _check_sender(self, request: Request) -> Response | None:
        headers, scope = request.headers, request.scope
        host = headers.get("host", "").lower()
        match, own_address = _HOST.fullmatch(host), (scope.get("server") or [None])[0]
        if not match or (match[1] or match[2]) not in {*self._names, own_address}:
            return PlainTextResponse("This is not the server's name. See --allow-host.\n", 403)
        own_origins = (f"http://{host}", f"https://{host}")
        is_link = request.method == "GET" and headers.get("sec-fetch-dest") == "document"
        if headers.get("origin", own_origins[0]).lower() not in own_origins or (
            headers.get("sec-fetch-site") in ("cross-site", "same-site") and not is_link
        ):
            return PlainTextResponse("Requests from other sites are refused.\n", 403)
        if len(scope["path"]) + len(scope["query_string"]) > MAX_REQUEST_BYTES:
            return PlainTextResponse("The address is too long.\n", 414)
        return None

    def _check_token(self, request: Request) -> Response | None:
        """A token in a page's address is moved to a cookie."""
        path = request.scope["path"]
        if self._digest is None or path.startswith(ASSET_PREFIX):
            return None
        # Servers on different ports of one host share their cookies.
        cookie = f"phrasemill-{(request.scope.get('server') or ('', 0))[1]}"
        scheme, _, bearer = request.headers.get("authorization", "").partition(" ")
        typed = request.query_params.get("token")
        if typed is not None and self._accepts(_digest(typed)):
            if is_api(request):
                return None
            rest = [item for item in request.query_params.multi_items() if item[0] != "token"]
            address = f"/{quote(path.lstrip('/'))}?{urlencode(rest)}".removesuffix("?")
            response = RedirectResponse(address, 303)
            secure = request.scope["scheme"] == "https"
            response.set_cookie(cookie, self._digest, httponly=True, samesite="lax", secure=secure)
            return response
        if self._accepts(request.cookies.get(cookie, "")) or (
            scheme.lower() == "bearer" and self._accepts(_digest(bearer.strip()))
        ):
            return None
        refusal = problem(
            request,
            401,
            "That is not the token."
            if typed
            else "Give the token that the server was started with.",
        )
        refusal.headers["WWW-Authenticate"] = "Bearer"
        return refusal

    def _accepts(self, digest: str) -> bool:
        return hmac.compare_digest(digest.encode(), (self._digest or "").encode())


def _digest(token: str) -> str:
    return hashlib.sha256(token.encode(errors="replace")).hexdigest()
