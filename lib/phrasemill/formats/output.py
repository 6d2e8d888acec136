"""Opens the destination of a result: standard output, or a file that is written atomically."""

import bz2
import lzma
import os
import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from functools import partial
from typing import Any, BinaryIO, TypeVar

import pyarrow as pa
from isal import igzip

from phrasemill.errors import UserError
from phrasemill.formats import files
from phrasemill.formats.locations import refuse_unknown_options
from phrasemill.kernels.threads import map_in_order

Item = TypeVar("Item")

COMPRESSORS: dict[str, Callable[[Any], Any]] = {
    ".gz": lambda file: igzip.IGzipFile("", "wb", 2, file, mtime=0),
    ".bz2": partial(bz2.BZ2File, mode="wb"),
    ".xz": partial(lzma.LZMAFile, mode="wb", preset=1),
    ".zst": lambda file: pa.CompressedOutputStream(file, "zstd"),
}


@contextmanager
def open_result(location: str | None, compressing: bool = True) -> Iterator[BinaryIO]:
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
    compress = (compressing and _compressor(location)) or (lambda file: file)
    location = os.path.realpath(location) if files.is_local(location) else location
    refuse_unknown_options(location)
    with files.replacing(location) as unfinished:
        try:
            file = files.open_output(unfinished)
        except OSError as error:
            raise UserError(f"{location}: cannot be written: {error}") from error
        with file, compress(file) as stream:
            yield stream


def write_in_parallel(
    location: str | None, content_of: Callable[[Item], bytes], items: Iterable[Item]
) -> None:
    """Write the content of each item, in order. All cores make and compress the contents.

    Each is compressed on its own. All four formats allow a file to be such a sequence.
    """
    compress = _compressor(location)

    def compressed(content: bytes) -> bytes:
        if compress is None:
            return content
        sink = pa.BufferOutputStream()
        with compress(sink) as stream:
            stream.write(content)
        return bytes(sink.getvalue())

    blocks = map_in_order(lambda item: compressed(content_of(item)), items, None, ahead=2)
    with open_result(location, compressing=False) as file:
        file.write(next(blocks, None) or compressed(b""))
        for block in blocks:
            file.write(block)


def _compressor(location: str | None) -> Callable[[Any], Any] | None:
    return COMPRESSORS.get(os.path.splitext(location or "")[1].lower())
