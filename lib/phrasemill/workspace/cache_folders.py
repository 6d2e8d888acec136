"""Where a workspace's indexes are kept, and when they are deleted.

An index is a folder named `NAME+TABLE.FINGERPRINT+...`. It is in the workspace, or for a remote or
read-only one in the user's cache. No build tidies that, so it is pruned whenever it is to grow.
"""

import hashlib
import os
import shutil
import time
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING

from phrasemill.errors import UserError
from phrasemill.formats import files
from phrasemill.formats.model_folders import temporary_folder
from phrasemill.workspace.manifest import DamagedTableError, Manifest
from phrasemill.workspace.tables import all_tables

if TYPE_CHECKING:
    from phrasemill.workspace import Workspace

MIGRATED = "migrated"
"""The prefix of the cache folders that hold tables migrated to the current format version."""

DEFAULT_LIMIT_GB = 20
_UNUSED_SECONDS = 30 * 86_400
_IN_USE_SECONDS = 86_400
"""An index that was loaded this recently may be open, and is kept even above the limit."""


def cache_root(workspace: "Workspace") -> Path:
    if files.is_local(workspace.location) and os.access(workspace.location, os.W_OK):
        return Path(workspace.path("_cache"))
    return user_cache() / hashlib.sha256(workspace.location.encode()).hexdigest()[:16]


def user_cache() -> Path:
    """The user's cache, or a temporary one for a user without a home, as in a YARN container."""
    folder = Path(os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache"), "phrasemill")
    with suppress(OSError):
        folder.mkdir(parents=True, exist_ok=True)
    return folder if os.access(folder, os.W_OK) else _temporary_cache()


_temporary_cache = cache(temporary_folder)


def mark_used(index: Path) -> None:
    with suppress(OSError):
        os.utime(index)


def remove_outdated(workspace: "Workspace") -> None:
    """Delete the indexes of tables that have been replaced since."""

    @cache
    def manifest(table: str) -> Manifest | None:
        with suppress(DamagedTableError, KeyError):
            return workspace.manifest(all_tables()[table])
        return None

    def is_current(name: str, made_from: str) -> bool:
        table, _, fingerprint = made_from.partition(".")
        now = manifest(table)
        if now is None or now.fingerprint[:12] != fingerprint:
            return False
        return not name.startswith(MIGRATED) or name.startswith(f"{MIGRATED}-{now.build}-")

    for index in cache_root(workspace).glob("*+*"):
        name, *tables = index.name.split("+")
        if not all(is_current(name, made_from) for made_from in tables):
            shutil.rmtree(index, ignore_errors=True)


def make_room(workspace: "Workspace") -> None:
    """Prune the user's cache if this workspace uses it, the least recently used index first."""
    root = cache_root(workspace)
    if root.name == "_cache":
        return
    remove_outdated(workspace)
    indexes = []
    for index in root.parent.glob("[0-9a-f]" * 16 + "/*/"):
        with suppress(OSError):  # another process is deleting it
            size = sum(file.stat().st_size for file in index.rglob("*"))
            indexes.append((time.time() - index.stat().st_mtime, size, index))
    excess = sum(size for _, size, _ in indexes) - _limit_bytes()
    for age, size, index in sorted(indexes, reverse=True):
        if age > _UNUSED_SECONDS or (excess > 0 and age > _IN_USE_SECONDS):
            shutil.rmtree(index, ignore_errors=True)
            excess -= size


def _limit_bytes() -> float:
    text = os.environ.get("PHRASEMILL_CACHE_GB") or DEFAULT_LIMIT_GB
    try:
        return float(text) * 1e9
    except ValueError:
        raise UserError(f"PHRASEMILL_CACHE_GB is '{text}'. Give a number of gigabytes.") from None
