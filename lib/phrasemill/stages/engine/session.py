"""Provides a build's Spark session: a new, quiet one, or the caller's with temporary settings."""

import logging
import os
import signal
import subprocess
import sys
import tempfile
import threading
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

import psutil
from pyspark import SparkConf, SparkContext
from pyspark.sql import SparkSession

from phrasemill.errors import UserError
from phrasemill.stages.engine.java import INSTALL_JAVA, require_java
from phrasemill.stages.engine.launcher import start_jvm
from phrasemill.stages.engine.properties import LOCAL_PROPERTIES, SQL_PROPERTIES
from phrasemill.stages.engine.shipping import is_local, ship_package
from phrasemill.stages.engine.spark_versions import require_usable_java
from phrasemill.workspace.sections.spark import SparkSettings


@contextmanager
def spark_session(
    settings: SparkSettings, caller_session: SparkSession | None = None, small_input: bool = False
) -> Iterator[SparkSession]:
    """Yield a session. One that is already running is used, and left running as it was.

    `small_input` turns off the JVM's optimising compiler, which does not pay off on little data.
    """
    with ExitStack() as stack:
        if running := caller_session or SparkSession.getActiveSession():
            spark = running
        elif is_submitted():
            spark = stack.enter_context(submitted_session(settings))
        else:
            yield stack.enter_context(_own_session(settings, small_input))
            return
        with _configured(spark, settings):
            yield spark


def is_submitted() -> bool:
    """Whether `spark-submit` runs this program, and so has started the JVM and chosen a master."""
    return "PYSPARK_GATEWAY_PORT" in os.environ


@contextmanager
def submitted_session(settings: SparkSettings) -> Iterator[SparkSession]:
    """Yield the session of a program that `spark-submit` runs, and start it if there is none."""
    if SparkContext._active_spark_context is not None:
        yield SparkSession.builder.getOrCreate()
        return
    with _keeping_interrupt_handler():
        spark = SparkSession.builder.config(conf=_properties(settings)).getOrCreate()
    spark.sparkContext.setLogLevel("ERROR")
    # YARN's cluster mode allows one context in an application, and a program may build twice.
    reused = spark.sparkContext.getConf().get("spark.submit.deployMode") == "cluster"
    try:
        require_usable_java(spark)
        yield spark
    finally:
        if not reused:
            with suppress(Exception):  # an earlier error is the one to report
                spark.stop()


@contextmanager
def _keeping_interrupt_handler() -> Iterator[None]:
    """Undo pyspark's handler of Ctrl-C, which calls the JVM on the interrupted connection."""
    handler = signal.getsignal(signal.SIGINT)
    try:
        yield
    finally:
        if threading.current_thread() is threading.main_thread():
            signal.signal(signal.SIGINT, handler)


def _properties(settings: SparkSettings, defaults: dict[str, str] | None = None) -> SparkConf:
    properties = {
        "spark.app.name": "phrasemill",
        "spark.ui.showConsoleProgress": "false",
        "spark.python.sql.dataFrameDebugging.enabled": "false",
        **(defaults or {}),
        **settings.properties,
    }
    return SparkConf().setAll([(name, str(value)) for name, value in properties.items()])


def _sql_properties(context: SparkContext, settings: SparkSettings) -> dict[str, str]:
    wanted = dict(SQL_PROPERTIES)
    if settings.partitions:
        wanted["spark.sql.shuffle.partitions"] = str(settings.partitions)
    elif is_local(context.master) and not context.getConf().get("spark.sql.shuffle.partitions"):
        wanted["spark.sql.shuffle.partitions"] = str(4 * context.defaultParallelism)
    return {name: value for name, value in wanted.items() if name not in settings.properties}


@contextmanager
def _configured(spark: SparkSession, settings: SparkSettings) -> Iterator[None]:
    """Apply the build's SQL properties to a running session, and restore the old values after."""
    require_usable_java(spark)
    context = spark.sparkContext
    wanted = _sql_properties(context, settings)
    for name, value in settings.properties.items():
        if spark.conf.isModifiable(name):
            wanted[name] = str(value)
    if not is_local(context.master):
        ship_package(context)
    before = {name: spark.conf.get(name, None) for name in wanted}
    for name, value in wanted.items():
        spark.conf.set(name, value)
    try:
        yield
    finally:
        with suppress(Exception):  # the JVM may be gone, and its error is the one to report
            for name, old in before.items():
                spark.conf.unset(name) if old is None else spark.conf.set(name, old)


