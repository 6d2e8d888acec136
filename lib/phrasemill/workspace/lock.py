"""The lock that allows only one build at a time in a workspace.

On a local disk it is a file lock, which the operating system releases when its holder dies. An
object store has no locks, so there the holder keeps renewing a lease, which expires when it stops.
"""

import json
import os
import socket
import threading
import time
import uuid
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager, suppress

import filelock
import psutil

from phrasemill.errors import UserError
from phrasemill.formats import files

LEASE_SECONDS = 120


def build_lock(workspace: str) -> AbstractContextManager[None]:
    return _file_lock(workspace) if files.is_local(workspace) else _lease(workspace)


def _busy(workspace: str, detail: str = "") -> UserError:
    return UserError(f"another build is running in {workspace}{detail}. Wait for it, or stop it.")


@contextmanager
def _file_lock(workspace: str) -> Iterator[None]:
    lock = filelock.FileLock(os.path.join(workspace, "_lock"), timeout=0)
    try:
        lock.acquire()
    except filelock.Timeout:
        raise _busy(workspace) from None
    try:
        yield
    finally:
        lock.release()


@contextmanager
def _lease(workspace: str) -> Iterator[None]:
    location = f"{workspace}/_lease.json"
    identity = {"host": socket.gethostname(), "process": os.getpid(), "token": uuid.uuid4().hex}
    released = threading.Event()

    def renew() -> None:
        files.write_atomically(location, json.dumps(identity | {"renewed": time.time()}).encode())

    def heartbeat() -> None:
        while not released.wait(LEASE_SECONDS / 6):
            with suppress(OSError):  # the next renewal may succeed
                renew()

    def refuse_if_taken() -> None:
        if not files.exists(location):
            return
        holder = json.loads(files.read_bytes(location))
        dead = holder["host"] == identity["host"] and not psutil.pid_exists(holder["process"])
        expired = time.time() - holder["renewed"] > LEASE_SECONDS
        if holder["token"] != identity["token"] and not dead and not expired:
            raise _busy(workspace, f" (process {holder['process']} on {holder['host']})")

    refuse_if_taken()
    renew()
    time.sleep(0.5)  # if two builds start together, the one that wrote last gets the lease
    refuse_if_taken()
    heartbeat_thread = threading.Thread(target=heartbeat, daemon=True)
    heartbeat_thread.start()
    try:
        yield
    finally:
        released.set()
        heartbeat_thread.join()
        files.remove(location)
