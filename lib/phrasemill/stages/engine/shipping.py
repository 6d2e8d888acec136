"""Ships the driver's code to a cluster's executors, and checks that they can see the workspace."""

import atexit
import os
import shutil
import tempfile
import zipfile
from functools import cache
from pathlib import Path

from pyspark import SparkContext

import phrasemill
from phrasemill.errors import UserError
from phrasemill.formats import files
from phrasemill.workspace import Workspace


def is_local(master: str | None) -> bool:
    return master == "local" or (master or "").startswith("local[")


def ship_package(context: SparkContext) -> None:
    context.addPyFile(_archive())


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
