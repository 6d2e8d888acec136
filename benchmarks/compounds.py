"""Score and time the five splitting methods, beside Moses' splitter trained on the same text.

    python benchmarks/compounds.py work $PHRASEMILL_DATA/data/compounds/cdec-train.in-ref \
        --moses mosesdecoder/scripts/generic/compound-splitter.perl

`work` is a local workspace with `alignments` and, for the POS method, `parses`; it is not changed.
The first half of the distinct gold words is for development and the second for reporting. Every
splitter is scored by the text that it writes. Times are those of the stage in a running Spark; the
parsing time is the one recorded in the workspace.
"""

import argparse
import itertools
import shutil
import subprocess
import tempfile
from collections.abc import Iterable
from pathlib import Path
from typing import get_args

from measure import print_markdown

import phrasemill
from phrasemill.compounds.gold import GoldSplits, find_split_points, read_gold
from phrasemill.compounds.scoring import SplitScore, score_splits
from phrasemill.stages.engine.session import spark_session
from phrasemill.workspace import Workspace
from phrasemill.workspace.sections.compounds import SplitMethod
from phrasemill.workspace.tables.compounds import COMPOUNDS
from phrasemill.workspace.tables.corpus import CORPUS
from phrasemill.workspace.tables.parses import SIDE_PARSES

Splits = dict[str, list[str]]
BY_WORDS = ("correct split", "correct not", "wrong not", "wrong faulty", "wrong split")


def score(gold: GoldSplits, splits: Splits) -> SplitScore:
    def points(word: str) -> tuple[int, ...]:
        found = find_split_points(word, splits[word])
        # Parts that are not in the word count as that many wrong points.
        return tuple(range(1 - len(splits[word]), 0)) if found is None else found

    return score_splits(gold, points)


def run_moses(script: str, work: Workspace, gold: GoldSplits, dev: GoldSplits) -> dict[str, Splits]:
    """With its defaults, and with the thresholds that suit the development half best."""
    text, model = Path(work.path("text")), work.path("moses-model")
    sentences = work.read(CORPUS, ["source"])["source"].to_pylist()
    text.write_text("".join(f"{each.lower()}\n" for each in sentences), encoding="utf-8")
    subprocess.run(["perl", script, "-train", "-corpus", text, "-model", model], check=True)

    def split(words: Iterable[str], *options: str) -> Splits:
        command, lines = ["perl", script, "-model", model, *options], "\n".join([*words, ""])
        done = subprocess.run(
            command, input=lines, encoding="utf-8", capture_output=True, check=True
        )
        return dict(zip(words, map(str.split, done.stdout.splitlines()), strict=True))

    grid = itertools.product(("1", "2", "5"), ("5", "1000000"), ("3", "4"))
    choices = [("-min-count", a, "-max-count", b, "-min-size", c) for a, b, c in grid]
    best = max(choices, key=lambda options: score(dev, split(dev, *options)).point_f or 0)
    return {"Moses": split(gold), f"Moses `{' '.join(best)}`": split(gold, *best)}


def percent(*values: float | None) -> list[str]:
    return ["" if value is None else f"{value:.1f}" for value in values]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("workspace")
    parser.add_argument("gold")
    parser.add_argument("--moses", help="compound-splitter.perl; without it only Phrasemill runs")
    options = parser.parse_args()
    gold = read_gold(options.gold)
    words = list(gold.items())
    dev, test = dict(words[: len(words) // 2]), dict(words[len(words) // 2 :])
    splits: dict[str, Splits] = {}
    seconds = {}
    with tempfile.TemporaryDirectory() as name:
        unused = shutil.ignore_patterns("_cache", "phrases", "lm", "ngrams", "compound*")
        work = Workspace(shutil.copytree(options.workspace, Path(name) / "work", ignore=unused))
        parses = {side: work.manifest(table) for side, table in SIDE_PARSES.items()}
        methods = [each for each in get_args(SplitMethod) if parses["source"] or "pos" not in each]
        with spark_session(work.settings().spark) as spark:
            for method in ("frequency", *methods):  # the first run only warms Spark up
                settings = {"compounds.method": method}
                phrasemill.build(work.location, "compounds", settings=settings, spark=spark)
                seconds[method] = work.require(COMPOUNDS).seconds
                found = phrasemill.split(work.location, list(gold), tokenized=True)
                splits[method] = dict(zip(gold, found, strict=True))
        splits = {method: splits[method] for method in methods}
        if options.moses:
            splits |= run_moses(options.moses, work, gold, dev)
    scores = {method: score(test, found) for method, found in splits.items()}
    print_markdown(
        ("by split points", "precision", "recall", "F", "F, development half", "F, all words"),
        [
            (
                method,
                *percent(each.point_precision, each.point_recall, each.point_f),
                *percent(*(score(part, splits[method]).point_f for part in (dev, gold))),
            )
            for method, each in scores.items()
        ],
    )
    print()
    print_markdown(
        ("by words", *BY_WORDS, "precision", "recall", "accuracy"),
        [(key, *s[:5], *percent(s.precision, s.recall, s.accuracy)) for key, s in scores.items()],
    )
    parsing = {side: manifest.seconds for side, manifest in parses.items() if manifest}
    print(f"\nParsing took {parsing} seconds.\n" if parsing else "")
    total = sum(parsing.values())
    print_markdown(
        ("method", "seconds", "of the parsing time"),
        [(m, f"{seconds[m]:.1f}", f"{seconds[m] / total:.3f}" if total else "") for m in methods],
    )


if __name__ == "__main__":
    main()
