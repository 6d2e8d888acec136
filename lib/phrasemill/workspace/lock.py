"""The lock that allows only one build at a time in a workspace.

On a local disk it is a file lock, which the operating system releases when its holder dies. An
object store has no locks, so there the holder keeps renewing a lease, which expires when it stops.
A holder that has stalled may have lost its lease, so it confirms it before each change.
"""

import json
import os
import socket
import threading
import time
import uuid
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, suppress
from typing import NamedTuple

import filelock
import psutil

from phrasemill.errors import UserError
from phrasemill.formats import files

LEASE_SECONDS = 120
_SETTLE_SECONDS = 0.5

Confirm = Callable[[], None]
"""Raises `LostLeaseError` if another build has taken the workspace over."""


class LostLeaseError(UserError):
    pass


def build_lock(workspace: str) -> AbstractContextManager[Confirm]:
    return _file_lock(workspace) if files.is_local(workspace) else _Lease(workspace).held()


def _busy(workspace: str, detail: str = "") -> UserError:
    return UserError(f"another build is running in {workspace}{detail}. Wait for it, or stop it.")


@contextmanager
def _file_lock(workspace: str) -> Iterator[Confirm]:
    lock = filelock.FileLock(os.path.join(workspace, "_lock"), timeout=0)
    try:
        lock.acquire()
    except filelock.Timeout:
        raise _busy(workspace) from None
    try:
        yield lambda: None
    finally:
        lock.release()


class _Holder(NamedTuple):
    host: str
    process: int
    token: str
    renewed: float

    def is_gone(self) -> bool:
        dead = self.host == socket.gethostname() and not psutil.pid_exists(self.process)
        return dead or time.time() - self.renewed > LEASE_SECONDS


class _Lease:
    def __init__(self, workspace: str) -> None:
        self._workspace, self._location = workspace, f"{workspace}/_lease.json"
        self._own = _Holder(socket.gethostname(), os.getpid(), uuid.uuid4().hex, 0.0)
        self._mutex, self._released = threading.Lock(), threading.Event()

    @contextmanager
    def held(self) -> Iterator[Confirm]:
        holder = self._holder()
        if holder is None or holder.is_gone():
            holder = self._claim()
        if not self._is_own(holder):
            who = f" (process {holder.process} on {holder.host})" if holder and holder.host else ""
            raise _busy(self._workspace, who)
        heartbeat = threading.Thread(target=self._keep_renewing, daemon=True)
        heartbeat.start()
        try:
            yield self._confirm
        finally:
            self._released.set()
            heartbeat.join()
            with suppress(OSError, UserError):  # the store is out of reach, and the lease expires
                if self._is_own(self._holder()):
                    files.remove(self._location)

    def _confirm(self, renew: bool = False) -> None:
        with self._mutex:
            holder = self._holder()
            if self._is_own(holder):
                if time.time() - self._own.renewed > LEASE_SECONDS / 2:
                    holder = self._claim()  # another build may be about to take it
                elif renew:
                    self._write()
            if not self._is_own(holder):
                raise LostLeaseError(
                    f"this build has lost {self._workspace} to another, after a pause or a "
                    "connection failure, and has stopped. Build again when the other has finished."
                )

    def _keep_renewing(self) -> None:
        while not self._released.wait(LEASE_SECONDS / 6):
            with suppress(OSError, UserError):  # the store may be back at the next renewal
                self._confirm(renew=True)

    def _claim(self) -> _Holder | None:
        """Return the holder afterwards. Of two builds that claim it together, the later wins."""
        self._write()
        time.sleep(_SETTLE_SECONDS)
        return self._holder()

    def _write(self) -> None:
        renewed = self._own._replace(renewed=time.time())
        files.write_atomically(self._location, json.dumps(renewed._asdict()).encode())
        self._own = renewed

    def _holder(self) -> _Holder | None:
        entry = files.info(self._location)
        if not entry.is_file:
            return None
        try:
            fields = json.loads(files.read_bytes(self._location))
            return _Holder(*(fields[name] for name in _Holder._fields))
        except (ValueError, KeyError, TypeError):  # a torn write, which expires like a lease
            return _Holder("", 0, "", (entry.mtime_ns or 0) / 1e9)

    def _is_own(self, holder: _Holder | None) -> bool:
        return holder is not None and holder.token == self._own.token
