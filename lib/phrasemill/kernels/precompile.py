"""Compiles a first build's kernels ahead of their use, on all cores.

Left alone, every Spark worker would wait for the same kernel, one kernel after another.
`precompiled.json` lists the kernels that each stage of a default build calls, with their argument
types; `make kernels` records it. An outdated entry only wastes time, since a kernel that has not
been compiled is still compiled at its first use.
"""

import hashlib
import json
import os
import subprocess
import sys
import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from importlib import resources
from itertools import groupby
from pathlib import Path
from typing import Any

import numba

from phrasemill.kernels import jit, signatures
from phrasemill.kernels.threads import thread_count

TRANSLATE = "translate"
"""The entry for the kernels of a first translation. They get only spare time."""

_MOST_PROCESSES = 6
_LIST = resources.files("phrasemill.kernels").joinpath("precompiled.json")


@contextmanager
def precompiling(stages: Sequence[str]) -> Iterator[None]:
    """Compile these stages' kernels in the background for as long as the block runs."""
    listed = json.loads(_LIST.read_text())
    pending = [name for name in stages if name in listed and not _marker(name).exists()]
    processes: list[subprocess.Popen[bytes]] = []
    try:
        if pending and jit.can_share_kernels() and thread_count(None) > 1:
            command = [sys.executable, "-m", __name__, *pending]
            environment = os.environ | {"PYTHONPATH": os.pathsep.join(filter(None, sys.path))}
            for _ in range(min(thread_count(None), _MOST_PROCESSES)):
                with suppress(OSError):
                    processes.append(_start(command, environment))
        yield
    finally:
        for process in processes:
            with process:
                process.kill()


def compile_stage(name: str) -> None:
    """Compile the stage's kernels, except those of a module that another process has taken on."""
    kernels = json.loads(_LIST.read_text())[name]
    for module, entries in groupby(kernels, key=lambda entry: entry[0].partition(":")[0]):
        with jit.file_lock(f"{_marker(name)}.{module}", seconds=0) as is_ours:
            done = Path(f"{_marker(name)}.{module}.done")
            if is_ours and not done.exists():
                for kernel, *arguments in entries:
                    with suppress(Exception):  # an outdated entry
                        _compile(signatures.find(kernel), arguments, locking=name != TRANSLATE)
                done.touch()
    modules = {entry[0].partition(":")[0] for entry in kernels}
    if all(Path(f"{_marker(name)}.{module}.done").exists() for module in modules):
        _marker(name).touch()


def _compile(kernel: Any, arguments: list[Any], locking: bool) -> None:
    """A process that gets only spare time takes no lock, since others would have to wait for it."""
    signature = tuple(map(signatures.from_json, arguments))
    kernel.compile(signature) if locking else type(kernel).compile(kernel, signature)


def _marker(stage: str) -> Path:
    """The file that says that the stage's kernels have been compiled for this install."""
    installed = os.path.isfile(__file__) and os.path.getmtime(__file__)
    install = repr([_LIST.read_text(), installed, sys.version, numba.__version__]).encode()
    return Path(jit.cache_folder("phrasemill.kernels.precompile", __file__)) / (
        f"{stage}-{hashlib.sha256(install).hexdigest()[:12]}"
    )


def _start(command: list[str], environment: dict[str, str]) -> subprocess.Popen[bytes]:
    quiet = subprocess.DEVNULL
    return subprocess.Popen(
        command, stdin=subprocess.PIPE, stdout=quiet, stderr=quiet, env=environment
    )


def _main() -> None:
    def exit_with_parent() -> None:
        os.read(0, 1)  # returns when the pipe closes, even if the parent was killed
        os._exit(0)

    threading.Thread(target=exit_with_parent, daemon=True).start()
    for name in sys.argv[1:]:
        if name == TRANSLATE:
            os.nice(19)
        compile_stage(name)


if __name__ == "__main__":
    _main()
