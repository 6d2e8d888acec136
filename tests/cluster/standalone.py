"""A standalone Spark cluster: a master beside the driver and the S3 server, and two workers."""

import contextlib
import json
import os
import re
import shutil
import subprocess
import sys
import sysconfig
import urllib.error
import urllib.request
import venv
from pathlib import Path
from typing import NamedTuple

import pytest

import phrasemill
from cluster.hosts import hosts
from emulators import s3_server
from helpers import free_port, listening, started, wait_for
from phrasemill.stages.engine.java import require_java

ROOT = Path(__file__).parents[2]
QUICK_JVM = "-XX:TieredStopAtLevel=1"
SITE_DEFAULTS = {
    "spark.ui.enabled": "false",
    "spark.eventLog.enabled": "true",
    "spark.eventLog.compress": "false",
    "spark.eventLog.rolling.enabled": "false",
    "spark.driver.extraJavaOptions": QUICK_JVM,
    "spark.executor.extraJavaOptions": QUICK_JVM,
    "spark.network.timeout": "600s",  # the machine may be busy
    "spark.worker.timeout": 600,
    "spark.speculation": "true",
    "spark.speculation.quantile": 0.5,
    "spark.speculation.multiplier": 1.5,
    "spark.speculation.minTaskRuntime": "1s",
    "spark.speculation.efficiency.enabled": "false",
}
SIZES = {
    "spark.driver.memory": "1g",
    "spark.executor.cores": 1,
    "spark.executor.memory": "1g",
    "spark.sql.shuffle.partitions": 3,
    "spark.cores.max": 2,
}


class Cluster(NamedTuple):
    home: Path
    environment: dict
    workers: list
    separate: bool
    """Whether each worker is a host of its own, which cannot see the driver's files."""

    def start(self, job, *arguments):
        """Submit a job as the manual says."""
        recommended = re.search(r"spark-submit (\$\(.*?\))", (ROOT / "docs/cluster.md").read_text())
        command = ["sh", "-c", f'exec "$SPARK_HOME/bin/spark-submit" {recommended[1]} "$@"', "sh"]
        command += [word for name, value in SIZES.items() for word in ("--conf", f"{name}={value}")]
        # spark-submit passes on the program's standard error as its own standard output.
        output = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT, "text": True}
        command += [f"jobs/{job}.py", *arguments]
        return started(command, self.environment, cwd=ROOT, **output)

    def run(self, job, *arguments, on_line=lambda line: None):
        """Return what the job printed."""
        said = []
        with self.start(job, *arguments) as process:
            for line in process.stdout:
                print(line, end="")
                said.append(line)
                on_line(line)
            assert process.wait() == 0
        return "".join(said)

    def events(self, kind):
        """The events of this kind in the log of the latest job."""
        with max((self.home / "events").glob("app-*")).open() as log:
            return [json.loads(line) for line in log if f'"SparkListener{kind}"' in line[:80]]


def _executor_python(folder):
    """An interpreter with our dependencies, but without Phrasemill."""
    venv.create(folder, symlinks=True)
    packages = sysconfig.get_path("purelib", "venv", {"base": str(folder)})
    # The .pth files of a folder that is added this way are not read, so the checkout stays out.
    Path(packages, "dependencies.pth").write_text(sysconfig.get_path("purelib"))
    python = folder / "bin" / "python"
    command, bare = [python, "-c", "import phrasemill"], os.environ | {"PYTHONPATH": ""}
    probe = subprocess.run(command, capture_output=True, cwd=folder, env=bare)
    assert b"No module named 'phrasemill'" in probe.stderr
    return python


def _cache_with_kernels(folder):
    """A cache with the kernels that local builds have compiled, which saves minutes."""
    for kernels in Path(phrasemill.__file__).parent.glob("**/__pycache__/phrasemill.*/"):
        shutil.copytree(kernels, folder / "phrasemill/kernels" / kernels.name)
    return folder


def _alive_workers(address, port):
    direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    with (
        contextlib.suppress(urllib.error.HTTPError),  # it listens before it has its pages
        direct.open(f"http://{address}:{port}/json/") as answer,
    ):
        return json.load(answer)["aliveworkers"]


@contextlib.contextmanager
def standalone_cluster(spark_home, home, private):
    """`private` is a folder on the driver's own disk."""
    if require_java().bundled:
        pytest.skip("Spark's own scripts need an installed Java")
    with contextlib.ExitStack() as stack:
        head, *others = stack.enter_context(hosts(2, private))
        stack.enter_context(s3_server(head.address))
        port, status_port = free_port(), free_port()
        master = f"spark://{head.address}:{port}"
        for name in ("conf", "events"):
            (home / name).mkdir()
        site = SITE_DEFAULTS | {"spark.master": master, "spark.eventLog.dir": home / "events"}
        lines = [f"{name} {value}\n" for name, value in site.items()]
        (home / "conf/spark-defaults.conf").write_text("".join(lines))
        shared = {
            "SPARK_HOME": str(spark_home),
            "SPARK_CONF_DIR": str(home / "conf"),
            "SPARK_DAEMON_JAVA_OPTS": f"{QUICK_JVM} -Dspark.master.rest.enabled=false",
            "PYSPARK_PYTHON": str(_executor_python(home / "python")),
            "PYSPARK_DRIVER_PYTHON": sys.executable,
        }
        cache = {"XDG_CACHE_HOME": str(_cache_with_kernels(home / "cache"))}

        def environment(host):
            return shared | dict.fromkeys(["SPARK_LOCAL_IP", "SPARK_LOCAL_HOSTNAME"], host.address)

        def daemon(host, name, role, *arguments):
            folder = home / name
            folder.mkdir()
            command = [spark_home / "bin/spark-class", f"org.apache.spark.deploy.{role}"]
            command = [*host.prefix, *command, "--host", host.address, *arguments]
            log = stack.enter_context((folder / "log").open("w"))
            own = environment(host) | cache | {"SPARK_LOCAL_DIRS": str(folder), "PYTHONPATH": ""}
            return stack.enter_context(started(command, own, cwd=folder, stdout=log, stderr=log))

        daemon(head, "master", "master.Master", "--port", port, "--webui-port", status_port)
        wait_for(lambda: listening(status_port, head.address), "the master")
        size = ["--cores", 1, "--memory", "2g", "--webui-port", 0]
        workers = [
            daemon(host, name, "worker.Worker", *size, "--work-dir", home / name / "work", master)
            for host, name in zip(others, ("first", "second"), strict=True)
        ]
        wait_for(lambda: _alive_workers(head.address, status_port) == 2, "the workers")
        yield Cluster(home, environment(head), workers, bool(others[0].prefix))
