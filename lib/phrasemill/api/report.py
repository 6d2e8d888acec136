"""`phrasemill report` for Python."""

import os

from phrasemill.formats import files
from phrasemill.formats.output import open_result
from phrasemill.reports.page import render
from phrasemill.workspace import Workspace


def report(workspace: str | os.PathLike[str], output: str | os.PathLike[str] | None = None) -> str:
    """Write one self-contained HTML page on the workspace, and return its location.

    By default that is `report.html` in the workspace; `-` is standard output.
    """
    opened = Workspace.open(workspace)
    location = opened.path("report.html") if output is None else os.fspath(output)
    with open_result(location) as file:
        file.write(render(opened).encode(errors="replace"))
    return location if location == "-" else files.absolute(location)
