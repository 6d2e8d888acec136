"""Measure pre-reordering: Kendall's tau, the effect of parse errors, speed, and BLEU and RIBES.

    python benchmarks/preorder.py work en-ja
    python benchmarks/preorder.py work zh-ja prepare tau baseline dpc scores

The steps are `prepare`, `tau`, `speed`, `errors`, one for each system (`baseline`, `hf`, `hfc`,
`dpc`) and `scores`; without any, all run. They keep their results in `work`, so a step that is
repeated does only what is missing. The data comes from $PHRASEMILL_DATA. Chinese needs
`pip install opencc`.
"""

import argparse
import logging
import os
import shutil
from pathlib import Path

import preorder_order
from measure import print_markdown
from preorder_data import METHODS, prepare

import phrasemill
from phrasemill.formats.text import read_lines
from phrasemill.loaders.lm import load_lookup
from phrasemill.metrics.evaluation import Score, compare
from phrasemill.stages.engine.session import spark_session
from phrasemill.workspace import Workspace
from phrasemill.workspace.sections.spark import SparkSettings

LIMITS = (0, 6)
SMALL_SYSTEM = {
    "phrases.max_length": 5,
    "lm.prune": [0, 0, 1],
    "tuning.rounds": 3,
    "tuning.max_sentences": 400,
    "decoder.pop_limit": 200,
}
"""For all systems alike, so that each takes a few minutes on two cores."""


def link_tables(source: str, target: str) -> None:
    (shutil.copy2 if source.endswith(".json") or "_lock" in source else os.link)(source, target)


def run_system(data: Path, folder: Path, pair: str, system: str) -> None:
    """Train once; tune and translate at each distortion limit."""
    source, target = pair.split("-")
    waiting = [limit for limit in LIMITS if not (folder / f"{system}-{limit}.txt").exists()]
    if waiting and not (folder / system).exists():
        phrasemill.build(folder / "parsed", "lm", settings=SMALL_SYSTEM)
        load_lookup(Workspace(folder / "parsed"))
        shutil.copytree(folder / "parsed", folder / system, copy_function=link_tables)
    recipe = Path(__file__).parent.parent / "conf" / f"{pair}.yaml"
    choice = {"preorder.enabled": False} if system == "baseline" else {"preorder.method": system}
    for limit in waiting:
        phrasemill.build(
            folder / system,
            dev_source=data / f"dev.{source}",
            dev_target=data / f"dev.{target}",
            config=None if system == "baseline" else recipe,
            settings=SMALL_SYSTEM | choice | {"decoder.distortion_limit": limit},
        )
        lines = phrasemill.Translator(folder / system).translate(
            read_lines(data / f"test.{source}")
        )
        (folder / f"{system}-{limit}.txt").write_text("\n".join([*lines, ""]), "utf-8")


def print_scores(data: Path, folder: Path, pair: str) -> None:
    """Each method is tested against the baseline with the same distortion limit."""

    def cells(score: Score) -> list[str]:
        tested = score.p_value is not None
        change = f"{score.difference:+.2f} (p = {score.p_value:.3f})" if tested else ""
        return [f"{score.score:.2f}", change]

    references, rows = list(read_lines(data / "test.ja")), []
    for limit in LIMITS:
        paths = {name: folder / f"{name}-{limit}.txt" for name in ("baseline", *METHODS[pair])}
        outputs = {name: list(read_lines(path)) for name, path in paths.items() if path.exists()}
        if "baseline" in outputs:
            found = compare(
                [*outputs.values()], references, metrics=["bleu", "ribes"], tokenize="ja"
            )
            rows += [
                [limit, name, *cells(scores["bleu"]), *cells(scores["ribes"])]
                for name, scores in zip(outputs, found, strict=True)
            ]
    print_markdown(["distortion limit", "system", "BLEU", "gain", "RIBES", "gain"], rows)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("work", type=Path)
    parser.add_argument("pair", choices=METHODS)
    parser.add_argument("steps", nargs="*")
    parser.add_argument("--pairs", type=int, default=100_000, help="most training pairs")
    options = parser.parse_args()
    logging.basicConfig(format="%(asctime)s %(message)s")
    logging.getLogger("phrasemill").setLevel(logging.INFO)
    shared, pair = Path(os.environ["PHRASEMILL_DATA"]), options.pair
    data, folder = shared / "data" / pair, options.work.absolute() / pair
    systems = ("baseline", *METHODS[pair])
    reports = {
        "tau": lambda: preorder_order.print_taus(folder, pair),
        "speed": lambda: preorder_order.print_speed(folder, pair),
        "errors": lambda: preorder_order.print_errors(shared, folder, pair),
        "scores": lambda: print_scores(data, folder, pair),
    }
    steps = options.steps or ["prepare", *systems, *reports]
    if unknown := set(steps) - {"prepare", *systems, *reports}:
        parser.error(f"unknown steps: {', '.join(sorted(unknown))}")
    if set(steps) - set(reports):
        with spark_session(SparkSettings()):
            if "prepare" in steps:
                prepare(shared, folder, pair, options.pairs)
            for system in (step for step in steps if step in systems):
                run_system(data, folder, pair, system)
    for step in (step for step in steps if step in reports):
        reports[step]()
        print()


if __name__ == "__main__":
    main()
