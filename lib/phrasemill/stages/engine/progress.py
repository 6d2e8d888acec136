"""Shows a running stage's progress on stderr: live on a terminal, else as periodic log lines."""

import logging
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext, suppress

from pyspark.sql import SparkSession
from rich.console import Console

log = logging.getLogger(__name__)

LOG_INTERVAL_SECONDS = 20


@contextmanager
def show_progress(name: str, session: Callable[[], SparkSession | None]) -> Iterator[None]:
    start, done = time.monotonic(), threading.Event()
    live = sys.stderr.isatty() and log.isEnabledFor(logging.INFO)
    status = Console(stderr=True).status(name) if live else None

    def watch() -> None:
        while not done.wait(0.5 if live else LOG_INTERVAL_SECONDS):
            line = f"{name}: {time.monotonic() - start:.0f} s{_task_progress(session())}"
            status.update(line) if status else log.info(line)

    watcher = threading.Thread(target=watch, daemon=True)
    with status or nullcontext():
        watcher.start()
        try:
            yield
        finally:
            done.set()
            watcher.join(1)


def _task_progress(spark: SparkSession | None) -> str:
    with suppress(Exception):  # a failure to show progress must not fail the build
        if spark is not None:
            tracker = spark.sparkContext.statusTracker()
            active = [tracker.getStageInfo(stage) for stage in tracker.getActiveStageIds()]
            if total := sum(stage.numTasks for stage in active if stage):
                done = sum(stage.numCompletedTasks for stage in active if stage)
                return f", {done} of {total} running tasks done"
    return ""
