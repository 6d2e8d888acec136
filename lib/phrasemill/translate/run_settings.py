"""Resolves the settings for one run of `translate`."""

from collections.abc import Mapping
from typing import Any

from phrasemill.errors import UserError
from phrasemill.translate.loading import decoding_settings
from phrasemill.workspace import Workspace
from phrasemill.workspace.combinations import check_combinations
from phrasemill.workspace.settings import Settings, flattened, updated
from phrasemill.workspace.tables.rerank import RERANK_WEIGHTS
from phrasemill.workspace.tables.subsystem import SUBSYSTEM_WEIGHTS

_RUNTIME_SETTINGS = (
    "decoder.",
    "ibm.insertions",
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
    workspace: Workspace, changes: Mapping[str, Any], also_allowed: tuple[str, ...] = ()
) -> Settings:
    """Apply `changes` to the settings that the last weights were trained with.

    Only the settings of `_RUNTIME_SETTINGS` and `also_allowed` may change.
    """
    requested = updated(workspace.settings(), changes)
    built = decoding_settings(workspace)
    for section, table in (
        (requested.subsystem, SUBSYSTEM_WEIGHTS),
        (requested.rerank, RERANK_WEIGHTS),
    ):
        if section.enabled and workspace.has(table):
            built = workspace.settings_of(table)
    resolved, before = updated(built, changes), flattened(built)
    for name, value in flattened(resolved).items():
        if value != before[name] and not name.startswith((*_RUNTIME_SETTINGS, *also_allowed)):
            raise UserError(
                f"'{name}' is not a setting of the decoder. Change it with: "
                f"phrasemill build {workspace.location} --set {name}=VALUE"
            )
    check_combinations(resolved)
    return resolved
