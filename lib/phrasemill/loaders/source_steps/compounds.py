"""Compound splitting as a source-side step."""

from phrasemill.loaders.compounds import load_splitter
from phrasemill.loaders.source_steps.base import SourceStep
from phrasemill.workspace.settings import Settings
from phrasemill.workspace.tables.compounds import COMPOUND_VOCABULARY, COMPOUNDS


def _realign(settings: Settings) -> bool:
    links = settings.compounds.links
    return links == "realign" or (links == "auto" and not settings.alignment.links)


SPLITTING = SourceStep(
    switch="compounds.enabled",
    enabled=lambda settings: settings.compounds.enabled,
    load=lambda workspace: load_splitter(workspace).rewrite,
    realign=_realign,
    tables=(COMPOUNDS, COMPOUND_VOCABULARY),
)
