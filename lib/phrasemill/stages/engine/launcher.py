"""Starts Spark's JVM, and connects to it.

An installed Java goes through `spark-submit`. The bundled one lacks a module that `spark-submit`
asks for and that only Spark's machine learning uses, so its command is run here without that
option. This needs no shell, and nothing on the path.
"""

import os
import shlex
import subprocess
import tempfile
import time
from pathlib import Path
from typing import Any, BinaryIO

from pyspark import SparkConf
from pyspark.errors import PySparkRuntimeError
from pyspark.find_spark_home import _find_spark_home
from pyspark.java_gateway import launch_gateway
from pyspark.serializers import UTF8Deserializer, read_int

from phrasemill.stages.engine.java import Java

_MISSING_MODULE = "--add-modules=jdk.incubator.vector"


def start_jvm(java: Java, conf: SparkConf, output: BinaryIO) -> Any:
    """Return the py4j gateway, whose `proc` is the JVM; None if the JVM ended at its start."""
    if java.bundled:
        return _start_directly(java.executable, conf, output)
    try:
        return launch_gateway(conf, {"stdout": output, "stderr": output})
    except PySparkRuntimeError:
        return None


def _start_directly(java: Path, conf: SparkConf, output: BinaryIO) -> Any:
    with tempfile.TemporaryDirectory(prefix="phrasemill-jvm-") as folder:
        address = Path(folder, "address")
        environment = os.environ | {
            "JAVA_HOME": str(java.parent.parent),
            "SPARK_HOME": _find_spark_home(),
            "SPARK_SCALA_VERSION": "2.13",
            "SPARK_CONNECT_MODE": "0",
            "PYTHONHASHSEED": "0",
            "_PYSPARK_DRIVER_CONN_INFO_PATH": str(address),
        }
        if not (command := _submit_command(java, conf, environment, output)):
            return None
        # The JVM ends when its standard input closes. In its own group it gets no Ctrl-C.
        jvm = subprocess.Popen(
            command,
            env=environment,
            stdin=subprocess.PIPE,
            stdout=output,
            stderr=output,
            process_group=0,
        )
        while not address.exists():
            if jvm.poll() is not None:
                return None
            time.sleep(0.05)
        with address.open("rb") as file:
            port, secret = read_int(file), UTF8Deserializer().loads(file)
    os.environ.update(PYSPARK_GATEWAY_PORT=str(port), PYSPARK_GATEWAY_SECRET=secret)
    try:
        gateway = launch_gateway()
    finally:
        del os.environ["PYSPARK_GATEWAY_PORT"], os.environ["PYSPARK_GATEWAY_SECRET"]
    gateway.proc = jvm
    return gateway


def _submit_command(
    java: Path, conf: SparkConf, environment: dict[str, str], output: BinaryIO
) -> list[str]:
    """Ask Spark's launcher for the JVM's command, as the script `spark-class` does."""
    launcher = [str(java), "-Xmx128m", "-cp", os.path.join(environment["SPARK_HOME"], "jars", "*")]
    launcher += ["org.apache.spark.launcher.Main", "org.apache.spark.deploy.SparkSubmit"]
    launcher += [word for name, value in conf.getAll() for word in ("--conf", f"{name}={value}")]
    launcher += shlex.split(environment.get("PYSPARK_SUBMIT_ARGS", "pyspark-shell"))
    done = subprocess.run(launcher, env=environment, stdout=subprocess.PIPE, stderr=output)
    # It prints a line with a NUL, and then the command's words with a NUL after each.
    words = os.fsdecode(done.stdout).partition("\0\n")[2].split("\0")[:-1]
    return [] if done.returncode else [word for word in words if word != _MISSING_MODULE]
