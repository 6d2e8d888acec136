"""Table 3.1 on automatic and on gold trees, extraction time beside parsing time, and a sample.

    python benchmarks/nppp.py $PHRASEMILL_DATA work

Builds `work/de-en` and `work/pud`, or what is missing of them. The times are those that the stages
recorded when they were built.
"""

import argparse
import subprocess
from pathlib import Path

import numpy as np
from measure import PHRASEMILL, print_markdown

from phrasemill.analysis.nppp import cleaning_table, count_classes, cumulative_steps
from phrasemill.loaders.nppp import detectors
from phrasemill.loaders.parsed_pairs import ParsedPairs
from phrasemill.loaders.text import SIDES
from phrasemill.nppp.extraction import read_parsed_batch
from phrasemill.workspace import Workspace
from phrasemill.workspace.tables.nppp import NPPP
from phrasemill.workspace.tables.parses import SIDE_PARSES

HEADER = ["cleaning steps", "aligned", "unaligned", "multiple", "with outside", "total"]
PUD_PAIRS, DEVELOPMENT_PAIRS = 1000, 500


def build(path: Path, *arguments: str | Path) -> Workspace:
    subprocess.run([*PHRASEMILL, "build", path, *arguments], check=True)
    return Workspace.open(path)


def print_counts(title: str, steps: list[str], counts: np.ndarray) -> None:
    print(f"\n{title}\n")
    rows = [
        [step, *(f"{count:,} ({count / row.sum():.1%})" for count in row), f"{row.sum():,}"]
        for step, row in zip(steps, counts, strict=True)
    ]
    print_markdown(HEADER, rows)


def automatic_trees(shared: Path, folder: Path, sample: int, seed: int) -> None:
    text, models = shared / "data/de-en", shared / "models"
    work = build(
        *(folder, "nppp", "--source", text / "train.de.gz", "--target", text / "train.en.gz"),
        *("--source-parser", models / "de_ud_small", "--target-parser", models / "en_core_web_sm"),
    )
    parsing = sum(work.require(table).seconds for table in SIDE_PARSES.values())
    extraction = work.require(NPPP).seconds
    print(f"parsing {parsing:.1f} s, extraction {extraction:.1f} s: {extraction / parsing:.3f}")
    table = cleaning_table(work)
    print_counts("Automatic trees", list(table["step"]), table.drop("step", "total").to_numpy())
    pairs = work.read(NPPP, SIDES)
    chosen = np.random.default_rng(seed).choice(len(pairs), sample, replace=False)
    print()
    for number, pair in enumerate(pairs.take(chosen).to_pylist(), 1):
        print(number, *pair.values(), sep="\t")


def gold_trees(shared: Path, folder: Path) -> None:
    """PUD comes last in a corpus that is aligned as a whole, and only it has trees."""
    inputs = [
        argument
        for side, language in zip(SIDES, ("de", "en"), strict=True)
        for name in (f"de-en/train.{language}.gz", f"treebanks/{language}_pud.conllu.gz")
        for argument in (f"--{side}", shared / "data" / name)
    ]
    tables = ["alignments", *(table.name for table in SIDE_PARSES.values())]
    work = build(folder, *tables, *inputs, "--langs", "de", "en")
    pairs = ParsedPairs.open(work, SIDES)
    steps = cumulative_steps(detectors(work, work.settings().nppp))
    rows = pairs.read(pairs.size - PUD_PAIRS, pairs.size)
    if rows["source_scheme"].null_count or rows["target_scheme"].null_count:
        raise SystemExit("Some PUD pairs were rejected, or have no tree.")
    seen, unseen = (
        count_classes(read_parsed_batch(part), steps, 0)
        for part in (rows[:DEVELOPMENT_PAIRS], rows[DEVELOPMENT_PAIRS:])
    )
    print_counts("Gold trees", list(steps), seen + unseen)
    halves = ["first half, used to write the rules", "second half, held out"]
    print_counts("Gold trees after all steps", halves, np.array([seen[-1], unseen[-1]]))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("shared", type=Path, help="the folder with data/ and models/")
    parser.add_argument("folder", type=Path, help="where the two workspaces are kept")
    parser.add_argument("--sample", type=int, default=100, help="random pairs to print")
    parser.add_argument("--seed", type=int, default=1)
    options = parser.parse_args()
    automatic_trees(options.shared, options.folder / "de-en", options.sample, options.seed)
    gold_trees(options.shared, options.folder / "pud")


if __name__ == "__main__":
    main()
