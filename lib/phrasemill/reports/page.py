"""Renders the report: the list of its sections, and the filters that the templates use."""

import os
import shlex
from collections.abc import Callable
from typing import Any, NamedTuple

from jinja2 import Environment, PackageLoader, StrictUndefined

from phrasemill.loaders.text import SIDES, load_languages
from phrasemill.query.session import QuerySession
from phrasemill.reports import alignment, cleaning, corpus, tables, terms
from phrasemill.text.printable import escape_controls
from phrasemill.workspace import Workspace
from phrasemill.workspace.table import Table
from phrasemill.workspace.tables.alignment import ALIGNMENTS
from phrasemill.workspace.tables.compounds import COMPOUNDS
from phrasemill.workspace.tables.corpus import CORPUS, LANGUAGES, REJECTS
from phrasemill.workspace.tables.glossary import GLOSSARY
from phrasemill.workspace.tables.nppp import NPPP

_MAX_TEXT_LENGTH = 400


class ReportSection(NamedTuple):
    name: str
    title: str
    table: Table | None
    """The table that the section needs. If it is missing, the section says how to build it."""
    gather: Callable[[QuerySession], dict[str, Any]]


SECTIONS = (
    ReportSection("cleaning", "Cleaning", REJECTS, cleaning.steps),
    ReportSection("lengths", "Lengths", CORPUS, corpus.lengths),
    ReportSection("vocabulary", "Vocabulary", CORPUS, corpus.vocabulary),
    ReportSection("alignment", "Word links", ALIGNMENTS, alignment.samples),
    ReportSection("nppp", "Noun phrases", NPPP, terms.noun_phrases),
    ReportSection("glossary", "Terms", GLOSSARY, terms.glossary),
    ReportSection("compounds", "Compounds", COMPOUNDS, terms.splits),
    ReportSection("tables", "Tables and stages", None, tables.stages),
)


def render(workspace: Workspace) -> str:
    """Render the page. It is meant to be shared, so it shows only the base name of any path."""
    session, name = QuerySession(workspace), os.path.basename(workspace.location)
    languages = load_languages(workspace) if workspace.has(LANGUAGES) else ("und", "und")
    data = {
        section.name: section.gather(session)
        for section in SECTIONS
        if section.table is None or workspace.has(section.table)
    }
    templates = new_environment(__package__)
    templates.globals["languages"] = {
        side: code.replace("_", "-") for side, code in zip(SIDES, languages, strict=True)
    }
    return templates.get_template("page.html").render(name=name, sections=SECTIONS, data=data)


def new_environment(package: str) -> Environment:
    """The templates of a package, which escape all text, with the filters for showing values."""
    templates = Environment(
        loader=PackageLoader(package),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    templates.filters |= {
        "shown": _display_text,
        "number": "{:,}".format,
        "share": _share,
        "basename": os.path.basename,
        "quoted": shlex.quote,
    }
    return templates


def _display_text(text: str | None, max_length: int = _MAX_TEXT_LENGTH) -> str:
    text = text or ""
    return escape_controls(text[:max_length]) + "…" * (len(text) > max_length)


def _share(part: float, whole: float) -> str:
    """Format a percentage. A value strictly between 0% and 100% is never rounded to either."""
    share = part / (whole or 1)
    return "<0.1%" if 0 < share < 0.001 else ">99.9%" if 0.999 < share < 1 else f"{share:.1%}"
