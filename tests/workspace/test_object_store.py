"""The commit protocol and the lease where nothing can be renamed."""

import json
import socket
import time

import pytest

from helpers import s3_server
from phrasemill import UserError
from phrasemill.formats import files
from phrasemill.workspace import Workspace, commit
from phrasemill.workspace.lock import LEASE_SECONDS, build_lock


@pytest.fixture(scope="module")
def server():
    pytest.importorskip("moto")
    with s3_server():
        yield


@pytest.fixture
def remote(toy, server, request):
    toy.path = f"s3://mill/{request.node.originalname}"
    toy.workspace = Workspace(toy.path)
    return toy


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


def test_a_lease_is_respected_until_it_is_stale(remote):
    def leave_lease(**holder):
        lease = {"host": "another", "process": 2**22 + 1, "token": "", "renewed": time.time()}
        files.write_atomically(f"{remote.path}/_lease.json", json.dumps(lease | holder).encode())

    with build_lock(remote.path), pytest.raises(UserError, match="another build is running"):
        remote.build()
    leave_lease()
    with pytest.raises(UserError, match="on another"):
        remote.build()
    leave_lease(renewed=time.time() - LEASE_SECONDS - 1)
    assert list(remote.build("words")) == ["words"]
    leave_lease(host=socket.gethostname())
    assert list(remote.build()) == ["short"]
