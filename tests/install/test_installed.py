"""The package as a user gets it: from a wheel, outside the checkout, following the README."""

import os
import re
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest

import phrasemill

ROOT = Path(__file__).parents[2]


@pytest.fixture(scope="module")
def wheel(tmp_path_factory):
    from hatchling.builders.wheel import WheelBuilder

    folder = str(tmp_path_factory.mktemp("dist"))
    (path,) = WheelBuilder(str(ROOT)).build(directory=folder, versions=["standard"])
    return path


@pytest.fixture(scope="module")
def installed(wheel, tmp_path_factory):
    """The environment in which `phrasemill` is the wheel's."""
    site = tmp_path_factory.mktemp("site")
    pip = [sys.executable, "-m", "pip", "install", "--quiet", "--no-deps", "--no-index"]
    subprocess.run([*pip, "--target", site, wheel], check=True)
    for compiled in ROOT.glob("lib/**/__pycache__/*.nb[ci]"):  # spares minutes of compiling
        shutil.copy(compiled, site / compiled.relative_to(ROOT / "lib"))
    path = os.pathsep.join([str(site / "bin"), os.environ["PATH"]])
    environment = os.environ | {"PYTHONPATH": str(site), "PATH": path}
    where = [sys.executable, "-c", "import phrasemill; print(phrasemill.__file__)"]
    assert subprocess.check_output(where, env=environment, text=True).startswith(str(site))
    return environment


def test_the_wheel_holds_every_file_of_the_package(wheel):
    files = [path for path in ROOT.glob("lib/phrasemill/**/*") if path.is_file()]
    names = {p.relative_to(ROOT / "lib").as_posix() for p in files if "__pycache__" not in p.parts}
    assert names - set(zipfile.ZipFile(wheel).namelist()) == set()


@pytest.mark.slow
def test_the_readmes_commands(installed, tmp_path):
    blocks = re.findall(r"```sh\n(.*?)```", (ROOT / "README.md").read_text("utf-8"), re.DOTALL)
    targets = re.findall(r"^([\w-]+):", (ROOT / "Makefile").read_text(), re.MULTILINE)
    assert set(re.findall(r"^make ([\w-]+)", "".join(blocks), re.MULTILINE)) <= set(targets)

    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    script = "".join(block for block in blocks if block.startswith("phrasemill "))
    done = subprocess.run(
        ["bash", "-ec", script], cwd=tmp_path, env=installed, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr
    assert "WARN" not in done.stderr
    lines = (tmp_path / "out.en").read_text("utf-8").splitlines()
    references = (ROOT / "examples/test.en").read_text("utf-8").splitlines()
    assert phrasemill.evaluate(lines, references)["bleu"].score > 40
    assert "BLEU" in done.stdout
    assert "<html" in (tmp_path / "report.html").read_text("utf-8")


def test_translating_and_querying_never_import_spark(sample_workspace):
    program = (
        "import sys, phrasemill\n"
        "assert phrasemill.Translator(sys.argv[1]).translate(['Der Bus kommt.'])[0]\n"
        "assert len(phrasemill.Query(sys.argv[1]).translations('Bus'))\n"
        "print([name for name in sys.modules if name.startswith(('pyspark', 'py4j'))])"
    )
    assert subprocess.check_output([sys.executable, "-c", program, sample_workspace]) == b"[]\n"


def test_every_public_name_imports_and_is_in_the_manual():
    manual = (ROOT / "docs/python-api.md").read_text("utf-8")
    for name in phrasemill.__all__:
        assert getattr(phrasemill, name).__doc__
        assert f"`{name}" in manual
