"""Reads the bytes of a file, a URI or standard input, decompressing gzip, bzip2, xz and zstd."""

import bz2
import gzip
import io
import lzma
import re
import sys
import zlib
from collections.abc import Iterator
from contextlib import ExitStack
from typing import Any

import pyarrow as pa

from phrasemill.errors import UserError
from phrasemill.formats import archives, files
from phrasemill.formats.binary import require_text

SUFFIXES = (".gz", ".bz2", ".xz", ".zst", ".zstd")
BLOCK_BYTES = 1 << 20

_BZIP2 = re.compile(rb"BZh[1-9](1AY&SY|\x17rE8P\x90)")
_ZSTD = re.compile(rb"\x28\xb5\x2f\xfd|[\x50-\x5f]\x2a\x4d\x18")


def read_blocks(path: str, binary: bool = False) -> Iterator[bytes]:
    """Yield blocks of a fixed size. From a pipe, yield the bytes as soon as they arrive.

    The file must be text, unless `binary` is set. A zip archive of one file gives that file.
    """
    with ExitStack() as stack:
        stream = _open(path, stack)
        start = stream.peek(16)
        if start.startswith(archives.MAGIC) and (member := _only_member(path)):
            stream = _open(member, stack)
            start = stream.peek(16)
        decompressed = _decompressor(stream, start)
        read = (
            decompressed.read
            if decompressed
            else stream.read
            if stream.seekable()
            else stream.read1
        )
        try:
            block = read(BLOCK_BYTES)
            if not binary:
                require_text("standard input" if path == "-" else path, block)
            while block:
                yield block
                block = read(BLOCK_BYTES)
        except (OSError, EOFError, zlib.error, lzma.LZMAError) as error:
            raise UserError(f"{path} is damaged or cut off ({error}). Get a whole copy.") from None


def without_suffix(name: str) -> str:
    """Remove the compression suffix from a file name."""
    return name.rpartition(".")[0] if name.lower().endswith(SUFFIXES) else name


def _only_member(path: str) -> str | None:
    if path == "-" or not files.info(path).is_file:
        return None
    names = archives.open_archive(path).visible_names()
    return f"{path}/{names[0]}" if len(names) == 1 else None


def _open(path: str, stack: ExitStack) -> Any:
    if path == "-":
        stream = sys.stdin.buffer
        return stream if hasattr(stream, "peek") else io.BufferedReader(io.BytesIO(stream.read()))
    if member := archives.split_member(path):
        opened: Any = stack.enter_context(archives.open_archive(member[0]).open(member[1]))
        return io.BufferedReader(opened)
    if not files.is_local(path):
        return io.BufferedReader(stack.enter_context(files.open_input(path)))
    try:  # Use Python's `open`, since Arrow's cannot read a pipe.
        return stack.enter_context(open(files.absolute(path), "rb"))
    except FileNotFoundError:
        raise UserError(f"{path}: no such file. Check the path.") from None
    except OSError as error:
        raise UserError(f"{path}: cannot be read: {error.strerror}. Check the path.") from None


def _decompressor(stream: Any, start: bytes) -> Any:
    if start.startswith(b"\x1f\x8b"):
        return gzip.GzipFile(fileobj=stream)
    if _BZIP2.match(start):
        return bz2.BZ2File(stream)
    if start.startswith(b"\xfd7zXZ\x00"):
        return lzma.LZMAFile(stream)
    if _ZSTD.match(start):
        return pa.CompressedInputStream(pa.PythonFile(stream, "r"), "zstd")
    return None
