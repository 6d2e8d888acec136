"""Compare every line of our exported word, phrase and reordering tables with Moses'.

    python benchmarks/phrases_agreement.py FOLDER

FOLDER is what `benchmarks/phrases.py --moses ROOT --keep FOLDER` left.
"""

import argparse
import gzip
import shutil
import subprocess
import tempfile
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO

from measure import print_markdown

MOSES_FILES = {
    "lex.f2e": "lex.f2e",
    "lex.e2f": "lex.e2f",
    "reordering-table": "reordering-table.wbe-msd-bidirectional-fe.gz",
    "phrase-table": "phrase-table.gz",
}


@contextmanager
def sorted_lines(path: Path) -> Iterator[IO[bytes]]:
    with tempfile.TemporaryFile(dir=path.parent) as plain:
        with (gzip.open if path.suffix == ".gz" else open)(path, "rb") as file:
            shutil.copyfileobj(file, plain)
        plain.seek(0)
        command = ["env", "LC_ALL=C", "sort"]
        with subprocess.Popen(command, stdin=plain, stdout=subprocess.PIPE) as sort:
            yield sort.stdout


def lexical_difference(ours: bytes, theirs: bytes) -> float | None:
    """The relative difference of two phrase table lines that differ in lexical weights alone."""
    here, there = ours.split(b" ||| "), theirs.split(b" ||| ")
    if len(here) < 5 or here[:2] + here[3:] != there[:2] + there[3:]:
        return None
    a, b = here[2].split(), there[2].split()
    if a[0::2] != b[0::2]:
        return None
    return max(abs(float(b[1]) / float(a[1]) - 1), abs(float(b[3]) / float(a[3]) - 1))


def compare(work: Path, name: str) -> list[object]:
    exported = work / MOSES_FILES[name]
    lines, largest = Counter[str](), 0.0
    with (
        sorted_lines(exported) as ours,
        sorted_lines(work / "moses/model" / MOSES_FILES[name]) as theirs,
    ):
        for our_line, their_line in zip(ours, theirs, strict=True):
            if our_line == their_line:
                lines["same"] += 1
            elif (difference := lexical_difference(our_line, their_line)) is None:
                lines["other"] += 1
            else:
                lines["close" if difference <= 1e-3 else "apart"] += 1
                largest = max(largest, difference)
    counts = [f"{lines[kind]:,}" for kind in ("same", "close", "apart", "other")]
    return [name, *counts, f"{largest:.2%}"]


def print_agreement(work: Path) -> None:
    header = ["table", "same lines", "lexical weights within 0.1%"]
    header += ["further apart", "other differences", "largest lexical difference"]
    print_markdown(header, [compare(work, name) for name in MOSES_FILES])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("folder", type=Path)
    print_agreement(parser.parse_args().folder)


if __name__ == "__main__":
    main()
