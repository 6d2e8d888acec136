"""A standalone Spark cluster on loopback: a master and two workers, each a process of its own."""

import contextlib
import json
import shutil
import subprocess
import sys
import sysconfig
import urllib.error
import urllib.request
import venv
from pathlib import Path
from typing import NamedTuple

import pyspark
import pytest

from helpers import free_port, listening, s3_server, started, wait_for
from phrasemill.stages.engine.java import require_java

SPARK_HOME = Path(pyspark.__file__).parent
ROOT = Path(__file__).parents[2]


class Cluster(NamedTuple):
    submit: list
    environment: dict
    workers: list
    private: Path
    """The driver's own disk."""
    hidden: bool
    """Whether the workers find that folder empty, which needs the right to mount."""

    def start(self, job, *arguments):
        command = [*self.submit, ROOT / "jobs" / f"{job}.py", *arguments]
        # spark-submit passes on the program's standard error as its own standard output.
        output = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT, "text": True}
        return started(command, self.environment, **output)


def executor_python(folder):
    """An interpreter with our dependencies, but without Phrasemill."""
    venv.create(folder, symlinks=True)
    packages = sysconfig.get_path("purelib", "venv", {"base": str(folder)})
    # The .pth files of a folder that is added this way are not read, so the checkout stays out.
    Path(packages, "dependencies.pth").write_text(sysconfig.get_path("purelib"))
    python = folder / "bin" / "python"
    probe = subprocess.run([python, "-c", "import phrasemill"], capture_output=True, cwd=folder)
    assert b"No module named 'phrasemill'" in probe.stderr
    return python


def hiding(folder):
    """A prefix for commands that must find this folder empty."""
    script = 'mount -t tmpfs none "$0" && exec "$@"'
    prefix = ["unshare", "--mount", "sh", "-c", script, folder]
    if shutil.which("unshare") and not subprocess.run([*prefix, "true"]).returncode:
        return prefix
    return []


@pytest.fixture(scope="session")
def cluster(tmp_path_factory):
    if require_java().bundled:
        pytest.skip("Spark's own scripts need an installed Java")
    home = tmp_path_factory.mktemp("cluster")
    private = home / "driver"
    private.mkdir()
    port, status_port = free_port(), free_port()
    master = f"spark://127.0.0.1:{port}"
    quick = "-XX:TieredStopAtLevel=1"
    with contextlib.ExitStack() as stack:
        environment = stack.enter_context(s3_server()) | {
            "SPARK_HOME": str(SPARK_HOME),
            "SPARK_LOCAL_IP": "127.0.0.1",
            "SPARK_DAEMON_JAVA_OPTS": f"{quick} -Dspark.master.rest.enabled=false",
            "PYSPARK_PYTHON": str(executor_python(home / "python")),
            "PYSPARK_DRIVER_PYTHON": sys.executable,
            # Kernels that the executors compile are kept from run to run.
            "XDG_CACHE_HOME": str(ROOT / "build/cluster-cache"),
        }

        def daemon(name, role, *arguments, prefix=()):
            folder = home / name
            folder.mkdir()
            command = [*prefix, SPARK_HOME / "bin/spark-class", f"org.apache.spark.deploy.{role}"]
            log = stack.enter_context((folder / "log").open("w"))
            own = environment | {"SPARK_LOCAL_DIRS": str(folder), "PYTHONPATH": ""}
            arguments = ["--host", "127.0.0.1", *arguments]
            process = started([*command, *arguments], own, cwd=folder, stdout=log, stderr=log)
            return stack.enter_context(process)

        def registered():
            direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
            with (
                contextlib.suppress(urllib.error.HTTPError),  # it listens before it has its pages
                direct.open(f"http://127.0.0.1:{status_port}/json/") as answer,
            ):
                return json.load(answer)["aliveworkers"]

        daemon("master", "master.Master", "--port", port, "--webui-port", status_port)
        wait_for(lambda: listening(status_port), "the master")
        size = ["--cores", 1, "--memory", "2g", "--webui-port", 0]
        workers = [
            daemon(
                name,
                "worker.Worker",
                *[*size, "--work-dir", home / name / "work", master],
                prefix=hiding(private),
            )
            for name in ("first", "second")
        ]
        wait_for(lambda: registered() == 2, "the workers")
        properties = {
            "spark.driver.host": "127.0.0.1",
            "spark.driver.memory": "1g",
            "spark.executor.cores": 1,
            "spark.executor.memory": "1g",
            "spark.ui.enabled": "false",
            "spark.sql.shuffle.partitions": 3,
            "spark.driver.extraJavaOptions": quick,
            "spark.executor.extraJavaOptions": quick,
        }
        submit = [SPARK_HOME / "bin/spark-submit", "--master", master]
        submit += ["--properties-file", ROOT / "conf/spark-cluster.conf"]
        submit += [
            word for pair in properties.items() for word in ("--conf", "{}={}".format(*pair))
        ]
        yield Cluster(submit, environment, workers, private, bool(hiding(private)))
