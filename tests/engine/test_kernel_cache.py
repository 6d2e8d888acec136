import os
import shutil
import subprocess
import sys

import pytest

from phrasemill.kernels import jit

CALLER = """
from .callee import step
from phrasemill.jit import njit

@njit(cache=True)
def run():
    return step()
"""
CALLEE = "from phrasemill.jit import njit\n\n@njit\ndef step():\n    return {}\n"
PROGRAM = "from phrasemill.caller import run; print(run(), sum(run.stats.cache_hits.values()))"


@pytest.fixture
def package(tmp_path):
    folder = tmp_path / "lib" / "phrasemill"
    folder.mkdir(parents=True)
    shutil.copy(jit.__file__, folder)
    (folder / "__init__.py").touch()
    (folder / "caller.py").write_text(CALLER)
    (folder / "callee.py").write_text(CALLEE.format(1))
    return folder


def result_and_hits(path, cache, before=""):
    environment = os.environ | {"PYTHONPATH": str(path), "XDG_CACHE_HOME": str(cache)}
    environment.pop("NUMBA_CACHE_DIR", None)
    return subprocess.check_output(
        [sys.executable, "-c", before + PROGRAM], env=environment
    ).split()


@pytest.mark.slow
def test_a_change_in_a_callee_outdates_the_caller(package, tmp_path):
    assert result_and_hits(package.parent, tmp_path) == [b"1", b"0"]
    (package / "callee.py").write_text(CALLEE.format(22))
    assert result_and_hits(package.parent, tmp_path) == [b"22", b"0"]


@pytest.mark.parametrize(
    "statement",
    [
        "from .callee import step",
        "from . import callee; step = callee.step",
        "import phrasemill.callee as callee; step = callee.step",
        "from phrasemill.between import step",
        "if True:\n    from phrasemill.callee import step",
    ],
)
def test_every_form_of_import_is_followed(monkeypatch, statement):
    sources = {
        "phrasemill.caller": (statement, "phrasemill"),
        "phrasemill.between": ("from ..callee import step", "phrasemill.between"),
        "phrasemill.callee": ("import numpy", "phrasemill"),
        "phrasemill.unused": ("", "phrasemill"),
    }
    monkeypatch.setattr(jit, "_source", sources.get)
    monkeypatch.setattr(jit, "_imports", jit._imports.__wrapped__)
    followed = jit.compiled_from("phrasemill.caller") - {"phrasemill.between"}
    assert followed == {"phrasemill.caller", "phrasemill.callee"}


@pytest.mark.slow
def test_kernels_are_compiled_without_a_cache_if_the_hook_is_gone(package, tmp_path):
    remove = "from numba.core.caching import CacheImpl; del CacheImpl._locator_classes; "
    for _ in range(2):
        assert result_and_hits(package.parent, tmp_path, remove) == [b"1", b"0"]


@pytest.mark.slow
def test_a_renamed_argument_type_is_compiled_again(package, tmp_path):
    caller = (
        "from collections import namedtuple\nfrom phrasemill.jit import njit\n"
        "{0} = namedtuple('{0}', 'x')\n@njit(cache=True)\ndef run(row):\n    return row.x\n"
    )
    for name in ("Old", "New"):
        (package / "caller.py").write_text(caller.format(name))
        program = f"from phrasemill.caller import *; assert run({name}(1)) == 1"
        environment = os.environ | {"PYTHONPATH": str(package.parent), "NUMBA_CACHE_DIR": ""}
        subprocess.run([sys.executable, "-B", "-c", program], env=environment, check=True)


@pytest.mark.slow
def test_kernels_in_a_zip_are_cached_for_the_next_copy_of_it(package, tmp_path):
    first, second = (shutil.make_archive(tmp_path / name, "zip", package.parent) for name in "ab")
    assert result_and_hits(first, tmp_path) == [b"1", b"0"]
    assert result_and_hits(second, tmp_path) == [b"1", b"1"]


@pytest.mark.slow
def test_kernels_run_where_no_cache_folder_can_be_made(package):
    # A file in a folder's place stops root too, unlike missing permissions.
    (package / "__pycache__").touch()
    assert result_and_hits(package.parent, cache=package / "caller.py") == [b"1", b"0"]
