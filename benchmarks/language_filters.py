"""How often the filters `script`, `ending` and `numbers` err, for each language against English.

A false reject is a true pair that goes. Each filter also gets pairs with its own kind of fault: the
English text on both sides, a side cut short, or other digits in every number of a side.
"""

import argparse
import gzip
import os
import random
import re
from pathlib import Path

import pyarrow as pa

from phrasemill.stages.corpus.filters import ending, numbers, script
from phrasemill.stages.corpus.filters.base import SideBatch

ENGLISH = "eng_Latn"


def rejected(name, code, pairs):
    """The percentage of the pairs that the filter rejects at its default threshold."""
    columns = [pa.array(column) for column in zip(*pairs, strict=True)]
    sides = [SideBatch(s, c, c) for s, c in zip(("source", "target"), columns, strict=True)]
    if name == "script":
        scores = script.score([script.scripts_of(ENGLISH), script.scripts_of(code)], *sides)
        rejects = (scores["source_script"] < 0.5) | (scores["target_script"] < 0.5)
    elif name == "numbers":
        rejects = numbers.score((ENGLISH, code), *sides)["numbers"] < 0.5
    else:
        rejects = [bool(x) for x in ending.score(*sides)["ending"].to_pylist()]
    return f"{100 * sum(rejects) / len(pairs):.1f}"


def spoilt(name, pairs, chance):
    if name == "script":
        return [(source, source) for source, _ in pairs]
    if name == "ending":
        return [(s, t[: int(len(t) * chance.uniform(0.2, 0.7))]) for s, t in pairs]

    def other_digits(match):
        return str((int(match[0][0]) + chance.randrange(8)) % 9 + 1) + match[0][1:]

    with_digits = [pair for pair in pairs if all(re.search(r"\d", side) for side in pair)]
    return [(source, re.sub(r"\d+", other_digits, target)) for source, target in with_digits]


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--lines", type=int, nargs=2, default=(506, 1012), metavar=("FROM", "TO"))
    lines = slice(*parser.parse_args().lines)
    texts = {
        path.stem: gzip.decompress(path.read_bytes()).decode().split("\n")[lines]
        for path in sorted(Path(os.environ["PHRASEMILL_DATA"], "data/languages").glob("*.gz"))
    }
    english, names = texts.pop(ENGLISH), ("script", "ending", "numbers")
    print("| language |", " | ".join(f"`{name}`: false | caught" for name in names), "|")
    print("| --- " * 7 + "|")
    for code, text in texts.items():
        pairs, chance = list(zip(english, text, strict=True)), random.Random(1)
        cells = [rejected(n, code, p) for n in names for p in (pairs, spoilt(n, pairs, chance))]
        print(f"| `{code}` |", " | ".join(cells), "|")


if __name__ == "__main__":
    main()
