"""Shows how far a stage is, and the time left: as a bar on a terminal, else as log lines.

Spark knows how far its running job is. A stage with several long jobs says what share of its time
each takes, so that its bar fills once and evenly:

    with progress.part(0.2):
        ...  # the first job
    for step in progress.in_parts(steps):  # they share the other 0.8
        ...
"""

import logging
import sys
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, nullcontext, suppress
from contextvars import ContextVar
from typing import TypeVar

from pyspark.sql import SparkSession
from rich.console import Console
from rich.progress import BarColumn, Progress, SpinnerColumn, TextColumn

log = logging.getLogger(__name__)

T = TypeVar("T")

LOG_INTERVAL_SECONDS = 20
_LEAST_SHARE_TO_EXTRAPOLATE = 0.05
_SHARE_OF_A_JOB = 0.9
"""A job is taken to fill this much of what is left of its part, since another may follow."""


class StageProgress:
    """The share of a stage that is done. It never falls."""

    def __init__(self) -> None:
        self.done = 0.0
        self.start, self.end = 0.0, 1.0
        """The bounds of the innermost part."""
        self._job: int | None = None
        self._before_job = 0.0

    def reach(self, share: float) -> None:
        self.done = max(self.done, min(share, self.end))

    def follow_job(self, job: int, share: float) -> None:
        if job != self._job:
            self._job, self._before_job = job, self.done
        self.reach(self._before_job + (self.end - self._before_job) * _SHARE_OF_A_JOB * share)


_running: ContextVar[StageProgress | None] = ContextVar("progress", default=None)


@contextmanager
def part(share: float) -> Iterator[None]:
    """Declare that the block takes this share of the time of the part or stage around it."""
    progress = _running.get() or StageProgress()
    outer = progress.start, progress.end
    progress.start = progress.done
    progress.end = min(progress.done + share * (outer[1] - outer[0]), outer[1])
    try:
        yield
        progress.reach(progress.end)
    finally:
        progress.start, progress.end = outer


def in_parts(items: Sequence[T], weights: Sequence[float] | None = None) -> Iterator[T]:
    """Yield each item within a part. Together they fill what is left of the part around them."""
    progress = _running.get() or StageProgress()
    weights = weights or [1.0] * len(items)
    left = (progress.end - progress.done) / (progress.end - progress.start or 1)
    for item, weight in zip(items, weights, strict=True):
        with part(left * weight / (sum(weights) or 1)):
            yield item


def describe(share: float, seconds: float) -> str:
    text = f"{share:.0%} after {_duration(seconds)}"
    if share < _LEAST_SHARE_TO_EXTRAPOLATE or seconds < 5:
        return text
    return f"{text}, about {_duration(seconds * (1 - share) / share)} left"


@contextmanager
def show_progress(
    name: str, session: Callable[[], SparkSession | None], finished: int = 0, stages: int = 1
) -> Iterator[None]:
    """Show the progress of one stage. `finished` of the build's `stages` came before it."""
    start, done, progress = time.monotonic(), threading.Event(), StageProgress()
    live = sys.stderr.isatty() and log.isEnabledFor(logging.INFO)
    bar = Progress(
        *(SpinnerColumn(), BarColumn(), TextColumn("{task.description}")),
        console=Console(stderr=True),
        transient=True,
        redirect_stdout=False,
    )
    title = f"{name} ({finished + 1} of {stages})"
    task = bar.add_task(title, total=1)

    def watch() -> None:
        while not done.wait(0.5 if live else LOG_INTERVAL_SECONDS):
            if job := _running_job(session()):
                progress.follow_job(*job)
            line = f"{title}: {describe(progress.done, time.monotonic() - start)}"
            bar.update(task, description=line, completed=progress.done) if live else log.info(line)

    watcher, token = threading.Thread(target=watch, daemon=True), _running.set(progress)
    with bar if live else nullcontext():
        watcher.start()
        try:
            yield
        finally:
            _running.reset(token)
            done.set()
            watcher.join(1)


def _duration(seconds: float) -> str:
    if seconds < 100:
        return f"{seconds:.0f} s"
    minutes = round(seconds / 60)
    return f"{minutes} min" if minutes < 100 else f"{minutes // 60} h {minutes % 60} min"


def _running_job(spark: SparkSession | None) -> tuple[int, float] | None:
    """The number of Spark's newest running job, and the mean share done of that job's stages."""
    with suppress(Exception):  # a failure to show progress must not fail the build
        if spark is not None:
            tracker = spark.sparkContext.statusTracker()
            job = tracker.getJobInfo(max(tracker.getActiveJobsIds()))
            if job and (stages := list(filter(None, map(tracker.getStageInfo, job.stageIds)))):
                shares = [stage.numCompletedTasks / max(stage.numTasks, 1) for stage in stages]
                return job.jobId, sum(shares) / len(shares)
    return None
