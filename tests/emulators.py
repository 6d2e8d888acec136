"""Emulators of S3, Azure and Google Cloud Storage. Each yields the URI of an empty bucket.

Every client is given its emulator's address and dummy credentials, so that none looks for a
metadata service or reaches a real store.
"""

import base64
import contextlib
import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path
from unittest import mock

import pytest
from pyarrow import fs

from helpers import free_port, listening, started, wait_for
from phrasemill.formats import files, stores

LOOPBACK = "127.0.0.1"
AZURITE = Path(__file__).parents[1] / "build/azurite/node_modules/.bin/azurite-blob"


@contextlib.contextmanager
def _serving(command, host, port, variables):
    variables = variables | dict.fromkeys(["NO_PROXY", "no_proxy"], f"{LOOPBACK},{host}")
    with (
        mock.patch.dict(os.environ, variables),
        tempfile.TemporaryDirectory() as folder,
        open(f"{folder}/log", "w") as log,
        started(command, cwd=folder, stdout=log, stderr=subprocess.STDOUT) as server,
    ):
        wait_for(lambda: listening(port, host) or server.poll() is not None, "the emulator")
        assert server.poll() is None, Path(log.name).read_text()
        stores.connect.cache_clear()  # an earlier server had another port
        yield


@contextlib.contextmanager
def s3_server(host=LOOPBACK):
    pytest.importorskip("moto")
    port = free_port()
    endpoint = f"http://{host}:{port}"
    variables = {
        "AWS_ENDPOINT_URL": endpoint,
        "AWS_ACCESS_KEY_ID": "test",
        "AWS_SECRET_ACCESS_KEY": "test",
        "AWS_REGION": "us-east-1",
        "AWS_EC2_METADATA_DISABLED": "true",
    }
    command = [sys.executable, "-m", "moto.server", "-H", host, "-p", port]
    with _serving(command, host, port, variables):
        store = fs.S3FileSystem(
            endpoint_override=endpoint, region="us-east-1", allow_bucket_creation=True
        )
        store.create_dir("mill")
        yield "s3://mill"


@contextlib.contextmanager
def azure_server():
    if not (AZURITE.exists() and shutil.which("node")):
        pytest.skip("Azurite is not installed: make azurite")
    port, key = free_port(), base64.b64encode(b"test").decode()
    endpoint = f"http://{LOOPBACK}:{port}/test"
    variables = {
        "AZURITE_ACCOUNTS": f"test:{key}",
        "AZURE_STORAGE_CONNECTION_STRING": f"AccountName=test;AccountKey={key};"
        f"BlobEndpoint={endpoint}",
    }
    command = [AZURITE, "--blobHost", LOOPBACK, "--blobPort", port, "--disableTelemetry"]
    command += ["--inMemoryPersistence", "--skipApiVersionCheck", "--silent"]
    with _serving(command, LOOPBACK, port, variables):
        system, container = files.resolve("abfs://mill")
        system.create_dir(container)
        yield "abfs://mill"


@contextlib.contextmanager
def gcs_server():
    pytest.importorskip("gcp_storage_emulator")
    port = free_port()
    address = f"{LOOPBACK}:{port}"
    variables = {
        "CLOUD_STORAGE_EMULATOR_ENDPOINT": f"http://{address}",
        "GCE_METADATA_ROOT": address,
        "NO_GCE_CHECK": "true",
    }
    command = [sys.executable, "-m", "gcp_storage_emulator", "start", "-H", LOOPBACK]
    command += ["--port", port, "--in-memory", "--quiet", "--default-bucket", "mill"]
    with _serving(command, LOOPBACK, port, variables):
        options = f"endpoint_override={address}&scheme=http&retry_limit_seconds=20"
        yield files.absolute(f"gs://anonymous@mill?{options}")
