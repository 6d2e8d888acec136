"""Word alignment in both directions beside eflomal and fast_align: time and memory.

    python benchmarks/alignment.py SOURCE TARGET --eflomal EFLOMAL_ALIGN --fast-align FAST_ALIGN

The inputs are tokenised text, plain or gzip. Our time runs from the files to the `alignments`
table, with Spark's start and the corpus stages; a peer's leaves out symmetrising.
"""

import argparse
import subprocess
import tempfile
from pathlib import Path

from measure import ALL_CORES, PHRASEMILL, Cost, measure, print_costs

import phrasemill
from phrasemill.formats.text import read_lines

Run = tuple[Cost, list[Path]]
"""What a tool took, and its links: one file, or one for each direction."""


def run_ours(work: Path, assignments: list[str]) -> Run:
    command = [*PHRASEMILL, "build", work / "ours", "alignments", "--tokenized"]
    command += ["--source", work / "source.txt", "--target", work / "target.txt"]
    cost = measure([*command, *(f"--set={each}" for each in assignments)])
    phrasemill.export(work / "ours", "links", work / "ours.links")
    return cost, [work / "ours.links"]


def run_eflomal(program: Path, work: Path, prefix: int = 5) -> Run:
    links = [work / "eflomal.forward", work / "eflomal.reverse"]
    sides = ["-s", work / "source.txt", "-t", work / "target.txt"]
    stems = [f"--source-prefix={prefix}", f"--target-prefix={prefix}"]
    return measure([program, *sides, *stems, "-f", links[0], "-r", links[1]], env=ALL_CORES), links


def run_fast_align(program: Path, work: Path) -> Run:
    with (work / "both.txt").open("w", encoding="utf-8") as both:
        for pair in zip(
            read_lines(work / "source.txt"), read_lines(work / "target.txt"), strict=True
        ):
            both.write(" ||| ".join(pair) + "\n")
    links, costs = [work / "fast.forward", work / "fast.reverse"], []
    for path, flags in zip(links, ([], ["-r"]), strict=True):
        with path.open("w") as output:
            command = [program, "-i", work / "both.txt", "-d", "-o", "-v", *flags]
            costs.append(measure(command, stdout=output, stderr=subprocess.DEVNULL, env=ALL_CORES))
    seconds, cpu_seconds, megabytes = zip(*costs, strict=True)
    return Cost(sum(seconds), sum(cpu_seconds), max(megabytes)), links


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("source")
    parser.add_argument("target")
    parser.add_argument("--eflomal", type=Path, help="the program eflomal-align")
    parser.add_argument("--fast-align", type=Path, help="the program fast_align")
    parser.add_argument("--set", action="append", default=[], metavar="KEY=VALUE")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        work = Path(folder)
        for side in ("source", "target"):
            with (work / f"{side}.txt").open("w", encoding="utf-8") as file:
                lines = read_lines(getattr(arguments, side))
                file.writelines(f"{line}\n" for line in lines)
        runs = {"Phrasemill": run_ours(work, arguments.set)}
        if arguments.eflomal:
            runs["eflomal"] = run_eflomal(arguments.eflomal, work)
        if arguments.fast_align:
            runs["fast_align"] = run_fast_align(arguments.fast_align, work)
        print_costs({name: cost for name, (cost, _) in runs.items()})


if __name__ == "__main__":
    main()
