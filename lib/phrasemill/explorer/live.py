"""Keeps what a view has loaded from the tables, and replaces it after a build.

Requests get the old value until the new one is whole. Values hold only memory and mapped files,
which a build cannot take away.
"""

import logging
import threading
import time
from collections.abc import Callable, Hashable
from typing import Generic, TypeVar

from phrasemill.errors import UserError
from phrasemill.explorer.errors import StillLoadingError
from phrasemill.workspace import Workspace
from phrasemill.workspace.table import Table

T = TypeVar("T")

log = logging.getLogger(__name__)

_RELOAD_WAIT = 1.0
"""The seconds for which the request that notices a change waits for the new value."""
_RETRY_AFTER = 10.0
"""The seconds after which a failed reload is tried again, if the tables are still the same."""


class Live(Generic[T]):
    def __init__(
        self,
        load: Callable[[], T],
        version: Callable[[], Hashable],
        keep: Callable[[T], bool] = lambda value: False,
    ) -> None:
        """`version` is cheap, and changes when `load` would give something else.

        `keep` says that an old value is better than what the tables give now, as midway in a build.
        """
        self._load, self._version, self._keep = load, version, keep
        self._lock = threading.Lock()
        self._loaded: tuple[Hashable, T] | None = None
        self._loader: threading.Thread | None = None
        self._error: Exception | None = None
        self._failed: tuple[Hashable, float] | None = None

    def get(self, patience: float | None = None) -> T:
        """The newest value. Before there is one, wait for it, at most `patience` seconds."""
        if (loaded := self._loaded) is not None:
            if not self._is_outdated(loaded[0]):
                return loaded[1]
            loader, is_new = self._start_loader()
            loader.join(_RELOAD_WAIT if is_new else 0)
            return (self._loaded or loaded)[1]
        loader, _ = self._start_loader()
        loader.join(patience)
        if self._loaded is not None:
            return self._loaded[1]
        if loader.is_alive() or self._error is None:
            raise StillLoadingError("The tables are being indexed. This is done once.")
        raise self._error

    def _is_outdated(self, loaded: Hashable) -> bool:
        try:
            version = self._version()
        except (UserError, OSError):
            return False
        failed = self._failed
        resting = failed and failed[0] == version and time.monotonic() < failed[1] + _RETRY_AFTER
        return version != loaded and not resting

    def _start_loader(self) -> tuple[threading.Thread, bool]:
        with self._lock:
            if self._loader is not None and self._loader.is_alive():
                return self._loader, False
            self._loader = threading.Thread(target=self._run, daemon=True)
            self._loader.start()
            return self._loader, True

    def _run(self) -> None:
        version = None
        try:
            while not self._try_loading(version := self._version()):
                pass
        except Exception as error:
            self._error, self._failed = error, (version, time.monotonic())
            if self._loaded is not None:
                log.warning("Still answering from the earlier tables: %s", error)

    def _try_loading(self, version: Hashable) -> bool:
        """Fails if a build replaced a table meanwhile, since the parts might not fit together."""
        try:
            old = self._loaded
            value = old[1] if old and self._keep(old[1]) else self._load()
        except Exception:
            if self._version() == version:
                raise
            return False
        if self._version() != version:
            return False
        self._loaded = version, value
        return True


def fingerprints(workspace: Workspace, *tables: Table) -> tuple[str | None, ...]:
    manifests = map(workspace.manifest, tables)
    return tuple(manifest.fingerprint if manifest else None for manifest in manifests)
