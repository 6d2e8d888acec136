"""What the tests of whole processes share."""

import contextlib
import os
import socket
import subprocess
import sys
import time

import psutil

import phrasemill
from phrasemill.workspace import Workspace
from phrasemill.workspace.tables import table_named

PHRASEMILL = [sys.executable, "-m", "phrasemill"]


def wait_for(condition, what, seconds=300):
    """The condition's first true value. The limit only keeps a broken test from hanging."""
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, f"gave up waiting for {what}"
        time.sleep(0.02)
    return value


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def listening(port, host="127.0.0.1"):
    with socket.socket() as probe:
        return probe.connect_ex((host, port)) == 0


def alive(process):
    with contextlib.suppress(psutil.NoSuchProcess):
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    return False


def descendants(pid, containing=""):
    """The processes below this one that have the text in their command line."""
    found = []
    with contextlib.suppress(psutil.NoSuchProcess):
        for process in psutil.Process(pid).children(recursive=True):
            with contextlib.suppress(psutil.Error):
                if containing in " ".join(process.cmdline()):
                    found.append(process)
    return found


@contextlib.contextmanager
def started(command, env=None, **options):
    """A process that does not outlive the block, and neither do its descendants."""
    process = subprocess.Popen(list(map(str, command)), env=os.environ | (env or {}), **options)
    with process:
        try:
            yield process
        finally:
            if process.poll() is None:
                for member in [*descendants(process.pid), process]:
                    with contextlib.suppress(psutil.NoSuchProcess):
                        member.kill()


def rows_of(location, name):
    """A table's rows in a fixed order, without the input paths, which tell only where it ran."""
    table = table_named(name)
    rows = Workspace(location).read(table, [c.name for c in table.columns if c.name != "file"])
    return rows.to_pylist() if table.sorted_by else sorted(rows.to_pylist(), key=repr)


def built_tables(location):
    return [name for name, table in phrasemill.status(location).items() if table.stale is None]


def assert_same_tables(location, reference, names=None):
    for name in names or built_tables(reference):
        assert rows_of(location, name) == rows_of(reference, name), name
