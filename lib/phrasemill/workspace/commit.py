"""Writes to a workspace. The caller must hold the build lock.

A table is written to a staging folder, and committed by one atomic write of its manifest. Only then
are the parts moved into the table's folder. Readers find them in either place, and `tidy` finishes
an interrupted move, so nothing depends on a rename being atomic.
"""

import json
import os
import uuid
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress

import pyarrow.parquet as pq

from phrasemill.formats import files
from phrasemill.workspace.cache_folders import remove_outdated
from phrasemill.workspace.manifest import DamagedTableError, Manifest, Part
from phrasemill.workspace.migrations import migrate_part
from phrasemill.workspace.settings import FORMAT_VERSION, Settings
from phrasemill.workspace.store import Workspace, find_damage
from phrasemill.workspace.table import Table

_COPY_THREADS = 16


def new_build_id() -> str:
    """A unique id for one run of a stage. Its staging folder and its parts are named by it."""
    return uuid.uuid4().hex[:12]


def part_name(number: int, writer: str, piece: int = 0) -> str:
    """Names sort by `number`, and then by the `piece` of an output too large for one part."""
    return f"part-{number:07}-{writer}{f'_{piece:05}' if piece else ''}.parquet"


def save_settings(workspace: Workspace, settings: Settings) -> None:
    """Store the settings that the next build starts from."""
    stored = {"format_version": FORMAT_VERSION, "settings": settings.model_dump(mode="json")}
    content = json.dumps(stored, indent=2, ensure_ascii=False) + "\n"
    files.write_atomically(workspace.path("settings.json"), content.encode())


def collect_parts(folder: str) -> list[Part]:
    """Describe the Parquet files in a folder, and flush them to disk."""
    parts = []
    for location, entry in files.listing(folder).items():
        files.sync(location)
        with files.open_input(location) as file:
            rows = pq.read_metadata(file).num_rows
        parts.append(Part(name=entry.base_name, bytes=entry.size, rows=rows))
    return parts


def commit(workspace: Workspace, manifest: Manifest) -> None:
    write_manifest(workspace, manifest)
    _publish(workspace, manifest)


def upgrade(
    workspace: Workspace, table: Table, confirm_lock: Callable[[], None] = lambda: None
) -> None:
    """Rewrite a table in its current format version, and commit it as a build would.

    The fingerprint is unchanged, so the tables that were made from it stay up to date.
    """
    manifest, stored = workspace.stored_parts(table)
    build = new_build_id()
    folder = workspace.staging_folder(build, table.name)
    for number, part in enumerate(stored):
        with workspace.reporting_damage(table):
            new = f"{folder}/{part_name(number, build)}"
            migrate_part(part, new, table, manifest.format_version)
    changes = {"format_version": table.version, "build": build, "parts": collect_parts(folder)}
    confirm_lock()
    commit(workspace, manifest.model_copy(update=changes))
    files.remove(workspace.path("_staging", build))


def write_manifest(workspace: Workspace, manifest: Manifest) -> None:
    content = manifest.model_dump_json(indent=2) + "\n"
    files.write_atomically(workspace.manifest_location(manifest.table), content.encode())


def _publish(workspace: Workspace, manifest: Manifest) -> None:
    """Move a committed table's parts from the staging folder to the table's folder."""
    staged = workspace.staging_folder(manifest.build, manifest.table)
    destination = workspace.path(manifest.table)
    kind, system, path = files.place(destination)
    if kind == "local":
        if os.path.lexists(destination):
            files.remove(f"{staged}.replaced")
            os.rename(destination, f"{staged}.replaced")
        _remove_others(staged, manifest)
        os.rename(staged, destination)
    elif kind == "hdfs":  # it renames a folder at once, whereas a copy passes through the driver
        files.remove(destination)
        system.move(files.resolve(staged)[1], path)
    else:
        _remove_others(destination, manifest)
        sizes = {entry.base_name: entry.size for entry in files.listing(destination).values()}
        missing = [part.name for part in manifest.parts if sizes.get(part.name) != part.bytes]
        _for_each(lambda name: files.copy(f"{staged}/{name}", f"{destination}/{name}"), missing)
        return
    _remove_others(destination, manifest)  # a task that was given up may have begun one meanwhile


def _remove_others(folder: str, manifest: Manifest) -> None:
    """Delete all but the manifest's parts: an earlier table's, or those of repeated tasks."""
    own = {f"{folder}/{part.name}" for part in manifest.parts}
    others = [path for path in files.listing(folder) if path not in own]
    # NFS keeps a deleted file under such a name for as long as it is open.
    _for_each(files.remove, [path for path in others if not path.startswith(f"{folder}/.nfs")])


def _for_each(request: Callable[[str], None], names: list[str]) -> None:
    with ThreadPoolExecutor(_COPY_THREADS) as pool:
        list(pool.map(request, names))


def tidy(workspace: Workspace) -> None:
    """Finish interrupted moves, then delete uncommitted work and the indexes of replaced tables."""
    builds = {entry.base_name for entry in files.listing(workspace.path("_staging")).values()}
    for table in workspace.built_tables() if builds else []:
        with suppress(DamagedTableError):
            if (manifest := workspace.manifest(table)) and manifest.build in builds:
                staged = workspace.staging_folder(manifest.build, table.name)
                if find_damage(manifest, staged) is None:
                    _publish(workspace, manifest)
    files.remove(workspace.path("_staging"))
    remove_outdated(workspace)
