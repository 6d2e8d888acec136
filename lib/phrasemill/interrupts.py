"""Makes Ctrl-C and SIGTERM end a piece of work with their own exception, wherever they land.

A signal's exception is raised in whatever code is running, and libraries lose it. py4j answers it
by closing connections to the JVM, which can break the next call, made while pyspark unwinds, or
collide with another thread. numba makes it a `SystemError`, and Python drops it in a finaliser.
"""

import signal
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from types import FrameType
from typing import Any

_RESEND_SECONDS = 0.05


@contextmanager
def keeping_interrupts() -> Iterator[None]:
    """Leave the block with the exception of a signal that arrived, not with a consequence of it."""
    if threading.current_thread() is not threading.main_thread():  # it receives no signals
        yield
        return
    handlers: dict[int, Any] = {
        number: handler
        for number in (signal.SIGINT, signal.SIGTERM)
        if callable(handler := signal.getsignal(number))
    }
    raised: dict[BaseException, int] = {}
    timers: list[threading.Timer] = []
    report_dropped = sys.unraisablehook

    def record(number: int, frame: FrameType | None) -> None:
        try:
            handlers[number](number, frame)
        except BaseException as interrupt:
            raised[interrupt] = number
            raise

    def resend_dropped(dropped: Any) -> None:
        if dropped.exc_value not in raised:
            report_dropped(dropped)
            return
        timers.append(threading.Timer(_RESEND_SECONDS, _send, [raised[dropped.exc_value]]))
        timers[-1].start()

    try:
        sys.unraisablehook = resend_dropped
        for number in handlers:
            signal.signal(number, record)
        yield
    except Exception:
        if not raised:
            raise
    finally:
        for timer in timers:
            timer.cancel()
        sys.unraisablehook = report_dropped
        for number, handler in handlers.items():
            signal.signal(number, handler)
    if raised:
        raise next(iter(raised)) from None


def _send(number: int) -> None:
    """Signal the main thread, which also wakes it from a blocking call."""
    if hasattr(signal, "pthread_kill"):
        signal.pthread_kill(threading.main_thread().ident or 0, number)
    else:
        signal.raise_signal(number)
