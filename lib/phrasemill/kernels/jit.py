"""numba's `njit`, with a cache that is safe for this package. Every kernel module imports it here.

numba's own cache has two gaps. It checks only the file that a kernel stands in, so after an upgrade
it would load machine code with the old version of a function from another file inside. And it fails
where it cannot write: in a read-only install, or in the zip that a cluster's executors import.
"""

import atexit
import hashlib
import os
import re
import shutil
import tempfile
from collections.abc import Callable, Iterator
from functools import cache
from importlib import resources
from typing import Any

from numba import config, njit
from numba.core.caching import CacheImpl

__all__ = ["njit"]

_IMPORT = re.compile(r"^from (phrasemill[\w.]*) import (\([^)]*\)|.*)", re.MULTILINE)
_HAS_KERNELS = re.compile(r"^from (phrasemill\.(jit|compiled)|numba[\w.]*) import", re.MULTILINE)


@cache
def _source(module: str) -> str:
    file = resources.files("phrasemill").joinpath("/".join(module.split(".")[1:]) + ".py")
    return file.read_text(encoding="utf-8") if file.is_file() else ""


def compiled_from(module: str) -> set[str]:
    """The modules whose functions and constants may end up in this one's machine code."""
    found, waiting = set(), [module]
    while waiting:
        name = waiting.pop()
        if name in found or not _source(name):
            continue
        found.add(name)
        if _HAS_KERNELS.search(_source(name)):
            for origin, names in _IMPORT.findall(_source(name)):
                waiting += [origin, *(f"{origin}.{each}" for each in re.findall(r"\w+", names))]
    return found


@cache
def _stamp(module: str) -> str:
    sources = "".join(_source(name) for name in sorted(compiled_from(module)))
    return hashlib.sha256(sources.encode()).hexdigest()[:16]


@cache
def _folder(module: str, file: str) -> str:
    for folder in _candidate_folders(module, file):
        try:
            os.makedirs(folder, exist_ok=True)
            tempfile.TemporaryFile(dir=folder).close()
        except OSError:
            continue
        return folder
    folder = tempfile.mkdtemp(prefix="phrasemill-kernels-")
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    return folder


def _candidate_folders(module: str, file: str) -> Iterator[str]:
    name = f"{module}-{_stamp(module)}"
    if config.CACHE_DIR:
        yield os.path.join(config.CACHE_DIR, name)
    if os.path.isfile(file):
        yield os.path.join(os.path.dirname(file), "__pycache__")
    user_cache = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
    yield os.path.join(user_cache, "phrasemill", "kernels", name)


class _Locator:
    """numba's interface for where a function is cached, and what outdates it."""

    def __init__(self, function: Callable[..., Any], file: str) -> None:
        self._module, self._line = function.__module__, function.__code__.co_firstlineno
        self._py_file = file
        _stamp(self._module)  # of the source as it is imported, not as it may be later

    @classmethod
    def from_function(cls, function: Callable[..., Any], file: str) -> "_Locator | None":
        return cls(function, file) if str(function.__module__).startswith("phrasemill.") else None

    def get_cache_path(self) -> str:
        return _folder(self._module, self._py_file)

    def ensure_cache_path(self) -> None:
        os.makedirs(self.get_cache_path(), exist_ok=True)

    def get_source_stamp(self) -> str:
        return _stamp(self._module)

    def get_disambiguator(self) -> str:
        return str(self._line)


CacheImpl._locator_classes.insert(0, _Locator)
