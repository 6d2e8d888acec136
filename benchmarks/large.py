"""From raw text to the first translation, beside an earlier release: time, memory and disk.

    python benchmarks/large.py europarl.en-fr.tsv en fr --release OLD/lib --lmplz LMPLZ --moses ROOT

The corpus is TSV. Its last 1,000 pairs are held out and translated. Each step is one command, with
Spark's start. `phrases` is also built from every tenth pair, to show how its time grows. Two
million pairs need about 60 GB under --folder, most of it for the release.
"""

import argparse
import os
import shutil
import subprocess
import sys
import tempfile
import threading
from collections import deque
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

from measure import PHRASEMILL, Cost, measure, print_markdown

from phrasemill.formats.pharaoh import format_links
from phrasemill.formats.text import read_lines
from phrasemill.loaders.text import SIDES, load_pipeline
from phrasemill.workspace import Workspace
from phrasemill.workspace.tables.alignment import ALIGNMENTS
from phrasemill.workspace.tables.corpus import CORPUS
from phrasemill.workspace.tables.phrases import PHRASES

HERE = Path(__file__).resolve().parent
TABLES = ("corpus", "alignments", "lm", "phrases")
HELD_OUT = 1000
FIRST_LINE = "first line"


class Step(NamedTuple):
    cost: Cost
    peak: int
    """The most bytes in the workspace and Spark's folders together."""
    scratch: int
    """How far that was above what the step left."""


class Program:
    """One version of Phrasemill, with a folder of its own for its workspace and its shuffles."""

    def __init__(self, folder: Path, lib: Path | None) -> None:
        self.folder, self.workspace = folder, folder / "work"
        (folder / "spark").mkdir(parents=True)
        self.environment = os.environ | {"SPARK_LOCAL_DIRS": str(folder / "spark")}
        if lib:
            self.environment["PYTHONPATH"] = str(lib.resolve())

    def run(self, command: str, *arguments: object, **options: Any) -> Step:
        sizes, done = [], threading.Event()

        def watch() -> None:
            while not done.wait(1):
                sizes.append(disk_bytes(self.folder))

        threading.Thread(target=watch, daemon=True).start()
        try:
            words = [*PHRASEMILL, command, self.workspace, *map(str, arguments)]
            cost = measure(words, env=self.environment, **options)
        finally:
            done.set()
        left = disk_bytes(self.folder)
        return Step(cost, max([left, *sizes]), max([left, *sizes]) - left)

    def translate(self, lines: list[str]) -> Step:
        with tempfile.TemporaryFile("w+", encoding="utf-8") as text:
            text.writelines(f"{line}\n" for line in lines)
            text.seek(0)
            return self.run("translate", stdin=text, stdout=subprocess.DEVNULL)

    def compile_kernels(self) -> None:
        """Build and translate the sample, so that no later step compiles."""
        sample = HERE.parent / "examples"
        self.run("build", "--source", sample / "train.de", "--target", sample / "train.en")
        self.translate(["Der Bus fährt."])
        shutil.rmtree(self.workspace)


def disk_bytes(folder: Path) -> int:
    total = 0
    for parent, _, names in os.walk(folder):
        for name in names:
            with suppress(OSError):
                total += os.stat(os.path.join(parent, name)).st_blocks * 512
    return total


def split_corpus(corpus: Path, folder: Path) -> list[list[str]]:
    """Write `all.tsv` and `tenth.tsv`, and return the held-out pairs."""
    last: deque[str] = deque()
    with (
        (folder / "all.tsv").open("w", encoding="utf-8") as whole,
        (folder / "tenth.tsv").open("w", encoding="utf-8") as tenth,
    ):
        for number, line in enumerate(read_lines(corpus)):
            last.append(f"{line}\n")
            if len(last) > HELD_OUT:
                tenth.write(last[0] if number % 10 == 0 else "")
                whole.write(last.popleft())
    return [line.rstrip("\n").split("\t") for line in last]


def run_all(program: Program, given: list[object], lines: list[str]) -> dict[str, Step]:
    program.compile_kernels()
    steps = {table: program.run("build", table, *given) for table in TABLES}
    steps[FIRST_LINE] = program.translate(lines[:1])
    for when in ("first", "second"):
        steps[f"{len(lines):,} lines, {when} time"] = program.translate(lines)
    return steps


