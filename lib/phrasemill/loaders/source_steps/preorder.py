"""Pre-reordering as a source-side step."""

from phrasemill.loaders.preorder import Preorderer, rules_of
from phrasemill.loaders.source_steps.base import Rewrite, SourceStep
from phrasemill.workspace import Workspace
from phrasemill.workspace.settings import Settings
from phrasemill.workspace.tables.preorder import PREORDERED


def _load(workspace: Workspace) -> Rewrite:
    return Preorderer.of(workspace, rules_of(workspace.settings_of(PREORDERED).preorder)).rewrite


def _realign(settings: Settings) -> bool:
    choice = settings.preorder.links
    return not settings.alignment.links if choice == "auto" else choice == "realign"


PREORDERING = SourceStep(
    switch="preorder.enabled",
    enabled=lambda settings: settings.preorder.enabled,
    load=_load,
    realign=_realign,
    tables=(PREORDERED,),
    stored=PREORDERED,
)