@contextmanager
def _own_session(settings: SparkSettings, small_input: bool) -> Iterator[SparkSession]:
    """Start a JVM that logs to a file. On exit, stop it and all its workers."""
    java = require_java()
    master = settings.master or "local[*]"
    defaults = {"spark.master": master, "spark.driver.memory": settings.memory}
    if is_local(master):
        defaults |= LOCAL_PROPERTIES
        if small_input:
            defaults["spark.driver.defaultJavaOptions"] += " -XX:TieredStopAtLevel=1"
        os.environ.setdefault("SPARK_LOCAL_IP", "127.0.0.1")
    os.environ.setdefault("PYSPARK_PYTHON", sys.executable)
    for name in ("DataFrameQueryContextLogger", "SQLQueryContextLogger", "py4j"):
        logging.getLogger(name).setLevel(logging.CRITICAL)
    conf = _properties(settings, defaults)
    descriptor, log_path = tempfile.mkstemp(prefix="phrasemill-spark-", suffix=".log")
    with open(descriptor, "wb") as output:
        earlier = psutil.Process().children(recursive=True)
        try:
            gateway = start_jvm(java, conf, output)
        except (KeyboardInterrupt, SystemExit):  # the launcher ignores Ctrl-C
            _kill(set(psutil.Process().children(recursive=True)) - set(earlier))
            os.unlink(log_path)
            raise
    if gateway is None:
        log_tail = Path(log_path).read_text(errors="replace").strip()[-600:]
        raise UserError(f"Spark's JVM did not start. {INSTALL_JAVA} It said: {log_tail}")
    context, keep_log = None, False
    try:
        with _keeping_interrupt_handler():
            context = _connect(conf, gateway, master)
        if server := getattr(context, "_accumulatorServer", None):
            # Its thread would print a traceback when the JVM dies; that is reported below.
            server.handle_error = lambda request, address: None
        if is_local(master):
            threading.Thread(target=_start_workers, args=[context], daemon=True).start()
        else:
            ship_package(context)
        # `options` take effect at the first query, whereas `conf.set` would start Spark SQL now.
        spark = SparkSession(context, options=_sql_properties(context, settings))
        require_usable_java(spark)
        yield spark
    except Exception as error:
        keep_log = not isinstance(error, UserError)
        if keep_log and _has_ended(gateway.proc):
            raise UserError(
                "Spark's JVM ended in the middle of a stage: it was killed, perhaps for lack of "
                f"memory, or it crashed (log: {log_path}). Build again: finished tables are kept."
            ) from error
        error.add_note(f"Spark's log: {log_path}")
        raise
    finally:
        _shut_down(context, gateway.proc)
        if not keep_log:
            os.unlink(log_path)


def _start_workers(context: SparkContext) -> None:
    """Start the Python workers with an empty job, while Spark SQL plans the first real one."""
    with suppress(Exception):  # a real job will fail in the same way, and report it
        context.parallelize([], 1).count()


def _has_ended(jvm: subprocess.Popen[bytes]) -> bool:
    with suppress(subprocess.TimeoutExpired):
        jvm.wait(1)  # its connections break a moment before it is gone
    return jvm.returncode is not None


def _connect(conf: SparkConf, gateway: object, master: str) -> SparkContext:
    try:
        return SparkContext(conf=conf, gateway=gateway)
    except Exception as error:
        cause = next(iter(str(getattr(error, "java_exception", error)).splitlines()), "")
        raise UserError(
            f"Spark did not start with master '{master}': {cause}. "
            "Check --master and the spark settings."
        ) from error


def _shut_down(context: SparkContext | None, jvm: subprocess.Popen[bytes]) -> None:
    processes = []
    with suppress(psutil.Error):
        processes = psutil.Process(jvm.pid).children(recursive=True)
    with suppress(Exception):
        if context is not None:
            SparkSession(context).stop()
    with suppress(Exception):
        SparkContext._gateway.shutdown()  # type: ignore[union-attr]
    # pyspark keeps its JVM until Python exits. Forget it, so that a later build can start another.
    SparkContext._gateway = SparkContext._jvm = SparkContext._active_spark_context = None
    jvm.terminate()
    try:
        jvm.wait(15)
    except subprocess.TimeoutExpired:
        jvm.kill()
    _kill(processes)


def _kill(processes: Iterable[psutil.Process]) -> None:
    for process in processes:
        with suppress(psutil.Error):
            process.kill()