def print_steps(runs: dict[str, dict[str, Step]]) -> None:
    rows = [
        [
            name,
            step,
            *(f"{figure:,.0f}" for figure in cost),
            f"{peak / 1e9:.1f}",
            f"{extra / 1e9:.1f}",
        ]
        for name, steps in runs.items()
        for step, (cost, peak, extra) in steps.items()
    ]
    header = ["version", "step", "seconds", "CPU seconds", "peak MB", "peak GB on disk"]
    print_markdown([*header, "of that, GB of scratch"], rows)
    totals = {
        name: sum(steps[step].cost.seconds for step in (*TABLES, FIRST_LINE))
        for name, steps in runs.items()
    }
    print()
    for name, seconds in totals.items():
        share = seconds / max(totals.values())
        print(f"To the first translation, {name}: {seconds:,.0f} s, {share:.2f} of the longest.")


def print_growth(tenth: Workspace, whole: Workspace) -> None:
    small, large = (
        (each.require(CORPUS).rows, each.require(PHRASES).seconds) for each in (tenth, whole)
    )
    pairs, time = (large[figure] / small[figure] for figure in (0, 1))
    print(
        f"`phrases` takes {time:.1f} times as long for {pairs:.1f} times the pairs.\n", flush=True
    )


def run_peers(ours: Program, held_out: list[list[str]], options: argparse.Namespace) -> None:
    """Give the other benchmarks the tokens and links of our workspace."""
    folder, workspace = ours.folder.parent, Workspace.open(ours.workspace)
    files = [folder / f"train.{end}" for end in (*options.languages, "links")]
    for column, path in zip((*SIDES, "links"), files, strict=True):
        with path.open("w", encoding="utf-8") as file:
            for batch in workspace.batches(ALIGNMENTS, [column]):
                text = format_links(batch[column]) if column == "links" else batch[column]
                file.writelines(f"{line}\n" for line in text.to_pylist())
    if options.lmplz:
        subprocess.run(
            [sys.executable, HERE / "lm.py", files[1], "--lmplz", options.lmplz], check=True
        )
    if options.moses:
        tokens = [folder / f"test.{language}" for language in options.languages]
        for path, side, lines in zip(tokens, SIDES, zip(*held_out, strict=True), strict=False):
            prepare = load_pipeline(workspace, side).prepare
            path.write_text("".join(" ".join(prepare(line)) + "\n" for line in lines), "utf-8")
        shutil.rmtree(ours.workspace)
        ours.run(
            "build", "--tokenized", "--source", files[0], "--target", files[1], "--links", files[2]
        )
        test = ["--source", tokens[0], "--reference", tokens[1], "--moses", options.moses / "bin"]
        subprocess.run([sys.executable, HERE / "decoding.py", ours.workspace, *test], check=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("corpus", type=Path, help="source, tab, target; no header")
    parser.add_argument("languages", nargs=2, metavar="LANGUAGE")
    parser.add_argument("--release", type=Path, help="the folder `lib` of the release")
    parser.add_argument("--lmplz", type=Path, help="also time the language model beside this")
    parser.add_argument("--moses", type=Path, help="also time decoding beside this folder's Moses2")
    parser.add_argument(
        "--folder", type=Path, help="where to work; by default the temporary folder"
    )
    options = parser.parse_args()
    with tempfile.TemporaryDirectory(dir=options.folder) as name:
        folder, runs = Path(name).resolve(), {}
        held_out = split_corpus(options.corpus, folder)
        lines = [pair[0] for pair in held_out]
        given = ["--langs", *options.languages, "--corpus"]
        if options.release:
            release = Program(folder / "release", options.release)
            runs["the release"] = run_all(release, [*given, folder / "all.tsv"], lines)
            shutil.rmtree(release.folder)
        ours, tenth = Program(folder / "ours", None), Program(folder / "tenth", None)
        runs["this version"] = run_all(ours, [*given, folder / "all.tsv"], lines)
        print_steps(runs)
        for table in ("alignments", "phrases"):
            tenth.run("build", table, *given, folder / "tenth.tsv")
        print_growth(Workspace.open(tenth.workspace), Workspace.open(ours.workspace))
        run_peers(ours, held_out, options)


if __name__ == "__main__":
    main()
