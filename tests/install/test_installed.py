"""The package as a user gets it: from a wheel, outside the checkout, following the manual."""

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
    for compiled in ROOT.glob("lib/**/__pycache__/phrasemill.*"):  # spares minutes of compiling
        shutil.copytree(compiled, site / compiled.relative_to(ROOT / "lib"))
    path = os.pathsep.join([str(site / "bin"), os.environ["PATH"]])
    environment = os.environ | {"PYTHONPATH": str(site), "PATH": path}
    where = [sys.executable, "-c", "import phrasemill; print(phrasemill.__file__)"]
    assert subprocess.check_output(where, env=environment, text=True).startswith(str(site))
    return environment


def test_the_wheel_holds_every_file_of_the_package(wheel):
    files = [path for path in ROOT.glob("lib/phrasemill/**/*") if path.is_file()]
    names = {p.relative_to(ROOT / "lib").as_posix() for p in files if "__pycache__" not in p.parts}
    assert names - set(zipfile.ZipFile(wheel).namelist()) == set()


def blocks_of(page, language):
    return re.findall(rf"```{language}\n(.*?)```", (ROOT / page).read_text("utf-8"), re.DOTALL)


def follow(page, folder, environment):
    """Run a page's `sh` and `python` blocks; its `text` blocks must be in the output."""
    for name in ("examples", "conf"):
        shutil.copytree(ROOT / name, folder / name)
    shell = [block for block in blocks_of(page, "sh") if not block.startswith(("make ", "pip "))]
    commands = [["bash", "-ec", "".join(shell)]]
    commands += [[sys.executable, "-c", block] for block in blocks_of(page, "python")]
    output = ""
    for command in commands:
        done = subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True)
        assert done.returncode == 0, done.stderr
        assert "WARN" not in done.stderr
        output += done.stdout
    for line in "".join(blocks_of(page, "text")).splitlines():
        assert line in output
    return output


def lines_of(path):
    return path.read_text("utf-8").splitlines()


@pytest.mark.slow
def test_the_readmes_commands(installed, tmp_path):
    targets = re.findall(r"^([\w-]+):", (ROOT / "Makefile").read_text(), re.MULTILINE)
    named = re.findall(r"^make ([\w-]+)", "".join(blocks_of("README.md", "sh")), re.MULTILINE)
    assert set(named) <= set(targets)
    assert "BLEU" in follow("README.md", tmp_path, installed)
    lines, references = lines_of(tmp_path / "out.en"), lines_of(ROOT / "examples/test.en")
    assert phrasemill.evaluate(lines, references)["bleu"].score > 40
    assert "<html" in (tmp_path / "report.html").read_text("utf-8")


@pytest.mark.slow
def test_the_translators_tutorial(installed, tmp_path):
    output = follow("docs/tutorials/translator.md", tmp_path, installed)
    assert "Fahrkarte\tticket" in lines_of(tmp_path / "terms.tsv")
    assert "Das gilt auch am Wochenende.\tUnfortunately we cannot carry bicycles" in output
    assert (tmp_path / "clean.tmx").read_text("utf-8").count("<tu>") == 600


@pytest.mark.slow
def test_the_engineers_tutorial(installed, tmp_path):
    follow("docs/tutorials/engineer.md", tmp_path, installed)
    given, rejects = lines_of(tmp_path / "crawl.tsv"), lines_of(tmp_path / "rejects.tsv")
    assert len(lines_of(tmp_path / "crawl.links")) == len(given) == 700
    assert len(lines_of(tmp_path / "offsets.jsonl")) + len(rejects) == len(given)
    noise = [row for row in rejects if int(row.split("\t")[2]) > 600]
    assert len(noise) >= 90 and len(rejects) - len(noise) < 30
    assert len(lines_of(tmp_path / "best.jsonl")) == 300


@pytest.mark.slow
def test_the_researchers_tutorial(installed, tmp_path):
    follow("docs/tutorials/researcher.md", tmp_path, installed)
    assert "Hafenbus" in (tmp_path / "base.en").read_text("utf-8")
    assert "Hafenbus" not in (tmp_path / "split.en").read_text("utf-8")
    assert (tmp_path / "moses-system/moses.ini").exists()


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
