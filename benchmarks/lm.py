"""Time a language model of one text beside lmplz, and compare every number of the two models.

    python benchmarks/lm.py $PHRASEMILL_DATA/data/en-ja/train.en.gz --lmplz mosesdecoder/bin/lmplz

Both split the text on spaces. Our time includes Spark's start and both tables, `ngrams` and `lm`.
"""

import argparse
import subprocess
import tempfile
from pathlib import Path

import numpy as np
import pyarrow.dataset as ds
from measure import PHRASEMILL, measure, print_costs

from phrasemill.formats.text import read_lines
from phrasemill.lm.arpa_conversion import import_arpa

NUMBERS = ("log10_probability", "log10_backoff")


def largest_difference(table: Path, arpa: Path) -> tuple[int, float]:
    """The number of n-grams, which must be the same ones, and how far apart any two numbers are."""
    dataset, rows, largest = ds.dataset(table), 0, 0.0
    for theirs in import_arpa(str(arpa), escaped=False):
        order = theirs["order"][0].as_py()
        ours = dataset.to_table(filter=ds.field("order") == order)
        if not ours["ngram"].cast(theirs["ngram"].type).equals(theirs["ngram"]):
            raise SystemExit(f"The {order}-grams differ: {len(ours):,} against {len(theirs):,}.")
        rows += len(ours)
        for name in NUMBERS:
            largest = max(largest, np.abs(ours[name].to_numpy() - theirs[name].to_numpy()).max())
    return rows, float(largest)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("text", help="one sentence a line")
    parser.add_argument("--lmplz", help="KenLM's lmplz; without it only Phrasemill runs")
    parser.add_argument("--order", type=int, default=5)
    parser.add_argument("--prune", type=int, nargs="*", default=[], help="thresholds from order 1")
    parser.add_argument("--lmplz-memory", default="2G", help="its -S")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as name:
        text, work, arpa = (Path(name) / each for each in ("text.en", "work", "lmplz.arpa"))
        with text.open("w", encoding="utf-8") as file:
            lines = (line.split() for line in read_lines(options.text))
            file.writelines(" ".join(words) + "\n" for words in lines if words)
        settings = {
            "ngrams.monolingual": text,
            "lm.order": options.order,
            "lm.prune": options.prune,
        }
        assignments = [word for key in settings for word in ("--set", f"{key}={settings[key]}")]
        build = [*PHRASEMILL, "build", work, "lm", "--tokenized", *assignments]
        costs = {"Phrasemill": measure(build)}
        if options.lmplz:
            command = [options.lmplz, "-o", options.order, "-S", options.lmplz_memory, "-T", name]
            command += ["--text", text, "--arpa", arpa]
            command += ["--prune", *options.prune] if options.prune else []
            costs["lmplz"] = measure(command, stderr=subprocess.DEVNULL)
        print_costs(costs)
        if options.lmplz:
            rows, difference = largest_difference(work / "lm", arpa)
            print(f"\nThe same {rows:,} n-grams; their numbers differ by {difference:.1e} at most.")


if __name__ == "__main__":
    main()
