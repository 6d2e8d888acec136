"""Reads and writes locations (local paths or URIs) in the same way on every store."""

import hashlib
import os
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import pyarrow as pa
from pyarrow import fs

from phrasemill.errors import UserError
from phrasemill.formats import stores
from phrasemill.formats.locations import absolute, is_local, parse_uri

__all__ = ["absolute", "is_local"]

MAX_S3_COPY_BYTES = 5 << 30
_BLOCK_BYTES = 1 << 22


def place(location: str | os.PathLike[str]) -> stores.Place:
    text = absolute(location)
    uri = parse_uri(text)
    return stores.locate(uri) if uri else stores.Place("local", fs.LocalFileSystem(), text)


def resolve(location: str | os.PathLike[str]) -> tuple[fs.FileSystem, str]:
    """Return the Arrow file system of a location, and the path within it."""
    return place(location)[1:]


def info(location: str) -> fs.FileInfo:
    system, path = resolve(location)
    return system.get_file_info(path)


def exists(location: str) -> bool:
    return bool(info(location).type != fs.FileType.NotFound)


def listing(folder: str, recursive: bool = False) -> dict[str, fs.FileInfo]:
    """Return a folder's entries by location, sorted by name. A missing folder has none."""
    kind, system, path = place(folder)
    # On Google's store Arrow lists only the folders that have a marker, so they are inferred.
    try:
        entries = system.get_file_info(fs.FileSelector(path, True, recursive or kind == "gcs"))
    except FileNotFoundError:  # removed while we listed it
        return {}
    found = {entry.path[len(path) :].strip("/"): entry for entry in entries}
    if kind == "gcs":
        for name in list(found):
            while (name := name.rpartition("/")[0]) and name not in found:
                found[name] = fs.FileInfo(f"{path}/{name}", fs.FileType.Directory)
    names = sorted(name for name in found if name and (recursive or "/" not in name))
    base = folder if folder.endswith("://") else folder.removesuffix("/")
    return {f"{base}/{name}": found[name] for name in names}


def open_input(location: str) -> pa.NativeFile:
    """Open a file as a seekable stream, without decompressing it."""
    system, path = resolve(location)
    try:
        return system.open_input_file(path)
    except FileNotFoundError as error:
        raise UserError(f"{location}: no such file. Check the path.") from error
    except OSError as error:
        raise UserError(f"{location}: cannot be read: {error}") from error


def open_output(location: str) -> pa.NativeFile:
    """Create a file and its parent folders."""
    kind, system, path = place(location)
    if kind in ("local", "mounted"):
        os.makedirs(os.path.dirname(path), exist_ok=True)
    return system.open_output_stream(path, compression=None)


def read_bytes(location: str) -> bytes:
    with open_input(location) as file:
        return bytes(file.read())


def write_atomically(location: str, content: bytes) -> None:
    """Replace a small file atomically: a reader sees either the old content or the new."""
    # One upload is atomic on these two. On Azure it begins by emptying the blob.
    if place(location).kind in ("s3", "gcs"):
        with open_output(location) as upload:
            upload.write(content)
        return
    with replacing(location) as partial:
        with open_output(partial) as file:
            file.write(content)
        sync(partial)


@contextmanager
def replacing(location: str) -> Iterator[str]:
    """Yield a location to write, which takes the place of this one unless the block raises."""
    partial = f"{location}.{uuid.uuid4().hex[:12]}.partial"
    kind, system, path = place(location)
    try:
        yield partial
        if kind in ("s3", "gcs", "azure"):  # they cannot rename
            copy(partial, location)
            remove(partial)
        else:
            system.move(resolve(partial)[1], path)
    except BaseException:
        with suppress(OSError):
            remove(partial)
        raise


def copy(source: str, destination: str) -> None:
    """Copy a file within its store. On an object store the copy appears whole or not at all."""
    kind, system, path = place(destination)
    if kind == "s3" and info(source).size > MAX_S3_COPY_BYTES:
        return _copy_through_this_machine(source, destination)
    if kind == "mounted":
        os.makedirs(os.path.dirname(path), exist_ok=True)
    system.copy_file(resolve(source)[1], path)


def _copy_through_this_machine(source: str, destination: str) -> None:
    with open_input(source) as old:
        new = open_output(destination)
        try:
            with new:
                while block := old.read(_BLOCK_BYTES):
                    new.write(block)
        except BaseException:
            remove(destination)  # pyarrow cannot abort an upload
            raise


def sync(location: str) -> None:
    """Flush a local file to disk. Call this before writing anything that refers to the file."""
    if is_local(location):
        with Path(location).open("rb+") as file:
            os.fsync(file.fileno())


def remove(location: str) -> None:
    """Delete a file or a folder, if it is there."""
    system, path = resolve(location)
    found = system.get_file_info(path).type
    try:
        if found == fs.FileType.Directory:
            system.delete_dir(path)
        elif found != fs.FileType.NotFound or os.path.islink(location):
            system.delete_file(path)
    except OSError:
        # Stores differ in their error for a path that has gone meanwhile; that of HDFS is EIO.
        if exists(location):
            raise


def digest(location: str) -> str:
    with open_input(location) as file:
        checksum = hashlib.sha256()
        while block := file.read(_BLOCK_BYTES):
            checksum.update(block)
    return checksum.hexdigest()
