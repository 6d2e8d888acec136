"""The settings that one run of `translate` goes by."""

from collections.abc import Mapping
from typing import Any

from phrasemill.errors import UserError
from phrasemill.translate.loading import decoding_settings
from phrasemill.workspace import Workspace
from phrasemill.workspace.settings import Settings, flattened, updated
from phrasemill.workspace.tables.rerank import RERANK_WEIGHTS
from phrasemill.workspace.tables.subsystem import SUBSYSTEM_WEIGHTS

_OF_A_RUN = (
    "decoder.",
    "osm.gappy_tuples",
    "osm.max_span",
    "rerank.enabled",
    "rerank.nbest",
    "rerank.shortlist",
    "subsystem.enabled",
    "subsystem.integration",
    "subsystem.model",
    "subsystem.nbest",
    "subsystem.offers",
    "subsystem.shortlist",
)


def run_settings(
    workspace: Workspace, changes: Mapping[str, Any], more: tuple[str, ...] = ()
) -> Settings:
    """Those that the last weights were trained with, and these changes to the search, or `more`."""
    asked = updated(workspace.settings(), changes)
    built = decoding_settings(workspace)
    for section, table in ((asked.subsystem, SUBSYSTEM_WEIGHTS), (asked.rerank, RERANK_WEIGHTS)):
        if section.enabled and workspace.has(table):
            built = workspace.settings_of(table)
    chosen, before = updated(built, changes), flattened(built)
    for name, value in flattened(chosen).items():
        if value != before[name] and not name.startswith((*_OF_A_RUN, *more)):
            raise UserError(
                f"'{name}' is not a setting of the decoder. Change it with: "
                f"phrasemill build {workspace.location} --set {name}=VALUE"
            )
    return chosen
