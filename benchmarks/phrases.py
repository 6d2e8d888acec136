"""Word, phrase and reordering tables beside Moses' train-model.perl, steps 4 to 7.

    python benchmarks/phrases.py SOURCE TARGET LINKS --moses MOSES_ROOT

The inputs are tokenised text and Pharaoh links, plain or gzip. Our time runs from these files to
the tables `lexicon` and `phrases`, with Spark's start and the corpus stages. A second row adds the
exports to Moses' files. Then every line of those is compared with Moses'.
"""

import argparse
import tempfile
from pathlib import Path

from measure import CORES, PHRASEMILL, Cost, measure, print_costs
from phrases_agreement import MOSES_FILES, print_agreement

import phrasemill
from phrasemill.formats.moses_text import escape
from phrasemill.formats.text import read_lines


def run_ours(inputs: list[str], workspace: Path) -> Cost:
    source, target, links = inputs
    given = ["--source", source, "--target", target, "--links", links, "--tokenized"]
    return measure([*PHRASEMILL, "build", workspace, "phrases", *given])


def run_exports(workspace: Path, folder: Path) -> list[Cost]:
    """Write the files that Moses writes, two of them with gzip."""
    export = [*PHRASEMILL, "export", workspace]
    return [measure([*export, name, "-o", folder / file]) for name, file in MOSES_FILES.items()]


def in_sequence(costs: list[Cost]) -> Cost:
    seconds, cpu_seconds, megabytes = zip(*costs, strict=True)
    return Cost(sum(seconds), sum(cpu_seconds), max(megabytes))


def run_moses(root: Path, inputs: list[str], work: Path) -> Cost:
    (work / "model").mkdir(parents=True)
    for path, name in zip(inputs, ("corpus.f", "corpus.e", "aligned.given"), strict=True):
        with (work / name).open("w", encoding="utf-8") as file:
            file.writelines(escape(line) + "\n" for line in read_lines(path))
    command = [
        *("perl", root / "scripts/training/train-model.perl"),
        *("-first-step", "4", "-last-step", "7"),
        *("-root-dir", work, "-corpus", work / "corpus", "-f", "f", "-e", "e"),
        *("-alignment-file", work / "aligned", "-alignment", "given"),
        *("-reordering", "msd-bidirectional-fe", "-parallel"),
        *("-cores", str(CORES)),
    ]
    with (work / "log").open("w") as log:
        return measure(command, stdout=log, stderr=log, cwd=work)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("inputs", nargs=3, metavar="FILE", help="source, target and links")
    parser.add_argument("--moses", type=Path, help="the folder with Moses' bin and scripts")
    parser.add_argument("--keep", type=Path, help="a new folder that keeps both sides' tables")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as temporary:
        work = (arguments.keep or Path(temporary) / "work").resolve()
        work.mkdir(parents=True)
        costs = {"Phrasemill": run_ours(arguments.inputs, work / "tables")}
        exports = run_exports(work / "tables", work)
        costs["Phrasemill, to Moses' files"] = in_sequence([costs["Phrasemill"], *exports])
        if arguments.moses:
            costs["Moses"] = run_moses(arguments.moses.resolve(), arguments.inputs, work / "moses")
        print_costs(costs)
        if arguments.moses:
            ratio = costs["Moses"].seconds / costs["Phrasemill, to Moses' files"].seconds
            print(f"\nTo the same files, Moses takes {ratio:.1f} times as long.")
        print(f"\n{phrasemill.status(work / 'tables')['phrases'].rows:,} phrase pairs.\n")
        if arguments.moses:
            print_agreement(work)


if __name__ == "__main__":
    main()
