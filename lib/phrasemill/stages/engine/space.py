"""Checks, before a long job, that the disks have room for what it will write."""

import logging
import os
import shutil
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from pyspark import SparkContext

from phrasemill.errors import UserError
from phrasemill.formats import files
from phrasemill.stages.engine.shipping import is_local

log = logging.getLogger(__name__)

_REPORTED_BYTES = 1e9
_HOPELESS = 3
"""An estimate is too high for repetitive text. A job is refused at this many times the room."""

_MOVE_SHUFFLES = "move the shuffles with --set spark.properties.spark.local.dir=FOLDER"
_MOVE_WORKSPACE = "move the workspace to a larger disk"


class DiskUse(NamedTuple):
    """The estimated bytes that a stage has on disk at one moment."""

    workspace: float
    shuffles: float


def require_space(spark: SparkContext, what: str, folder: str, peaks: Sequence[DiskUse]) -> None:
    """Warn or refuse if `what` will not fit. `folder` is in the workspace.

    The disks of a cluster's executors and of a remote workspace are not checked.
    """
    most = DiskUse(*map(max, zip(*peaks, strict=True)))
    if sum(most) >= _REPORTED_BYTES:
        log.info(
            "Making %s takes up to about %s in the workspace and %s in Spark's local folders.",
            *(what, _size(most.workspace), _size(most.shuffles)),
        )
    workspace = [_existing(files.absolute(folder))] if files.is_local(folder) else []
    check_disks(what, workspace, _shuffle_folders(spark), peaks)


def check_disks(
    what: str, workspace: Sequence[Path], shuffles: Sequence[Path], peaks: Sequence[DiskUse]
) -> None:
    """Check each disk that holds the workspace or some of the shuffle folders."""
    for disk, folder in {path.stat().st_dev: path for path in (*workspace, *shuffles)}.items():
        of_workspace, of_shuffles = (
            sum(path.stat().st_dev == disk for path in paths) / max(len(paths), 1)
            for paths in (workspace, shuffles)
        )
        needed = max(use.workspace * of_workspace + use.shuffles * of_shuffles for use in peaks)
        if needed > (free := shutil.disk_usage(folder).free):
            remedies = [_MOVE_SHUFFLES] * (of_shuffles > 0) + [_MOVE_WORKSPACE] * (of_workspace > 0)
            message = (
                f"making {what} takes about {_size(needed)} on the disk of {folder}, which has "
                f"{_size(free)} free. Free some space, or {', or '.join(remedies)}."
            )
            if needed > _HOPELESS * free:
                raise UserError(f"{message} Then build again: finished tables are kept.")
            log.warning("The disk may fill up: %s", message)


def _shuffle_folders(spark: SparkContext) -> list[Path]:
    """The folders in which a local Spark keeps its shuffles, by Spark's own order of precedence."""
    if not is_local(spark.master):
        return []
    assert spark._jvm is not None
    named = os.environ.get("SPARK_LOCAL_DIRS") or spark.getConf().get("spark.local.dir")
    named = named or spark._jvm.java.lang.System.getProperty("java.io.tmpdir")
    return [_existing(folder) for folder in str(named).split(",")]


def _existing(folder: str) -> Path:
    path = Path(folder).absolute()
    return next(each for each in (path, *path.parents) if each.exists())


def _size(count: float) -> str:
    return f"{count / 1e9:,.1f} GB" if count >= 1e8 else f"{count / 1e6:.1f} MB"
