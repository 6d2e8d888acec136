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


def _format(chosen: Export, requested: str | None, path: str | None) -> str | None:
    """The requested format, or else the one that the file's name implies, or else the default."""
    if requested is not None:
        if not chosen.formats:
            raise UserError(f"'{chosen.name}' has one format only. Leave out --format.")
        if requested.lower() not in chosen.formats:
            raise unknown_name("format", requested, chosen.formats)
        return requested.lower()
    stem, suffix = os.path.splitext((path or "").lower())
    if suffix in COMPRESSORS:
        suffix = os.path.splitext(stem)[1]
    return suffix[1:] if suffix[1:] in chosen.formats else next(iter(chosen.formats), None)
