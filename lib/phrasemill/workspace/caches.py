"""Caches indexes of a workspace's tables. An index is built on first use and appears atomically."""

import logging
import shutil
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, TypeVar

from phrasemill.errors import UserError
from phrasemill.formats import files
from phrasemill.workspace.cache_folders import make_room, mark_used
from phrasemill.workspace.table import Table

if TYPE_CHECKING:
    from phrasemill.workspace import Workspace

Index = TypeVar("Index")

_VERSION = 2
"""Increase this when the file format of any index changes."""

log = logging.getLogger(__name__)


def cached(
    workspace: "Workspace",
    name: str,
    tables: Sequence[Table],
    build: Callable[[Path], object],
    load: Callable[[Path], Index],
    purpose: str = "",
) -> Index:
    """Load the index of these tables. If it is missing or damaged, `build` fills an empty folder.

    `name` must include every setting that the index depends on. `purpose` describes the index in
    the progress message.
    """
    name = f"{name}-v{_VERSION}"
    folder = workspace.cache_folder(name, *tables)
    if (index := _try_loading(folder, load)) is not None:
        return index
    from filelock import FileLock  # slow to import, and not needed to load an index

    with FileLock(folder.with_name(f"{name}.lock")):
        if (index := _try_loading(folder, load)) is not None:  # another process was building it
            return index
        log.info("Indexing '%s'%s; this is done once.", tables[0].name, purpose and f" {purpose}")
        make_room(workspace)
        partial = folder.with_name(f"{name}.partial")
        for leftover in (folder, partial):
            shutil.rmtree(leftover, ignore_errors=True)
        partial.mkdir()
        try:
            build(partial)
            if workspace.cache_folder(name, *tables) == folder:
                for file in partial.iterdir():
                    files.sync(str(file))
                partial.rename(folder)
                return load(folder)
        finally:
            shutil.rmtree(partial, ignore_errors=True)
    raise TablesChangedError(workspace)


def is_cached(workspace: "Workspace", name: str, tables: Sequence[Table]) -> bool:
    return workspace.cache_folder(f"{name}-v{_VERSION}", *tables).is_dir()


class TablesChangedError(UserError):
    def __init__(self, workspace: "Workspace") -> None:
        super().__init__(
            f"a build keeps replacing the tables of {workspace.location} while they are being "
            "loaded. Try again when it has finished."
        )


def _try_loading(folder: Path, load: Callable[[Path], Index]) -> Index | None:
    mark_used(folder)
    try:
        return load(folder)
    except (OSError, ValueError, EOFError):  # a file is missing or truncated
        return None
