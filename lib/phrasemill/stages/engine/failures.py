"""Turns an exception that has passed through Spark into a `UserError` where the user can act."""

import errno
import re
from contextlib import suppress

from py4j.protocol import Py4JJavaError
from pyspark.errors.exceptions.captured import CapturedException

from phrasemill.errors import UserError

_WORKER_ERROR = re.compile(
    r"^phrasemill\.[\w.]+Error: (.*?)(?:\n\s*\n|\n\s+at |\Z)", re.DOTALL | re.MULTILINE
)


def explain_failure(error: Exception, workspace: str) -> Exception:
    """The `UserError` behind this error, or else an error that is printable without the JVM."""
    if user_error := as_user_error(error, workspace):
        return user_error
    if isinstance(error, CapturedException | Py4JJavaError):
        with suppress(Exception):
            return RuntimeError(f"a Spark job failed: {error}")
    return error


def as_user_error(error: Exception, workspace: str) -> UserError | None:
    """Recognise a worker's `UserError`, a full disk, a full heap or a denied permission."""
    if isinstance(error, UserError):
        return error
    try:
        text = str(error)
    except Exception:  # a Java error asks its JVM for the text, and the JVM may be gone
        text = ""
    if raised := _WORKER_ERROR.findall(text):
        return UserError(raised[-1].strip())
    if getattr(error, "errno", None) == errno.ENOSPC or "No space left on device" in text:
        return UserError(
            f"the disk is full, under {workspace} or under Spark's local folder (spark.local.dir, "
            "by default the temporary folder). Free some space and build again: finished tables "
            "are kept."
        )
    if "OutOfMemoryError" in text:
        return UserError(
            "Spark ran out of memory. Raise spark.memory or spark.partitions, for example "
            "--set spark.memory=8g, and build again: finished tables are kept."
        )
    if isinstance(error, PermissionError):
        return UserError(f"{error.filename or workspace}: permission denied.")
    return None
