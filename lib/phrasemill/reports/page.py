"""The sections in their order, and what the templates may call."""

import os
import shlex
from collections.abc import Callable
from typing import Any, NamedTuple

from jinja2 import Environment, PackageLoader, StrictUndefined

from phrasemill.loaders.text import SIDES, load_languages
from phrasemill.query.session import Session
from phrasemill.reports import alignment, cleaning, corpus, tables, terms
from phrasemill.text.printable import printable
from phrasemill.workspace import Workspace
from phrasemill.workspace.table import Table
from phrasemill.workspace.tables.alignment import ALIGNMENTS
from phrasemill.workspace.tables.compounds import COMPOUNDS
from phrasemill.workspace.tables.corpus import CORPUS, LANGUAGES, REJECTS
from phrasemill.workspace.tables.glossary import GLOSSARY
from phrasemill.workspace.tables.nppp import NPPP

_LONGEST_TEXT = 400


class Section(NamedTuple):
    name: str
    title: str
    table: Table | None
    """Without this table, the section only says how to build it."""
    gather: Callable[[Session], dict[str, Any]]


SECTIONS = (
    Section("cleaning", "Cleaning", REJECTS, cleaning.steps),
    Section("lengths", "Lengths", CORPUS, corpus.lengths),
    Section("vocabulary", "Vocabulary", CORPUS, corpus.vocabulary),
    Section("alignment", "Word links", ALIGNMENTS, alignment.samples),
    Section("nppp", "Noun phrases", NPPP, terms.noun_phrases),
    Section("glossary", "Terms", GLOSSARY, terms.glossary),
    Section("compounds", "Compounds", COMPOUNDS, terms.splits),
    Section("tables", "Tables and stages", None, tables.stages),
)


def render(workspace: Workspace) -> str:
    """Only the last name of any path goes into the page, since it is made to be passed on."""
    session, name = Session(workspace), os.path.basename(workspace.location)
    languages = load_languages(workspace) if workspace.has(LANGUAGES) else ("und", "und")
    found = {
        section.name: section.gather(session)
        for section in SECTIONS
        if section.table is None or workspace.has(section.table)
    }
    templates = Environment(
        loader=PackageLoader(__package__),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    templates.globals["languages"] = {
        side: code.replace("_", "-") for side, code in zip(SIDES, languages, strict=True)
    }
    templates.filters |= {
        "shown": _shown,
        "number": "{:,}".format,
        "share": _share,
        "basename": os.path.basename,
        "quoted": shlex.quote,
    }
    return templates.get_template("page.html").render(name=name, sections=SECTIONS, found=found)


def _shown(text: str | None, longest: int = _LONGEST_TEXT) -> str:
    text = text or ""
    return printable(text[:longest]) + "…" * (len(text) > longest)


def _share(part: float, whole: float) -> str:
    """Never rounded to none or to all."""
    share = part / (whole or 1)
    return "<0.1%" if 0 < share < 0.001 else ">99.9%" if 0.999 < share < 1 else f"{share:.1%}"
