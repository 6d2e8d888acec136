"""Writes to a workspace. The caller must hold the build lock.

A table is written to a staging folder, and committed by one atomic write of its manifest. Only then
are the parts moved into the table's folder. Readers find them in either place, and `tidy` finishes
an interrupted move, so nothing depends on a rename being atomic.
"""

import json
import os
import shutil
import uuid
from contextlib import suppress
from pathlib import Path

import pyarrow.parquet as pq

from phrasemill.formats import files
from phrasemill.workspace.manifest import DamagedTableError, Manifest, Part
from phrasemill.workspace.migrations import migrate_part
from phrasemill.workspace.settings import FORMAT_VERSION, Settings
from phrasemill.workspace.store import MIGRATED, Workspace, find_damage
from phrasemill.workspace.table import Table
from phrasemill.workspace.tables import all_tables


def new_build_id() -> str:
    """A unique id for one run of a stage. Its staging folder and its parts are named by it."""
    return uuid.uuid4().hex[:12]


def part_name(number: int, build: str) -> str:
    return f"part-{number:07}-{build}.parquet"


def save_settings(workspace: Workspace, settings: Settings) -> None:
    """Store the settings that the next build starts from."""
    stored = {"format_version": FORMAT_VERSION, "settings": settings.model_dump(mode="json")}
    content = json.dumps(stored, indent=2, ensure_ascii=False) + "\n"
    files.write_atomically(workspace.path("settings.json"), content.encode())


def collect_parts(folder: str) -> list[Part]:
    """List the Parquet files that a job wrote, and delete its marker and checksum files."""
    parts = []
    for location, entry in files.listing(folder).items():
        if entry.base_name.endswith(".parquet") and entry.base_name[0] not in "._":
            files.sync(location)
            with files.open_input(location) as file:
                rows = pq.read_metadata(file).num_rows
            parts.append(Part(name=entry.base_name, bytes=entry.size, rows=rows))
        else:
            files.remove(location)
    return parts


def commit(workspace: Workspace, manifest: Manifest) -> None:
    write_manifest(workspace, manifest)
    _publish(workspace, manifest)


def upgrade(workspace: Workspace, table: Table) -> None:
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
    commit(workspace, manifest.model_copy(update=changes))
    files.remove(workspace.path("_staging", build))


def write_manifest(workspace: Workspace, manifest: Manifest) -> None:
    content = manifest.model_dump_json(indent=2) + "\n"
    files.write_atomically(workspace.manifest_location(manifest.table), content.encode())


def _publish(workspace: Workspace, manifest: Manifest) -> None:
    """Move a committed table's parts from the staging folder to the table's folder."""
    staged = workspace.staging_folder(manifest.build, manifest.table)
    destination = workspace.path(manifest.table)
    if files.is_local(destination):
        if os.path.lexists(destination):
            files.remove(f"{staged}.replaced")
            os.rename(destination, f"{staged}.replaced")
        os.rename(staged, destination)
        return
    system, path = files.resolve(destination)
    files.remove(destination)
    system.create_dir(path)
    for part in manifest.parts:
        system.copy_file(files.resolve(f"{staged}/{part.name}")[1], f"{path}/{part.name}")


def tidy(workspace: Workspace) -> None:
    """Finish interrupted moves, then delete uncommitted work and the indexes of replaced tables."""
    current, builds = set(), set()
    for table in all_tables().values():
        with suppress(DamagedTableError):
            if manifest := workspace.manifest(table):
                current.add(f"{table.name}.{manifest.fingerprint[:12]}")
                builds.add(f"{MIGRATED}-{manifest.build}-")
                staged = workspace.staging_folder(manifest.build, table.name)
                if find_damage(manifest, staged) is None:
                    _publish(workspace, manifest)
    files.remove(workspace.path("_staging"))
    if files.is_local(workspace.location):
        for index in Path(workspace.path("_cache")).glob("*+*"):
            name, *made_from = index.name.split("+")
            upgraded = name.startswith(MIGRATED) and not name.startswith(tuple(builds))
            if upgraded or not current.issuperset(made_from):
                shutil.rmtree(index, ignore_errors=True)
