"""Where phrases come from, beside Koehn (2003): Figure 3.10, and sections 3.3.4.5, B.4 and B.5.

    python benchmarks/phrase_sources.py FOLDER [--sizes N ...] [--only PART] [--plot FILE.svg]

FOLDER gets a workspace for each size, which is trained on that many of the first pairs of de-en.
As in the thesis, phrases have up to 4 words and the language model has trigrams. The parts other
than `figure` run at the last size. All figures are of test. Without --tune the weights are the
defaults, but for the word penalty, which gives short dev sentences their references' length (B.3).
"""

import argparse
import math
import os
import sys
from collections.abc import Sequence
from itertools import islice
from pathlib import Path
from typing import Any

from measure import print_markdown

import phrasemill
from phrasemill.formats.text import read_lines
from phrasemill.stages.engine.session import spark_session
from phrasemill.workspace import Workspace
from phrasemill.workspace.settings import Settings, flattened
from phrasemill.workspace.tables.phrases import PHRASES

Changes = dict[str, Any]
COMMON = {"phrases.max_length": 4, "lm.order": 3}
MODEL4_LINKS = {"alignment.model": "model4"}
DIAG_AND = {"alignment.method": "diag-and"}
PARTS: dict[str, dict[str, Changes]] = {
    "figure": {
        "phrases": {},
        "joint": {"joint.enabled": True},
        "syntactic": {"phrases.syntactic_only": True},
        "Model 4": {"ibm.enabled": True, "decoder.table_limit": 10},
    },
    "weighting": {
        "all phrases alike": {},
        "bonus for syntactic ones": {"decoder.syntactic_bonus": True},
        "syntactic ones counted twice": {"phrases.syntactic_weight": 2},
    },
    "heuristics": {
        method: {**MODEL4_LINKS, "alignment.method": method}
        for method in ("diag-and", "diag", "base", "union", "e2f", "f2e")
    },
    "models": {
        "Model 4": MODEL4_LINKS | DIAG_AND,
        "Model 3": {"alignment.model": "model3", **DIAG_AND},
        "HMM": DIAG_AND,
        "Model 2": {"alignment.model2_rounds": 4, "alignment.hmm_rounds": 0, **DIAG_AND},
        "Model 1": {"alignment.model1_rounds": 5, "alignment.hmm_rounds": 0, **DIAG_AND},
    },
}
TITLES = {
    "weighting": "3.3.4.5: weighting syntactic phrases",
    "heuristics": "B.4: the heuristics, on Model 4's links",
    "models": "B.5: the model behind the links",
}
CALIBRATION_SENTENCES, CALIBRATION_WORDS = 150, 18
COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7")


def words(lines: Sequence[str]) -> int:
    return sum(len(line.split()) for line in lines)


class Experiment:
    """Builds and runs each system once."""

    def __init__(self, options: argparse.Namespace, spark: Any) -> None:
        self.options, self.spark = options, spark
        self.corpus, self.results = options.data / "data/de-en", {}
        self.sources, self.references = self._read("test", options.longest)
        self.dev = [side[:CALIBRATION_SENTENCES] for side in self._read("dev", CALIBRATION_WORDS)]

    def _read(self, name: str, longest: int) -> list[tuple[str, ...]]:
        sides = (read_lines(self.corpus / f"{name}.{side}") for side in ("de", "en"))
        short = (pair for pair in zip(*sides, strict=True) if len(pair[0].split()) <= longest)
        return list(zip(*short, strict=True))

    def _translator(self, work: Workspace) -> phrasemill.Translator:
        """Without tuning, interpolate the word penalty between two that are tried."""
        if self.options.tune:
            return phrasemill.Translator(work)

        def penalised(weight: float) -> phrasemill.Translator:
            return phrasemill.Translator(work, weights={"WordPenalty0": [weight]})

        low, high = (words(penalised(weight).translate(self.dev[0])) for weight in (-1, -2))
        return penalised(-1 - min(max((words(self.dev[1]) - low) / max(high - low, 1), -1), 2))

    def run(self, size: int, changes: Changes) -> tuple[list[str], str]:
        """Return the translations, and the number of phrase pairs."""
        key = size, repr(sorted(changes.items()))
        if key not in self.results:
            work = self._build(size, changes)
            pairs = "" if changes.get("ibm.enabled") else f"{work.require(PHRASES).rows:,}"
            self.results[key] = self._translator(work).translate(self.sources), pairs
            print(*key, f"BLEU {self.bleu(size, changes):.2f}", pairs, file=sys.stderr, flush=True)
        return self.results[key]

    def bleu(self, size: int, changes: Changes) -> float:
        output, _ = self.run(size, changes)
        return phrasemill.evaluate(output, self.references, metrics=["bleu"])["bleu"].score

    def _build(self, size: int, changes: Changes) -> Workspace:
        folder, files = self.options.folder / str(size), {}
        folder.mkdir(parents=True, exist_ok=True)
        for side, language, parser in (
            ("source", "de", "de_ud_small"),
            ("target", "en", "en_core_web_sm"),
        ):
            lines = islice(read_lines(self.corpus / f"train.{language}.gz"), size)
            files[side] = folder / f"train.{language}"
            files[side].write_text("".join(f"{line}\n" for line in lines), encoding="utf-8")
            files[f"{side}_parser"] = self.options.data / "models" / parser
            if self.options.tune:
                files[f"dev_{side}"] = self.corpus / f"dev.{language}"
        defaults = flattened(Settings())
        varied = {name for part in PARTS.values() for each in part.values() for name in each}
        settings = {name: defaults[name] for name in varied} | COMMON | changes
        phrasemill.build(folder / "work", **files, settings=settings, spark=self.spark)
        return Workspace(folder / "work")


