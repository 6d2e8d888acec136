"""Shows a build's progress on stderr: as a bar on a terminal, else as periodic log lines."""

import logging
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext, suppress

from pyspark.sql import SparkSession
from rich.console import Console
from rich.progress import BarColumn, Progress, SpinnerColumn, TextColumn

log = logging.getLogger(__name__)

LOG_INTERVAL_SECONDS = 20


@contextmanager
def show_progress(
    name: str, session: Callable[[], SparkSession | None], finished: int = 0, stages: int = 1
) -> Iterator[None]:
    """`finished` of the build's `stages` are done. The bar gives each an equal share."""
    start, done = time.monotonic(), threading.Event()
    live = sys.stderr.isatty() and log.isEnabledFor(logging.INFO)
    bar = Progress(
        *(SpinnerColumn(), BarColumn(), TextColumn("{task.description}")),
        console=Console(stderr=True),
        transient=True,
        redirect_stdout=False,
    )
    title = f"{name} ({finished + 1} of {stages})"
    task = bar.add_task(title, total=stages, completed=finished)

    def watch() -> None:
        share = 0.0
        while not done.wait(0.5 if live else LOG_INTERVAL_SECONDS):
            completed, total = _task_progress(session())
            line = f"{time.monotonic() - start:.0f} s"
            if total:
                line += f", {completed} of {total} running tasks done"
                share = max(share, completed / total)
            if live:
                bar.update(task, description=f"{title}: {line}", completed=finished + share)
            else:
                log.info("%s: %s", name, line)

    watcher = threading.Thread(target=watch, daemon=True)
    with bar if live else nullcontext():
        watcher.start()
        try:
            yield
        finally:
            done.set()
            watcher.join(1)


def _task_progress(spark: SparkSession | None) -> tuple[int, int]:
    """The finished tasks of Spark's running stages, and all of them."""
    with suppress(Exception):  # a failure to show progress must not fail the build
        if spark is not None:
            tracker = spark.sparkContext.statusTracker()
            stages = list(filter(None, map(tracker.getStageInfo, tracker.getActiveStageIds())))
            return sum(s.numCompletedTasks for s in stages), sum(s.numTasks for s in stages)
    return 0, 0
