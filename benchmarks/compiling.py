"""The time that the first build after an install spends on compiling, beside an earlier release.

    python benchmarks/compiling.py --release OLD/lib

Each version builds the sample twice, starting with an empty cache of kernels.
"""

import argparse
import os
import subprocess
import tempfile
from pathlib import Path

from measure import PHRASEMILL, measure, print_markdown

SAMPLE = Path(__file__).resolve().parent.parent / "examples"


def first_and_second(lib: Path | None) -> list[str]:
    with tempfile.TemporaryDirectory() as folder:
        environment = os.environ | {"NUMBA_CACHE_DIR": f"{folder}/kernels"}
        environment |= {"PYTHONPATH": str(lib.resolve())} if lib else {}
        given = ["--source", SAMPLE / "train.de", "--target", SAMPLE / "train.en"]
        options = {"env": environment, "stderr": subprocess.DEVNULL}
        first, second = (
            measure([*PHRASEMILL, "build", f"{folder}/{name}", *given], **options) for name in "ab"
        )
    figures = first.seconds, second.seconds, first.seconds - second.seconds
    return [f"{figure:.1f}" for figure in (*figures, first.cpu_seconds - second.cpu_seconds)]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--release", type=Path, help="the folder `lib` of the release")
    release = parser.parse_args().release
    versions = {"this version": None} | ({"the release": release} if release else {})
    header = ["version", "first build, s", "second build, s", "compiling, s", "compiling, CPU s"]
    print_markdown(header, [[name, *first_and_second(lib)] for name, lib in versions.items()])


if __name__ == "__main__":
    main()