def figure(experiment: Experiment, sizes: list[int], plot: Path | None) -> None:
    systems = PARTS["figure"]
    scores = {name: [experiment.bleu(size, systems[name]) for size in sizes] for name in systems}
    header = [f"{size:,}" for size in sizes]
    print("Figure 3.10: BLEU by the number of training pairs\n")
    print_markdown(["BLEU", *header], [[x, *map("{:.2f}".format, scores[x])] for x in systems])
    print("\nTable 3.2: distinct phrase pairs\n")
    rows = [[name, *(experiment.run(size, systems[name])[1] for size in sizes)] for name in systems]
    print_markdown(["phrase pairs", *header], [row for row in rows if row[1]])
    if plot:
        plot.write_text(draw(sizes, scores), encoding="utf-8")


def comparison(experiment: Experiment, size: int, part: str) -> None:
    """Each system beside the first, by a paired bootstrap."""
    outputs, pairs = zip(*(experiment.run(size, x) for x in PARTS[part].values()), strict=True)
    scores = [
        each["bleu"]
        for each in phrasemill.compare(outputs, experiment.references, metrics=["bleu"])
    ]
    rows = [
        [
            name,
            f"{x.score:.2f}",
            "" if x is scores[0] else f"{x.difference:+.2f}, p = {x.p_value:.3f}",
            count,
        ]
        for name, x, count in zip(PARTS[part], scores, pairs, strict=True)
    ]
    print(f"\n{TITLES[part]}, {size:,} pairs\n")
    print_markdown(["system", "BLEU", "over the first", "phrase pairs"], rows)


def draw(sizes: list[int], scores: dict[str, list[float]]) -> str:
    """An SVG with a line for each system, over a logarithmic axis of sizes."""
    left, right, top, bottom = 56, 440, 16, 290
    values = [score for line in scores.values() for score in line]
    low, high = 2 * math.floor(min(values) / 2), 2 * math.floor(max(values) / 2) + 2
    span = math.log(sizes[-1] / sizes[0]) or 1
    xs = [round(left + 16 + (right - left - 32) * math.log(n / sizes[0]) / span) for n in sizes]

    def y(score: float) -> float:
        return round(bottom - (bottom - top) * (score - low) / (high - low), 1)

    parts = ['<rect width="560" height="340" fill="white"/>']
    for tick in range(low, high + 1, 2):
        parts.append(f'<path d="M{left} {y(tick)}H{right}" stroke="#ddd"/>')
        parts.append(f'<text x="{left - 8}" y="{y(tick) + 4}" text-anchor="end">{tick}</text>')
    for x, size in zip(xs, sizes, strict=True):
        parts.append(f'<text x="{x}" y="{bottom + 18}" text-anchor="middle">{size:,}</text>')
    parts.append(
        f'<text x="{(left + right) // 2}" y="330" text-anchor="middle">training pairs</text>'
    )
    parts.append('<text transform="translate(18 153) rotate(-90)" text-anchor="middle">BLEU</text>')
    label = 0.0
    for colour, name in zip(COLOURS, sorted(scores, key=lambda x: -scores[x][-1]), strict=True):
        points = list(zip(xs, map(y, scores[name]), strict=True))
        line = " ".join(f"{x},{height}" for x, height in points)
        parts.append(f'<polyline points="{line}" fill="none" stroke="{colour}" stroke-width="2"/>')
        parts += [
            f'<circle cx="{x}" cy="{height}" r="3.5" fill="{colour}"/>' for x, height in points
        ]
        label = max(points[-1][1] + 4, label + 15)
        parts.append(f'<text x="{right + 8}" y="{label:.1f}" fill="{colour}">{name}</text>')
    start = '<svg xmlns="http://www.w3.org/2000/svg" width="560" height="340" '
    start += 'font-family="sans-serif" font-size="13">'
    return "\n".join([start, *parts, "</svg>\n"])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("folder", type=Path)
    shared = os.environ.get("PHRASEMILL_DATA")
    parser.add_argument("--data", type=Path, default=shared, required=not shared)
    parser.add_argument("--sizes", type=int, nargs="+", default=[7_500, 15_000, 30_000, 60_000])
    parser.add_argument("--only", choices=PARTS, action="append")
    parser.add_argument("--longest", type=int, default=1000, help="words of a test sentence")
    parser.add_argument("--tune", action="store_true", help="tune every system on dev")
    parser.add_argument("--plot", type=Path, help="the SVG file for Figure 3.10")
    options = parser.parse_args()
    sizes = sorted(options.sizes)
    with spark_session(Settings().spark, small_input=True) as spark:
        experiment = Experiment(options, spark)
        print(f"{len(experiment.sources):,} test sentences\n")
        for part in options.only or PARTS:
            if part == "figure":
                figure(experiment, sizes, options.plot)
            else:
                comparison(experiment, sizes[-1], part)


if __name__ == "__main__":
    main()
