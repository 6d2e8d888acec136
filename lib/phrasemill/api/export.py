"""`phrasemill export` for Python."""

import os
import sys
from pathlib import Path

from phrasemill.errors import UserError, unknown_name
from phrasemill.exports.base import Destination, Export
from phrasemill.exports.registry import EXPORTS
from phrasemill.formats import files
from phrasemill.formats.output import COMPRESSORS
from phrasemill.workspace import Workspace


def export(
    workspace: str | os.PathLike[str],
    what: str,
    output: str | os.PathLike[str] | None = None,
    *,
    format: str | None = None,
    best: int | None = None,
) -> None:
    """Write tables in another tool's format, to `output` or else to standard output.

    With `best`, the export `corpus` has only so many pairs: those of the highest quality.
    """
    if what not in EXPORTS:
        raise unknown_name("export", what, EXPORTS)
    chosen = EXPORTS[what]
    if best is not None and what != "corpus":
        raise UserError(f"--best chooses among the pairs of 'corpus'. Leave it out for '{what}'.")
    if best is not None and best < 1:
        raise UserError(f"--best is {best}. Ask for 1 pair or more.")
    path = None if output in (None, "-") else os.fspath(output or "")
    chosen.write(Workspace.open(workspace), Destination(path, _format(chosen, format, path), best))


def check_export(what: str, output: str | None, format: str | None, inputs: list[str]) -> None:
    """Raise the errors that would stop an export, before its tables are built from `inputs`."""
    chosen = _format(EXPORTS[what], format, output)
    if output is None or output == "-":
        if chosen == "xlsx" and sys.stdout.isatty():
            raise UserError("XLSX is not text. Send it to a file: add -o FILE.xlsx.")
    elif os.path.isdir(output):
        raise UserError(f"{output} is a folder. Name a file to write.")
    elif os.path.realpath(output) in map(os.path.realpath, inputs):
        raise UserError(f"{output} is also an input, and would be overwritten. Name another file.")
    elif format is None and _suffix(output) not in ("", "txt", *EXPORTS[what].formats):
        formats = ", ".join(EXPORTS[what].formats)
        raise UserError(f"{output}: the name tells no format. Give --format: {formats}.")
    elif files.is_local(output) and not os.path.exists(output):
        folder = next(filter(Path.exists, Path(files.absolute(output)).parents))
        if not (folder.is_dir() and os.access(folder, os.W_OK)):
            raise UserError(f"{output} cannot be written: {folder} is no writable folder.")


def _format(chosen: Export, requested: str | None, path: str | None) -> str | None:
    """The requested format, or else the one that the file's name implies, or else the default."""
    if requested is not None:
        if not chosen.formats:
            raise UserError(f"'{chosen.name}' has one format only. Leave out --format.")
        if requested.lower() not in chosen.formats:
            raise unknown_name("format", requested, chosen.formats)
        return requested.lower()
    suffix = _suffix(path or "")
    return suffix if suffix in chosen.formats else next(iter(chosen.formats), None)


def _suffix(path: str) -> str:
    """The name's suffix, without its dot and before that of a compression."""
    stem, suffix = os.path.splitext(path.lower())
    return (os.path.splitext(stem)[1] if suffix in COMPRESSORS else suffix)[1:]
