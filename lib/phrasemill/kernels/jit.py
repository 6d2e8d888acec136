"""Wraps numba's `njit` with a safer cache. Every kernel module imports `njit` from here.

numba's own cache has two faults. It checks only the file that defines a kernel, so after an upgrade
it would load machine code that contains the old version of a function from another file. It also
fails where it cannot write: in a read-only install, or in the zip that a cluster's executors
import.

This module corrects both by adding a cache locator to a private list of numba's. If a version of
numba lacks that list, every process compiles the kernels again, which is slower but never stale.
"""

import ast
import atexit
import hashlib
import json
import logging
import os
import shutil
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import cache, partial
from importlib import resources
from importlib.util import resolve_name
from typing import Any

import numba
from numba import config
from numba.core.compiler_lock import global_compiler_lock

RECORD_VARIABLE = "PHRASEMILL_RECORD_KERNELS"
"""Names a file to which each process appends the kernels that it uses; see `precompile.py`."""

_PACKAGE = "phrasemill"
_LONGEST_WAIT_SECONDS = 60


def njit(*arguments: Any, cache: bool = False, **options: Any) -> Any:
    def decorate(function: Callable[..., Any]) -> Any:
        # The C wrapper serves only to pass a kernel as a value, and is a second copy of its code.
        kernel = numba.njit(function, cache=cache and _CAN_CACHE, no_cfunc_wrapper=True, **options)
        if cache and can_share_kernels() and hasattr(kernel, "compile"):
            kernel.compile = partial(_compile_once, function, kernel.compile)
        return kernel

    return decorate(*arguments) if arguments else decorate


def can_share_kernels() -> bool:
    """Whether one process can wait for a kernel that another is compiling, and then load it."""
    return _CAN_CACHE and os.name == "posix"


@contextmanager
def file_lock(path: str, seconds: float) -> Iterator[bool]:
    """Lock a file, and yield whether that succeeded within this time."""
    import fcntl

    deadline, locked = time.monotonic() + seconds, False
    with ExitStack() as stack:
        with suppress(OSError):  # the file system may have no locks
            file = stack.enter_context(open(path, "ab"))
            while not locked:
                try:
                    fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
                    locked = True
                except BlockingIOError:
                    if time.monotonic() >= deadline:
                        break
                    time.sleep(0.02)
        yield locked


def _compile_once(function: Any, load_or_compile: Callable[[Any], Any], signature: Any) -> Any:
    """Wait while another process compiles this kernel. numba then finds it in the cache."""
    module, name = function.__module__, function.__qualname__
    if not module.startswith(f"{_PACKAGE}."):
        return load_or_compile(signature)
    if record := os.environ.get(RECORD_VARIABLE):
        from phrasemill.kernels.signatures import to_json

        with open(record, "a") as file:
            file.write(json.dumps([f"{module}:{name}", *map(to_json, signature)]) + "\n")
    path = os.path.join(cache_folder(module, function.__code__.co_filename), f"{name}.lock")
    with global_compiler_lock, file_lock(path, _LONGEST_WAIT_SECONDS):
        return load_or_compile(signature)


@cache
def _source(module: str) -> tuple[str, str] | None:
    """A module's source text and package name; None if it is not a Phrasemill module."""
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
    """The Phrasemill modules that this module imports when it is loaded."""
    text, package = _source(module) or ("", "")
    imported: set[str] = set()
    statements: list[ast.AST] = [*ast.parse(text).body]
    while statements:
        statement = statements.pop()
        if isinstance(statement, ast.Import):
            imported.update(alias.name for alias in statement.names)
        elif isinstance(statement, ast.ImportFrom):
            origin = resolve_name("." * statement.level + (statement.module or ""), package)
            imported.update([origin], (f"{origin}.{alias.name}" for alias in statement.names))
        elif isinstance(statement, ast.If | ast.Try | ast.ExceptHandler | ast.With):
            statements += ast.iter_child_nodes(statement)
    return set(filter(_source, imported))


def compiled_from(module: str) -> set[str]:
    """The modules whose functions and constants may end up in this one's machine code."""
    visited, pending = set(), [module]
    while pending:
        if (name := pending.pop()) not in visited:
            visited.add(name)
            pending += _imports(name)
    return visited


@cache
def _stamp(module: str) -> str:
    """A hash of all source code that the module's kernels may be compiled from."""
    sources = repr([_source(name) for name in sorted(compiled_from(module))])
    return hashlib.sha256(sources.encode()).hexdigest()[:16]


@cache
def cache_folder(module: str, file: str) -> str:
    """The first writable cache folder, or else a temporary one."""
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
    # Each stamp has its own folder: numba unpickles an index before it compares the stamp, and
    # fails if a class in it has been renamed.
    name = f"{module}-{_stamp(module)}"
    if config.CACHE_DIR:
        yield os.path.join(config.CACHE_DIR, name)
    if os.path.isfile(file):
        yield os.path.join(os.path.dirname(file), "__pycache__", name)
    user_cache = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
    yield os.path.join(user_cache, "phrasemill", "kernels", name)


class _Locator:
    """Implements numba's cache locator: where a function is cached, and when that is stale."""

    def __init__(self, function: Callable[..., Any], file: str) -> None:
        self._module, self._line = function.__module__, function.__code__.co_firstlineno
        self._py_file = file
        _stamp(self._module)  # hash the source now, since the files may change after the import

    @classmethod
    def from_function(cls, function: Callable[..., Any], file: str) -> "_Locator | None":
        return cls(function, file) if str(function.__module__).startswith("phrasemill.") else None

    def get_cache_path(self) -> str:
        return cache_folder(self._module, self._py_file)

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
