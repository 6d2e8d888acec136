"""Build all of a corpus and every tenth pair of it: growth, memory, and how even the tasks are.

    python benchmarks/scaling.py $PHRASEMILL_DATA/data/en-ja/train.{en,ja}.gz

Each build goes from the raw text to all that `translate` needs, without tuning, in a 4 GB heap.
"""

import argparse
import statistics
import tempfile
from collections import defaultdict
from itertools import islice
from pathlib import Path
from typing import NamedTuple

from measure import PHRASEMILL, Cost, measure, print_markdown
from tasks import Tasks, logging_to, read_tasks

import phrasemill
from phrasemill.formats.corpus.names import language_in_name
from phrasemill.formats.text import read_lines
from phrasemill.stages.registry import stages_by_table

SHORTEST_TASK = 0.5
"""Seconds. A Spark stage with no longer task is left out of the comparison of tasks."""


class Build(NamedTuple):
    cost: Cost
    tables: dict
    tasks: dict[str, list[Tasks]]
    """Spark's stages, by the name of ours that ran them."""


def write_tenth(inputs: list[Path], folder: Path) -> list[Path]:
    folder.mkdir()
    paths = [folder / f"train.{language_in_name(str(path))}" for path in inputs]
    for whole, tenth in zip(inputs, paths, strict=True):
        with tenth.open("w", encoding="utf-8") as file:
            file.writelines(f"{line}\n" for line in islice(read_lines(whole), 0, None, 10))
    return paths


def build(inputs: list[Path], workspace: Path) -> Build:
    events = workspace.with_name(f"{workspace.name}-events")
    command = [*PHRASEMILL, "build", workspace, "--source", inputs[0], "--target", inputs[1]]
    cost = measure([*command, "--set", "spark.memory=4g"], env=logging_to(events))
    ends = sorted((path.stat().st_mtime, path.stem) for path in workspace.glob("_manifests/*.json"))
    tasks = defaultdict(list)
    for stage in read_tasks(events):
        table = next(name for end, name in ends if end > stage.started)
        tasks[stages_by_table()[table].name].append(stage)
    return Build(cost, phrasemill.status(workspace), tasks)


def print_totals(tenth: Build, whole: Build) -> None:
    rows = [
        [name, f"{each.tables['pairs'].rows:,}", *(f"{figure:,.0f}" for figure in each.cost)]
        for name, each in (("a tenth", tenth), ("all", whole))
    ]
    print_markdown(["input", "pairs", "seconds", "CPU seconds", "peak MB"], rows)
    print(f"\nTime grows {whole.cost.seconds / tenth.cost.seconds:.1f}-fold.\n")


def print_stages(tenth: Build, whole: Build) -> None:
    rows = []
    for name in whole.tables:
        if stages_by_table()[name].name == name:
            seconds = [f"{each.tables[name].seconds:.1f}" for each in (tenth, whole)]
            shuffled = [
                f"{sum(stage.shuffled_bytes for stage in each.tasks[name]) / 1e6:,.0f}"
                for each in (tenth, whole)
            ]
            rows.append([f"`{name}`", *seconds, *shuffled, *_least_even(whole.tasks[name])])
    header = ["stage", "tenth, s", "all, s", "tenth, MB shuffled", "all, MB shuffled"]
    print_markdown([*header, "tasks", "median, s", "longest, s", "longest over median"], rows)
    print()


def _least_even(stages: list[Tasks]) -> list[object]:
    long_enough = [stage for stage in stages if max(stage.seconds) >= SHORTEST_TASK]
    if not long_enough:
        return [""] * 4
    worst = max(long_enough, key=lambda stage: stage.skew)
    figures = statistics.median(worst.seconds), max(worst.seconds), worst.skew
    return [len(worst.seconds), *(f"{figure:.1f}" for figure in figures)]


def print_tables(tenth: Build, whole: Build) -> None:
    rows = []
    for name, large in whole.tables.items():
        if (small := tenth.tables[name]).rows:
            counts = f"{small.rows:,}", f"{large.rows:,}", f"{large.rows / small.rows:.1f}"
            sizes = f"{small.bytes / 1e6:,.1f}", f"{large.bytes / 1e6:,.1f}"
            rows.append([f"`{name}`", *counts, *sizes])
    print_markdown(["table", "tenth, rows", "all, rows", "growth", "tenth, MB", "all, MB"], rows)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("inputs", nargs=2, type=Path, metavar="FILE", help="source and target")
    parser.add_argument("--keep", type=Path, help="a new folder that keeps both workspaces")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as temporary:
        work = (arguments.keep or Path(temporary) / "work").resolve()
        work.mkdir(parents=True)
        tenth = build(write_tenth(arguments.inputs, work / "tenth-input"), work / "tenth")
        whole = build(arguments.inputs, work / "all")
        for show in (print_totals, print_stages, print_tables):
            show(tenth, whole)


if __name__ == "__main__":
    main()
