"""Ships code and models to a cluster's executors, and checks that they can see the workspace."""

import atexit
import gc
import os
import shutil
import tempfile
import zipfile
from collections.abc import Sequence
from functools import cache
from pathlib import Path
from typing import NamedTuple

from pyspark import SparkContext, SparkFiles

import phrasemill
from phrasemill.errors import UserError
from phrasemill.formats import files
from phrasemill.formats.model_folders import temporary_folder
from phrasemill.workspace import Workspace


def is_local(master: str | None) -> bool:
    return master == "local" or (master or "").startswith("local[")


def ship_package(context: SparkContext) -> None:
    context.addPyFile(_archive())


class ShippedFolder(NamedTuple):
    folder: str
    archive: str | None
    """The name under which Spark unpacks the folder; None in local mode."""

    def path(self) -> str:
        """Where an executor finds the folder."""
        return SparkFiles.get(self.archive) if self.archive else self.folder


def ship_folder(context: SparkContext, folder: str, contents: Sequence[Path]) -> ShippedFolder:
    """Send these files of a model's folder to the executors, once for all stages."""
    if is_local(context.master):
        return ShippedFolder(folder, None)
    versions = tuple((path, path.stat().st_mtime_ns) for path in contents)
    return ShippedFolder(folder, _add_archive(context, folder, versions))


@cache
def _add_archive(context: SparkContext, folder: str, versions: tuple[tuple[Path, int], ...]) -> str:
    temporary = temporary_folder()
    archive = temporary / f"{temporary.name}.zip"
    with zipfile.ZipFile(archive, "w", strict_timestamps=False) as packed:
        for path, _ in versions:
            packed.write(path, path.relative_to(folder))
    context.addArchive(str(archive))
    return archive.name


@cache
def freeze_gc() -> None:
    """Exempt spaCy's and PyTorch's objects from pyspark's garbage collection after each task."""
    gc.collect()
    gc.freeze()


def require_shared(context: SparkContext, workspace: Workspace) -> None:
    """Raise `UserError` unless the executors can see the workspace.

    Otherwise each would write its parts of a table to that path on its own disk.
    """
    if is_local(context.master):
        return
    tasks = context.defaultParallelism
    probes = context.parallelize([workspace.path("settings.json")] * tasks, tasks)
    if not all(probes.map(files.exists).collect()):
        raise UserError(
            f"the executors cannot see {workspace.location}. Put the workspace on storage that "
            "all machines share: a URI such as s3://BUCKET/work, or a folder mounted on each."
        )


@cache
def _archive() -> str:
    """The path of a zip file of this package."""
    package = Path(phrasemill.__file__).parent
    if not package.is_dir():  # imported from an archive, which spark-submit has sent already
        return str(package.parent)
    folder = tempfile.mkdtemp(prefix="phrasemill-")
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    path = os.path.join(folder, "phrasemill.zip")
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, strict_timestamps=False) as archive:
        for file in sorted(package.rglob("*")):
            if "__pycache__" not in file.parts:
                archive.write(file, file.relative_to(package.parent))
    return path
