"""Local folders for trained models, which their libraries cannot read from a URI."""

import atexit
import shutil
import tempfile
from functools import cache
from pathlib import Path

from phrasemill.formats import files


def temporary_folder() -> Path:
    """Create a folder that is removed when this process ends."""
    folder = tempfile.mkdtemp(prefix="phrasemill-model-")
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    return Path(folder)


def local_folder(location: str) -> Path:
    """The folder itself if it is local, or else a copy that lasts as long as this process."""
    return Path(location) if files.is_local(location) else _download(location)


@cache
def _download(location: str) -> Path:
    folder = temporary_folder()
    for path, entry in files.listing(location, recursive=True).items():
        if entry.is_file:
            files.write_atomically(f"{folder}{path.removeprefix(location)}", files.read_bytes(path))
    return folder
