"""Files, commits, leases and caches on each kind of remote store.

S3, Azure and Google's store are emulators. DBFS is a folder in the place of its mount. HDFS is a
folder behind the errors that libhdfs gives.
"""

import contextlib
import errno
import json
import os
import socket
import time
from unittest import mock

import pytest
from pyarrow import fs

from emulators import azure_server, gcs_server, s3_server
from phrasemill import UserError
from phrasemill.formats import files, stores
from phrasemill.formats.corpus.names import expand
from phrasemill.formats.output import open_result
from phrasemill.workspace import Workspace, commit, lock
from phrasemill.workspace.caches import cached
from phrasemill.workspace.lock import LEASE_SECONDS, build_lock

pytestmark = pytest.mark.slow


class Hdfs:
    def __init__(self, folder):
        self.local = fs.SubTreeFileSystem(str(folder), fs.LocalFileSystem())

    def get_file_info(self, what):
        if isinstance(what, str):
            return self.local.get_file_info(what[1:])
        found = self.local.get_file_info(fs.FileSelector(what.base_dir[1:], True, what.recursive))
        return [fs.FileInfo(f"/{e.path}", e.type, size=e.size, mtime_ns=e.mtime_ns) for e in found]

    def open_input_file(self, path):
        return self.local.open_input_file(path[1:])

    def open_output_stream(self, path, compression):
        self.local.create_dir(path[1:].rpartition("/")[0])
        return self.local.open_output_stream(path[1:], compression)

    def delete_file(self, path):
        if not self.get_file_info(path).is_file:
            raise OSError(errno.EIO, "HDFS delete failed")
        self.local.delete_file(path[1:])

    def delete_dir(self, path):
        self.local.delete_dir(path[1:])

    def move(self, old, new):
        assert self.get_file_info(new).type != fs.FileType.Directory, "it would move into it"
        self.local.move(old[1:], new[1:])


@contextlib.contextmanager
def hdfs(folder):
    stores.connect.cache_clear()
    with mock.patch.object(fs, "HadoopFileSystem", lambda host, port: Hdfs(folder)):
        yield "hdfs:"


@contextlib.contextmanager
def dbfs(folder):
    with mock.patch.object(stores, "DBFS_MOUNT", str(folder)):
        yield "dbfs:"


@pytest.fixture(scope="module", params=["s3", "azure", "gcs", "hdfs", "dbfs"])
def bucket(request, tmp_path_factory):
    folder = tmp_path_factory.mktemp("store")
    servers = {"s3": s3_server(), "azure": azure_server(), "gcs": gcs_server()}
    with (servers | {"hdfs": hdfs(folder), "dbfs": dbfs(folder)})[request.param] as uri:
        yield uri


@pytest.fixture
def folder(bucket, request, tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))
    monkeypatch.setattr(lock, "_SETTLE_SECONDS", 0)
    return files.absolute(f"{bucket}/{request.node.originalname}")


@pytest.fixture
def remote(toy, folder):
    toy.path, toy.workspace = folder, Workspace(folder)
    return toy


def leave_lease(workspace, **holder):
    lease = {"host": "another", "process": 2**22 + 1, "token": "", "renewed": time.time()}
    files.write_atomically(f"{workspace}/_lease.json", json.dumps(lease | holder).encode())


def test_nested_inputs_are_found_without_folder_markers(folder):
    names = [f"{folder}/{name}" for name in ("a.tmx", "new/2020/b.tmx", "old/c.tmx")]
    for name in names:
        files.write_atomically(name, b"<tmx/>")
    assert expand(folder) == sorted(expand(f"{folder}/**/*.tmx")) == names
    assert expand(f"{folder}/*/?.tmx") == names[2:]
    assert expand(folder[:-1] + "*") == names
    files.remove(f"{folder}/new")
    files.remove(f"{folder}/new")
    assert expand(folder) == names[::2]


def test_a_committed_table_is_read_before_it_is_in_place(remote, monkeypatch):
    def cut_short(workspace, manifest):
        files.remove(workspace.path(manifest.table))
        raise OSError("the connection was lost")

    remote.build()
    remote.text.write_text("new")
    with monkeypatch.context() as patch:
        patch.setattr(commit, "_publish", cut_short)
        with pytest.raises(OSError, match="connection was lost"):
            remote.build()
    assert remote.read(remote.words) == ["new"]
    assert list(remote.build()) == ["short"]
    assert remote.workspace.parts(remote.words) == list(files.listing(f"{remote.path}/words"))
    assert not files.exists(f"{remote.path}/_staging")


def test_a_failed_export_leaves_the_earlier_one(folder):
    with open_result(f"{folder}/out.txt") as file:
        file.write(b"old")
    with pytest.raises(KeyboardInterrupt), open_result(f"{folder}/out.txt") as file:
        file.write(b"new")
        raise KeyboardInterrupt
    assert [files.read_bytes(path) for path in files.listing(folder)] == [b"old"]


def test_a_lease_is_respected_until_it_is_stale(remote):
    with build_lock(remote.path), pytest.raises(UserError, match="another build is running"):
        remote.build()
    leave_lease(remote.path)
    with pytest.raises(UserError, match="on another"):
        remote.build()
    leave_lease(remote.path, renewed=time.time() - LEASE_SECONDS - 1)
    assert list(remote.build("words")) == ["words"]
    leave_lease(remote.path, host=socket.gethostname())
    assert list(remote.build()) == ["short"]


def test_an_empty_lease_expires(folder, monkeypatch):
    files.write_atomically(f"{folder}/_lease.json", b"")
    with pytest.raises(UserError, match="another build is running"), build_lock(folder):
        pass
    later = time.time() + LEASE_SECONDS + 5
    monkeypatch.setattr(lock, "time", mock.Mock(time=lambda: later))
    with build_lock(folder) as confirm:
        confirm()
    assert not files.exists(f"{folder}/_lease.json")


def test_a_build_that_has_lost_its_lease_changes_nothing_more(remote):
    def take_over():
        leave_lease(remote.path, token="successor")
        files.write_atomically(f"{remote.path}/_staging/successor/part", b"rows")

    remote.during_words = take_over
    with pytest.raises(UserError, match=r"has lost .* to another"):
        remote.build()
    assert not remote.workspace.has(remote.words)
    assert files.exists(f"{remote.path}/_staging/successor/part")
    assert b"successor" in files.read_bytes(f"{remote.path}/_lease.json")


def test_only_ones_own_lease_is_renewed(folder):
    lease, location = lock._Lease(folder), f"{folder}/_lease.json"
    with lease.held():
        before = files.read_bytes(location)
        lease._confirm(renew=True)
        assert files.read_bytes(location) != before
        leave_lease(folder, token="successor")
        with pytest.raises(lock.LostLeaseError):
            lease._confirm(renew=True)
    assert b"successor" in files.read_bytes(location)


def test_the_index_of_a_replaced_table_leaves_the_cache(remote, tmp_path, monkeypatch):
    def index():
        def build(folder):
            (folder / "index").touch()

        return cached(remote.workspace, "x", [remote.words], build, lambda f: os.listdir(f) and f)

    remote.build("words")
    old = index()
    remote.text.write_text("new")
    with monkeypatch.context() as patch:
        patch.setenv("XDG_CACHE_HOME", str(tmp_path / "another machine"))
        remote.build("words")
    assert old.exists()
    assert index().exists()
    assert not old.exists()
