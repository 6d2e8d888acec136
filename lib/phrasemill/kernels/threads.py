"""Runs a function on several threads and returns the results in input order."""

import os
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from typing import TypeVar

from phrasemill.errors import UserError

Item = TypeVar("Item")
Result = TypeVar("Result")


def thread_count(threads: int | None) -> int:
    """The requested number of threads; by default, one for each core available to the process."""
    if threads is None:
        cores = os.sched_getaffinity(0) if hasattr(os, "sched_getaffinity") else None
        return len(cores) if cores else os.cpu_count() or 1
    if threads < 1:
        raise UserError(f"Cannot work with {threads} threads. Ask for 1 or more.")
    return threads


def map_in_order(
    function: Callable[[Item], Result], items: Iterable[Item], threads: int | None, ahead: int = 16
) -> Iterator[Result]:
    """Like `map`, on a thread pool. Each thread computes up to `ahead` results in advance."""
    count = thread_count(threads)
    if count == 1:
        yield from map(function, items)
        return
    pending: deque[Future[Result]] = deque()
    pool = ThreadPoolExecutor(count, "decoder")
    try:
        for item in items:
            pending.append(pool.submit(function, item))
            if len(pending) >= count * ahead:
                yield pending.popleft().result()
        while pending:
            yield pending.popleft().result()
    finally:
        pool.shutdown(cancel_futures=True)
