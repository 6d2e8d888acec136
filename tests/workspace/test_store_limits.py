"""What one store alone gets wrong."""

import os
import sys
from unittest import mock

import pytest

import phrasemill
from emulators import azure_server, s3_server
from helpers import free_port, started
from phrasemill.formats import files, stores
from phrasemill.formats.output import open_result
from phrasemill.workspace import Workspace

pytestmark = pytest.mark.slow

KILLED_IN_A_WRITE = """
import os, sys
from phrasemill.formats import files

def open_and_die(location, open_output=files.open_output):
    file = open_output(location)
    os._exit(9)

files.open_output = open_and_die
files.write_atomically(sys.argv[1], b"new")
"""


def test_a_kill_in_a_write_leaves_the_old_blob_on_azure():
    with azure_server() as bucket:
        files.write_atomically(f"{bucket}/manifest.json", b"old")
        with started(
            [sys.executable, "-c", KILLED_IN_A_WRITE, f"{bucket}/manifest.json"]
        ) as writer:
            assert writer.wait() == 9
        assert files.read_bytes("wasbs://mill@test.blob.core.windows.net/manifest.json") == b"old"


def test_what_s3_cannot_copy_in_one_call_is_still_committed_and_exported(toy, monkeypatch):
    class SmallCopies:
        def __init__(self, system):
            self.system = system

        def __getattr__(self, name):
            return getattr(self.system, name)

        def copy_file(self, old, new):
            if self.system.get_file_info(old).size > 100:
                raise OSError("The specified copy source is larger than the maximum allowable size")
            self.system.copy_file(old, new)

        move = None

    with s3_server() as bucket:
        system, root = stores.connect("s3", "mill", "")
        monkeypatch.setattr(stores, "connect", lambda *_: (SmallCopies(system), root))
        monkeypatch.setattr(files, "MAX_S3_COPY_BYTES", 100)
        toy.path = f"{bucket}/work"
        toy.build("words")
        assert Workspace(toy.path).parts(toy.words)[0].startswith(f"{bucket}/work/words/")
        with open_result(f"{bucket}/export/large") as file:
            file.write(bytes(1000))
        assert list(map(files.read_bytes, files.listing(f"{bucket}/export"))) == [bytes(1000)]


def test_the_options_of_a_uri_choose_the_server(toy, monkeypatch):
    with s3_server() as bucket:
        endpoint = os.environ["AWS_ENDPOINT_URL"]
        toy.path = f"{bucket}/work?endpoint_override={endpoint}&region=us-east-1"
        with mock.patch.dict(os.environ, AWS_ENDPOINT_URL=f"http://127.0.0.1:{free_port()}"):
            toy.build("words")
            found = phrasemill.Query(toy.path).sql("SELECT word FROM words WHERE word < 't'")
        assert found["word"].to_list() == ["a", "seventeen"]
        assert list(files.listing(bucket)) == [f"{bucket}/work"]
