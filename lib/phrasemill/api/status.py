"""`phrasemill status` for Python."""

import os
from dataclasses import dataclass, field

from phrasemill.errors import UserError
from phrasemill.stages.engine.graph import default_tables
from phrasemill.stages.engine.plan import make_plan
from phrasemill.workspace import Workspace
from phrasemill.workspace.manifest import DamagedTableError
from phrasemill.workspace.table import Table
from phrasemill.workspace.tables import all_tables


@dataclass(frozen=True)
class TableStatus:
    stale: str | None
    """Why `build` would make the table again; None if it is up to date."""
    rows: int | None = None
    bytes: int | None = None
    seconds: float | None = None
    """The time of the stage that made it, with the other tables of that stage."""
    counters: dict[str, int | float] = field(default_factory=dict)
    older_format: bool = False
    """Whether its files have an older format version, which the next `build` upgrades."""


def status(workspace: str | os.PathLike[str]) -> dict[str, TableStatus]:
    """The status of each table that exists or that `translate` needs, in build order."""
    opened = Workspace.open(workspace)
    settings = opened.settings()
    present = [table for table in all_tables().values() if opened.has(table)]
    for table in present:
        _describe(opened, table, None)  # raises for a table of a newer format version
    states: dict[str, TableStatus] = {}
    for wanted in [*default_tables(settings), *present]:
        if wanted.name in states:
            continue
        try:
            steps = make_plan(opened, settings, [wanted])
        except UserError as error:  # the current settings cannot build this table
            states[wanted.name] = _describe(opened, wanted, str(error))
            continue
        for step in steps:
            states |= {t.name: _describe(opened, t, step.reason) for t in step.stage.tables}
    return states


def _describe(workspace: Workspace, table: Table, stale: str | None) -> TableStatus:
    try:
        manifest = workspace.manifest(table)
    except DamagedTableError:
        manifest = None
    if manifest is None:
        return TableStatus(stale)
    older = manifest.format_version < table.version
    return TableStatus(
        stale, manifest.rows, manifest.bytes, manifest.seconds, manifest.counters, older
    )
