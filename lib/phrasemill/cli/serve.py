"""phrasemill serve"""

from typing import Annotated

from typer import Option

from phrasemill.cli._shared import WorkspaceArgument


def command(
    workspace: WorkspaceArgument,
    port: Annotated[int, Option(min=0, max=65535, help="0 takes any free port.")] = 8000,
    host: Annotated[
        str | None,
        Option(metavar="ADDRESS", help="Listen here instead of 127.0.0.1. Needs a token."),
    ] = None,
    token: Annotated[
        str | None,
        Option(
            metavar="SECRET",
            envvar="PHRASEMILL_TOKEN",
            help="What every visitor must give. Default: the variable PHRASEMILL_TOKEN.",
        ),
    ] = None,
    allow_host: Annotated[
        list[str] | None,
        Option(metavar="NAME", help="A further name of this server. Needs a token. Repeatable."),
    ] = None,
) -> None:
    """Explore a workspace in the browser: search, terms, cleaning and translation."""
    from phrasemill.explorer.server import serve

    serve(workspace, host, port, token, allow_host or (), lambda url: print(url, flush=True))
