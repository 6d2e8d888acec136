"""Opens locations (local paths or URIs) in the same way on the driver and on executors."""

import hashlib
import os
import re
import uuid
from contextlib import suppress
from functools import cache
from pathlib import Path
from urllib.parse import unquote

import pyarrow as pa
from pyarrow import fs

from phrasemill.errors import UserError

_URI = re.compile(r"([a-zA-Z][a-zA-Z0-9+.-]+)://([^/]*)(.*)", re.DOTALL)
_HADOOP_SCHEMES = {"s3a": "s3", "s3n": "s3"}


def absolute(location: str | os.PathLike[str]) -> str:
    """Make a location independent of the working directory. `file:` URIs become paths."""
    text = os.fspath(location)
    uri = _URI.fullmatch(text)
    if uri is None:
        return os.path.abspath(os.path.expanduser(text))
    return os.path.abspath(unquote(uri[3])) if uri[1] == "file" else text.rstrip("/")


def is_local(location: str) -> bool:
    return _URI.fullmatch(absolute(location)) is None


def resolve(location: str | os.PathLike[str]) -> tuple[fs.FileSystem, str]:
    """Return the Arrow file system of a location, and the path within it."""
    text = absolute(location)
    uri = _URI.fullmatch(text)
    if uri is None:
        return fs.LocalFileSystem(), text
    system, root = _connect(_HADOOP_SCHEMES.get(uri[1], uri[1]), uri[2])
    return system, root.rstrip("/") + uri[3]


@cache
def _connect(scheme: str, authority: str) -> tuple[fs.FileSystem, str]:
    if scheme == "s3" and (endpoint := os.environ.get("AWS_ENDPOINT_URL")):
        # Arrow would ask Amazon for the bucket's region, even where another server is named.
        region = os.environ.get("AWS_REGION", "us-east-1")
        return fs.S3FileSystem(endpoint_override=endpoint, region=region), authority
    try:
        return fs.FileSystem.from_uri(f"{scheme}://{authority}/")
    except (pa.ArrowException, OSError) as error:
        raise UserError(f"cannot open {scheme}://{authority}: {error}") from error


def info(location: str) -> fs.FileInfo:
    system, path = resolve(location)
    return system.get_file_info(path)


def exists(location: str) -> bool:
    return bool(info(location).type != fs.FileType.NotFound)


def listing(folder: str, recursive: bool = False) -> dict[str, fs.FileInfo]:
    """Return a folder's entries by location, sorted by name. A missing folder has none."""
    system, path = resolve(folder)
    try:
        entries = system.get_file_info(fs.FileSelector(path, True, recursive))
    except FileNotFoundError:  # removed while we listed it
        return {}
    entries.sort(key=lambda entry: entry.path)
    return {folder + entry.path[len(path) :]: entry for entry in entries}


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
    system, path = resolve(location)
    if is_local(location):
        os.makedirs(os.path.dirname(path), exist_ok=True)
    return system.open_output_stream(path, compression=None)


def read_bytes(location: str) -> bytes:
    with open_input(location) as file:
        return bytes(file.read())


def write_atomically(location: str, content: bytes) -> None:
    """Replace a small file atomically: a reader sees either the old content or the new."""
    system, path = resolve(location)
    if system.type_name in ("s3", "gcs", "abfs"):  # one upload is atomic; a rename is not
        with open_output(location) as upload:
            upload.write(content)
        return
    suffix = f".{uuid.uuid4().hex}.partial"
    try:
        with open_output(location + suffix) as file:
            file.write(content)
        sync(location + suffix)
        system.move(path + suffix, path)
    except BaseException:
        remove(location + suffix)
        raise


def sync(location: str) -> None:
    """Flush a local file to disk. Call this before writing anything that refers to the file."""
    if is_local(location):
        with Path(location).open("rb+") as file:
            os.fsync(file.fileno())


def remove(location: str) -> None:
    """Delete a file or a folder, if it is there."""
    system, path = resolve(location)
    with suppress(FileNotFoundError):
        if system.get_file_info(path).type == fs.FileType.Directory:
            system.delete_dir(path)
        else:
            system.delete_file(path)


def digest(location: str) -> str:
    with open_input(location) as file:
        checksum = hashlib.sha256()
        while block := file.read(1 << 22):
            checksum.update(block)
    return checksum.hexdigest()


def hadoop_pattern(location: str) -> str:
    """Escape a location for Spark's readers, which take every path as a glob."""
    return re.sub(r"([\\*?\[\]{}])", r"\\\1", hadoop_path(location))


def hadoop_path(location: str) -> str:
    """Return the URI for Spark's writers, which resolve a bare path in the default file system."""
    return f"file://{location}" if is_local(location) else re.sub("^s3://", "s3a://", location)
