"""`phrasemill export` for Python."""

import os

from phrasemill.errors import UserError, unknown_name
from phrasemill.exports.base import Destination, Export
from phrasemill.exports.registry import EXPORTS
from phrasemill.formats.output import COMPRESSORS
from phrasemill.workspace import Workspace


def export(
    workspace: str | os.PathLike[str],
    what: str,
    output: str | os.PathLike[str] | None = None,
    *,
    format: str | None = None,
) -> None:
    """Write tables in another tool's format, to `output` or else to standard output."""
    if what not in EXPORTS:
        raise unknown_name("export", what, EXPORTS)
    chosen = EXPORTS[what]
    path = None if output in (None, "-") else os.fspath(output or "")
    chosen.write(Workspace.open(workspace), Destination(path, _format(chosen, format, path)))


def _format(chosen: Export, asked: str | None, path: str | None) -> str | None:
    if asked is not None:
        if not chosen.formats:
            raise UserError(f"'{chosen.name}' has one format only. Leave out --format.")
        if asked.lower() not in chosen.formats:
            raise unknown_name("format", asked, chosen.formats)
        return asked.lower()
    stem, ending = os.path.splitext((path or "").lower())
    if ending in COMPRESSORS:
        ending = os.path.splitext(stem)[1]
    return ending[1:] if ending[1:] in chosen.formats else next(iter(chosen.formats), None)
