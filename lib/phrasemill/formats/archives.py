"""Opens zip archives, within a limit on their unpacked size. `a.zip/b.tmx` is a member's location.

Nothing is unpacked under a member's own name, so no name can lead out of a folder.
"""

import os
import shutil
import tempfile
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from functools import lru_cache
from typing import IO

from phrasemill.errors import UserError, printable
from phrasemill.formats import files

SUFFIXES = (".zip", ".mqxlz", ".sdlppx", ".sdlrpx")
MAGIC = b"PK\x03\x04"
FREE_BYTES = 100_000_000
MAX_FACTOR = 100
"""An archive may unpack to `FREE_BYTES` plus this many times its own size."""

_DAMAGE = (zipfile.BadZipFile, zlib.error, EOFError, NotImplementedError, OSError, ValueError)
_ENCRYPTED, _UTF8_NAME = 0x1, 0x800


class Archive:
    """A zip archive, or a document that is one. `members` has its files by name, in order."""

    def __init__(self, location: str, stream: IO[bytes]) -> None:
        self.location = location
        with self._reporting_damage():
            size = stream.seek(0, os.SEEK_END)
            self._zip = zipfile.ZipFile(stream)
        entries = [entry for entry in self._zip.infolist() if not entry.filename.endswith("/")]
        # No member gives more bytes than the directory states, so this bounds all reading.
        unpacked, limit = sum(entry.file_size for entry in entries), FREE_BYTES + MAX_FACTOR * size
        if unpacked > limit:
            raise UserError(
                f"{location} would unpack to {unpacked:,} bytes, past the limit of {limit:,} "
                f"({FREE_BYTES // 10**6} MB plus {MAX_FACTOR} times its size). If you trust it, "
                "unpack it yourself, or save a workbook as CSV."
            )
        self.members = {_name(entry): entry for entry in sorted(entries, key=_name)}
        if len(self.members) < len(entries):
            raise UserError(f"{location} holds two files of one name. Unpack it, and choose one.")

    def visible_names(self) -> list[str]:
        """Leave out hidden files, and those that macOS adds."""
        return [
            name
            for name in self.members
            if name and not any(part.startswith((".", "__MACOSX")) for part in name.split("/"))
        ]

    def is_document(self) -> bool:
        """Whether it is an Office or OpenDocument file."""
        return "[Content_Types].xml" in self.members or "mimetype" in self.members

    @contextmanager
    def open(self, name: str) -> Iterator[IO[bytes]]:
        entry = self.members.get(name)
        if entry is None:
            raise UserError(f"{self.location} holds no file {name}. Check the path, or the file.")
        if entry.flag_bits & _ENCRYPTED:
            raise UserError(f"{self.location} has a password. Unpack it first.")
        # With other methods, zipfile unpacks a block whole, however large it gets.
        if entry.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            raise UserError(f"{self.location} is not packed with Deflate. Unpack it first.")
        with self._reporting_damage(), self._zip.open(entry) as stream:
            yield stream

    @contextmanager
    def _reporting_damage(self) -> Iterator[None]:
        try:
            yield
        except _DAMAGE as error:
            raise UserError(
                f"{self.location} is damaged, cut off or not what its name says ({error}). "
                "Get a whole copy."
            ) from None


def _name(entry: zipfile.ZipInfo) -> str:
    name = entry.filename
    if not entry.flag_bits & _UTF8_NAME:  # Many tools write UTF-8 without saying so.
        name = name.encode("cp437", "replace").decode("utf-8", "replace")
        name = entry.filename if "\ufffd" in name else name
    parts = printable(name.replace("\\", "/")).split("/")
    return "/".join(part for part in parts if part not in ("", ".", ".."))


def open_archive(location: str) -> Archive:
    """Open an archive that is a file. The last few stay open, since each member asks again."""
    info = files.info(location)
    return _open_archive(location, files.absolute(location), info.size, info.mtime_ns)


@lru_cache(2)
def _open_archive(location: str, *version: object) -> Archive:
    return Archive(location, files.open_input(location))


def is_zip(location: str) -> bool:
    if not files.info(location).is_file:
        return False
    with files.open_input(location) as file:
        return bool(file.read(len(MAGIC)) == MAGIC)


def split_member(location: str) -> tuple[str, str] | None:
    """Return the archive and the member's name, if the location leads into an archive."""
    outer, local = location, files.is_local(location)
    while not (os.path.lexists(files.absolute(outer)) if local else files.exists(outer)):
        outer = outer.rpartition("/")[0]
        if not outer or outer.endswith("/"):
            return None
    return (outer, location[len(outer) + 1 :]) if outer != location and is_zip(outer) else None


def containing_file(location: str) -> str:
    """Return the archive of a member, and any other location as it is."""
    member = split_member(location)
    return member[0] if member else location


@contextmanager
def seekable(location: str, local: bool = False) -> Iterator[str]:
    """Give the location of a file that can be read in any order, and is `local` if asked.

    That is a temporary copy for a member of an archive.
    """
    member = split_member(location)
    if member is None and (files.is_local(location) or not local):
        yield files.absolute(location)
        return
    with tempfile.TemporaryDirectory(prefix="phrasemill-") as folder:
        with (
            open(f"{folder}/copy", "wb") as copy,
            open_archive(member[0]).open(member[1]) if member else files.open_input(location) as f,
        ):
            shutil.copyfileobj(f, copy)
        yield f"{folder}/copy"
