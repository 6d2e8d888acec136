"""numba's `njit`, with a cache that is safe for this package. Every kernel module imports it here.

numba's own cache has two gaps. It checks only the file that a kernel stands in, so after an upgrade
it would load machine code with the old version of a function from another file inside. And it fails
where it cannot write: in a read-only install, or in the zip that a cluster's executors import.

Both are closed by a locator in a private list of numba's. If a version of numba lacks that list,
kernels are compiled anew in every process: slower to start, but never stale.
"""

import ast
import atexit
import hashlib
import logging
import os
import shutil
import tempfile
from collections.abc import Callable, Iterator
from functools import cache
from importlib import resources
from importlib.util import resolve_name
from typing import Any

import numba
from numba import config

_PACKAGE = "phrasemill"


def njit(*arguments: Any, cache: bool = False, **options: Any) -> Any:
    return numba.njit(*arguments, cache=cache and _CAN_CACHE, **options)


@cache
def _source(module: str) -> tuple[str, str] | None:
    """A module's text and its package; None if the name is not that of one of our modules."""
    top, *names = module.split(".")
    if top != _PACKAGE:
        return None
    candidates = {"/".join([*names, "__init__.py"]): module}
    if names:
        candidates["/".join(names) + ".py"] = module.rpartition(".")[0]
    for path, package in candidates.items():
        if (file := resources.files(_PACKAGE).joinpath(path)).is_file():
            return file.read_text(encoding="utf-8"), package
    return None


@cache
def _imports(module: str) -> set[str]:
    """Our modules that this one imports when it is loaded."""
    text, package = _source(module) or ("", "")
    found: set[str] = set()
    statements: list[ast.AST] = [*ast.parse(text).body]
    while statements:
        statement = statements.pop()
        if isinstance(statement, ast.Import):
            found.update(alias.name for alias in statement.names)
        elif isinstance(statement, ast.ImportFrom):
            origin = resolve_name("." * statement.level + (statement.module or ""), package)
            found.update([origin], (f"{origin}.{alias.name}" for alias in statement.names))
        elif isinstance(statement, ast.If | ast.Try | ast.ExceptHandler | ast.With):
            statements += ast.iter_child_nodes(statement)
    return set(filter(_source, found))


def compiled_from(module: str) -> set[str]:
    """The modules whose functions and constants may end up in this one's machine code."""
    found, waiting = set(), [module]
    while waiting:
        if (name := waiting.pop()) not in found:
            found.add(name)
            waiting += _imports(name)
    return found


@cache
def _stamp(module: str) -> str:
    sources = repr([_source(name) for name in sorted(compiled_from(module))])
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


def _install_locator() -> bool:
    try:
        from numba.core.caching import CacheImpl

        # NUMBA_CACHE_LOCATOR_CLASSES replaces the list.
        if not getattr(config, "CACHE_LOCATOR_CLASSES", None):
            CacheImpl._locator_classes.insert(0, _Locator)
            return True
    except (ImportError, AttributeError):
        pass
    logging.getLogger(__name__).warning(
        "Compiled code cannot be kept with numba %s as it is set up, so each start compiles it "
        "again. Unset NUMBA_CACHE_LOCATOR_CLASSES, or install the numba that Phrasemill asks for.",
        numba.__version__,
    )
    return False


_CAN_CACHE = _install_locator()
