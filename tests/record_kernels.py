"""Prints `kernels/precompiled.json`: the kernels that each stage of a build of the sample uses."""

import os
import sys
import tempfile
from pathlib import Path

import phrasemill
from phrasemill.kernels import jit
from phrasemill.kernels.precompile import TRANSLATE
from phrasemill.stages.engine import run

EXAMPLES = Path(__file__).resolve().parent.parent / "examples"


def recorded(file, seen):
    """The new kernels in the rest of the file, with those of one module together."""
    by_module = {}
    for entry in file.read().splitlines():
        if entry not in seen:
            seen.add(entry)
            by_module.setdefault(entry.partition(":")[0], []).append(entry)
    return [entry for entries in by_module.values() for entry in entries]


def main():
    stages, seen, run_step = {}, set(), run._Build._run_step
    with tempfile.TemporaryDirectory() as folder, open(f"{folder}/kernels", "w+") as file:
        os.environ[jit.RECORD_VARIABLE] = file.name

        def run_and_record(build, step, *arguments):
            run_step(build, step, *arguments)
            stages[step.stage.name] = recorded(file, seen)

        run._Build._run_step = run_and_record
        run._Build._starts_local_spark = lambda build: False  # nothing is compiled ahead
        sides = {"source": EXAMPLES / "train.de", "target": EXAMPLES / "train.en"}
        phrasemill.build(f"{folder}/work", **sides, master="local[1]")
        line = (EXAMPLES / "test.de").read_text().splitlines()[0]
        phrasemill.Translator(f"{folder}/work").translate([line])
        stages[TRANSLATE] = recorded(file, seen)
    lists = (f'"{name}": [\n' + ",\n".join(each) + "\n]" for name, each in stages.items() if each)
    sys.stdout.write("{\n" + ",\n".join(lists) + "\n}\n")


if __name__ == "__main__":
    main()
