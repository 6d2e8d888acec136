"""Opens the destination of a result: standard output, or a file that is written atomically."""

import bz2
import gzip
import lzma
import os
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from typing import Any, BinaryIO

import pyarrow as pa

from phrasemill.errors import UserError
from phrasemill.formats import files
from phrasemill.formats.locations import refuse_unknown_options

COMPRESSORS: dict[str, Callable[[Any], Any]] = {
    ".gz": lambda file: gzip.GzipFile("", "wb", 4, file, mtime=0),
    ".bz2": partial(bz2.BZ2File, mode="wb"),
    ".xz": partial(lzma.LZMAFile, mode="wb", preset=1),
    ".zst": lambda file: pa.CompressedOutputStream(file, "zstd"),
}


@contextmanager
def open_result(location: str | None) -> Iterator[BinaryIO]:
    """Open a binary stream, compressed according to the suffix. None and `-` mean stdout."""
    if location is None or location == "-":
        sys.stdout.flush()
        yield sys.stdout.buffer
        sys.stdout.buffer.flush()
        return
    location = files.absolute(location)
    if os.path.isdir(location):
        raise UserError(f"{location} is a folder. Name a file to write.")
    if os.path.exists(location) and not os.path.isfile(location):  # a device or a pipe
        with open(location, "wb") as stream:
            yield stream
        return
    compress = COMPRESSORS.get(os.path.splitext(location)[1].lower(), lambda file: file)
    location = os.path.realpath(location) if files.is_local(location) else location
    refuse_unknown_options(location)
    with files.replacing(location) as unfinished:
        try:
            file = files.open_output(unfinished)
        except OSError as error:
            raise UserError(f"{location}: cannot be written: {error}") from error
        with file, compress(file) as stream:
            yield stream
