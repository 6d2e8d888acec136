"""Puts installed parsers into the settings: where they say `auto`, and for a glossary.

The workspace remembers the pipeline that was found, so a later install changes no table.
"""

import logging
from collections.abc import Sequence

from phrasemill.errors import UserError
from phrasemill.loaders.text import SIDES, load_languages
from phrasemill.stages.corpus.sources import resolve_inputs
from phrasemill.stages.syntax.parses import has_trees
from phrasemill.syntax.installed import install_command, installed_parser
from phrasemill.workspace import Workspace
from phrasemill.workspace.sections.parsing import AUTO
from phrasemill.workspace.settings import Settings, updated
from phrasemill.workspace.table import Table
from phrasemill.workspace.tables.corpus import LANGUAGES
from phrasemill.workspace.tables.glossary import GLOSSARY

log = logging.getLogger(__name__)


def with_installed_parsers(
    settings: Settings, tables: Sequence[Table], workspace: Workspace
) -> Settings:
    asked = [side for side in SIDES if getattr(settings.parsing, f"{side}_parser") == AUTO]
    optional = list(tables) == [GLOSSARY] and settings.glossary.method == "terms"
    offered = (
        GLOSSARY in tables
        and settings.glossary.method == "terms"
        and settings.glossary.auto_parser
        and not any(has_trees(settings, side) for side in SIDES)
    )
    if not (asked or offered):
        return settings
    languages = _languages(settings, workspace)
    for side in asked or SIDES:
        language = languages[side]
        parser = installed_parser(language)
        settings = updated(settings, {f"parsing.{side}_parser": parser})
        if parser:
            name = parser.removeprefix("spacy:")
            log.info("Parsing the %s (%s) with %s, which is installed.", side, language, name)
            if not asked:
                break
        elif asked and not optional:
            remedy = install_command(language)
            raise UserError(
                f"--{side}-parser auto found no spaCy pipeline for '{language}'. "
                + (f"Install one: {remedy}" if remedy else "Name stanza:LANG or a file of trees.")
            )
    if not any(has_trees(settings, side) for side in SIDES):
        remedy = next(filter(None, (install_command(languages[s]) for s in asked or SIDES)), None)
        log.info(
            "No parser is installed, so terms are found by stop words, lemmas and statistics.%s",
            f" A parser tells nouns from verbs better: {remedy}" if remedy else "",
        )
    return settings


def _languages(settings: Settings, workspace: Workspace) -> dict[str, str]:
    """The languages that the build will find. The input of a built workspace may be gone."""
    if workspace.has(LANGUAGES) and workspace.settings_of(LANGUAGES).input == settings.input:
        languages = load_languages(workspace)
    else:
        languages = settings.input.langs or resolve_inputs(settings.input).options.languages
    return dict(zip(SIDES, languages, strict=True))
