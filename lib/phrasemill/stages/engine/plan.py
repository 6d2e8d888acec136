"""Works out which stages are stale, and why."""

import hashlib
import json
from collections.abc import Iterator, Sequence
from contextlib import suppress
from typing import Any

from pyarrow.fs import FileType

from phrasemill.errors import UserError
from phrasemill.formats import files
from phrasemill.kernels.threads import map_in_order
from phrasemill.stages.engine.graph import stages_for
from phrasemill.stages.engine.stage import Stage, Step, resolve_declared
from phrasemill.workspace import Workspace
from phrasemill.workspace.manifest import DamagedTableError, InputFile
from phrasemill.workspace.settings import Settings, earlier_values, flattened, selected
from phrasemill.workspace.table import Table

NOT_BUILT = "not built"


def make_plan(workspace: Workspace, settings: Settings, tables: Sequence[Table]) -> list[Step]:
    """One step for every stage that these tables depend on, in running order."""
    steps = []
    fingerprints: dict[str, str] = {}
    for stage in stages_for(tables, settings):
        values = selected(settings, resolve_declared(stage.settings, settings))
        inputs = _input_files(workspace, stage, settings)
        needs = {
            need.name: fingerprints[need.name] for need in resolve_declared(stage.needs, settings)
        }
        reasons = (
            reason
            for table in stage.tables
            for reason in _stale_reasons(workspace, table, values, inputs, needs)
        )
        reason = next(reasons, None)
        # A fresh table keeps its recorded fingerprint, so that a release which adds a setting
        # does not make the tables downstream stale.
        recorded = set() if reason else {workspace.require(t).fingerprint for t in stage.tables}
        fingerprint = min(recorded, default=_fingerprint(stage, values, inputs, needs))
        steps.append(Step(stage, values, inputs, needs, fingerprint, reason))
        fingerprints |= {table.name: fingerprint for table in stage.tables}
    return steps


def check_step(step: Step, settings: Settings) -> None:
    """Raise the errors that would stop this step, so that a build fails before any work."""
    for location in resolve_declared(step.stage.inputs, settings):
        if not files.exists(location):
            raise UserError(
                f"{location}: no such file. '{step.stage.name}' is made from it: check the path."
            )
    step.stage.check(settings)


def _stale_reasons(
    workspace: Workspace,
    table: Table,
    values: dict[str, Any],
    inputs: dict[str, InputFile],
    needs: dict[str, str],
) -> Iterator[str]:
    """Yield the reasons why the table must be rebuilt; none if it is up to date."""
    if not workspace.has(table):
        yield NOT_BUILT
        return
    try:
        manifest = workspace.require(table)
        workspace.open_parts(table, columns=())
    except DamagedTableError as error:
        yield f"'{table.name}' is damaged: {error.damage}"
        return
    before = flattened(Settings()) | earlier_values() | manifest.settings
    for name, value in values.items():
        if before[name] != value:
            old, new = (json.dumps(item, ensure_ascii=False) for item in (before[name], value))
            yield f"{name} changed from {old} to {new}"
    for location in sorted(inputs.keys() | manifest.inputs.keys()):
        if location not in inputs:
            yield f"{location} is no longer an input"
        elif location not in manifest.inputs:
            yield f"{location} is a new input"
        elif inputs[location].sha256 != manifest.inputs[location].sha256:
            yield f"{location} changed"
    for name in sorted(needs.keys() | manifest.needs.keys()):
        if name not in needs:
            yield f"it is no longer made from '{name}'"
        elif needs[name] != manifest.needs.get(name):
            yield f"'{name}' changed"


def _input_files(workspace: Workspace, stage: Stage, settings: Settings) -> dict[str, InputFile]:
    """The stage's input files with their checksums. An unchanged file is not hashed again."""
    known: dict[str, InputFile] = {}
    with suppress(DamagedTableError):
        if manifest := workspace.manifest(stage.tables[0]):
            known = manifest.inputs
    inputs: dict[str, InputFile] = {}
    changed: list[str] = []
    for location in resolve_declared(stage.inputs, settings):
        entry = files.info(location)
        if entry.type == FileType.NotFound:
            # A deleted input keeps its recorded checksum, so its tables stay up to date.
            inputs |= {
                path: old for path, old in known.items() if f"{path}/".startswith(f"{location}/")
            }
            continue
        entries = {location: entry} if entry.is_file else files.listing(location, recursive=True)
        for path, file in entries.items():
            if not file.is_file or "/__pycache__/" in path:
                continue
            old = known.get(path)
            same = old is not None and (old.bytes, old.modified) == (file.size, file.mtime_ns)
            checksum = old.sha256 if old and same else ""
            changed += [] if same else [path]
            inputs[path] = InputFile(bytes=file.size, modified=file.mtime_ns, sha256=checksum)
    for path, checksum in zip(changed, map_in_order(files.digest, changed, None), strict=True):
        inputs[path] = inputs[path].model_copy(update={"sha256": checksum})
    return inputs


def _fingerprint(
    stage: Stage, values: dict[str, Any], inputs: dict[str, InputFile], needs: dict[str, str]
) -> str:
    versions = {table.name: table.version for table in stage.tables}
    checksums = {location: file.sha256 for location, file in inputs.items()}
    content = json.dumps([versions, values, checksums, needs], sort_keys=True)
    return hashlib.sha256(content.encode()).hexdigest()
