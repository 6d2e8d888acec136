"""Runs the application: opens the socket, indexes the corpus, and serves until it is stopped."""

import ipaddress
import logging
import re
import socket
from collections.abc import Callable, Sequence
from contextlib import suppress

import uvicorn

from phrasemill.errors import UserError
from phrasemill.explorer.app import create_app
from phrasemill.explorer.guard import MAX_REQUEST_BYTES
from phrasemill.explorer.views import Views
from phrasemill.workspace import Workspace

log = logging.getLogger(__name__)

_SAFE_TOKEN_LENGTH = 16
_NEW_TOKEN = "python -c 'import secrets; print(secrets.token_urlsafe())'"


def serve(
    location: str,
    host: str | None,
    port: int,
    token: str | None,
    names: Sequence[str],
    announce: Callable[[str], None],
) -> None:
    """`announce` gets the server's address once it answers."""
    _check_token(token, required=host is not None or bool(names))
    views = Views(Workspace.open(location))
    views.workspace.settings()  # refuses a damaged or newer workspace
    host = host or "127.0.0.1"
    with _listen(host, port) as listener:
        address, port = listener.getsockname()[:2]
        if ipaddress.ip_address(address).is_unspecified:
            host = socket.gethostname()
        with suppress(UserError):  # the search page says what is missing
            views.corpus.get()
        config = uvicorn.Config(
            create_app(views, [host, *names], token),
            log_level="warning",
            access_log=False,  # an address may hold the token
            http="h11",
            ws="none",
            lifespan="off",
            server_header=False,
            h11_max_incomplete_event_size=4 * MAX_REQUEST_BYTES,
            timeout_graceful_shutdown=2,
        )
        log.info(
            "Serving %s%s. Ctrl-C stops it.",
            views.workspace.location,
            ", with a token" * bool(token),
        )
        announce(f"http://[{host}]:{port}/" if ":" in host else f"http://{host}:{port}/")
        uvicorn.Server(config).run([listener])


def _check_token(token: str | None, required: bool) -> None:
    if token is None:
        if required:
            raise UserError(
                "with --host or --allow-host others may reach the workspace, so it needs a token. "
                f"Set PHRASEMILL_TOKEN or give --token. To make one: {_NEW_TOKEN}"
            )
    elif not re.fullmatch("[!-~]+", token):
        raise UserError(f"a token is ASCII text without spaces. To make one: {_NEW_TOKEN}")
    elif len(token) < _SAFE_TOKEN_LENGTH:
        log.warning("A token of under %d characters can be guessed.", _SAFE_TOKEN_LENGTH)


def _listen(host: str, port: int) -> socket.socket:
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    try:
        listener = socket.create_server((host, port), family=family)
    except OSError as error:
        cause = (error.strerror or str(error)).partition(" (while")[0]
        raise UserError(
            f"cannot listen on {host}, port {port}: {cause}. Give another --port or --host."
        ) from error
    # Connections inherit this. Without it, a small answer waits 40 ms for an acknowledgement.
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listener
