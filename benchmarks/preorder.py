"""Measure pre-reordering: Kendall's tau, the effect of parse errors, speed, and BLEU and RIBES.

    python benchmarks/preorder.py work en-ja
    python benchmarks/preorder.py work zh-ja prepare tau baseline dpc

The steps are `prepare`, `tau`, `speed`, `errors`, and one for each system (`baseline`, `hf`,
`hfc`, `dpc`); without any, all run. They keep their results in `work`, so a step that is
repeated does only what is missing. The data comes from $PHRASEMILL_DATA. Chinese needs
`pip install opencc`.
"""

import argparse
import logging
import os
import shutil
from pathlib import Path
from statistics import mean

import preorder_order
from measure import print_markdown
from preorder_data import METHODS, prepare
from tuned import Run, TunedSystems, with_spread

import phrasemill
from phrasemill.loaders.lm import load_lookup
from phrasemill.stages.engine.session import spark_session
from phrasemill.workspace import Workspace
from phrasemill.workspace.sections.spark import SparkSettings

LIMITS = (0, 6, 9, 12)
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


def run_system(systems: TunedSystems, folder: Path, system: str) -> dict[int, list[Run]]:
    """Train once; tune and translate at each distortion limit."""
    if not (folder / system).exists():
        phrasemill.build(folder / "parsed", "lm", settings=SMALL_SYSTEM)
        load_lookup(Workspace(folder / "parsed"))
        shutil.copytree(folder / "parsed", folder / system, copy_function=link_tables)
    choice = {"preorder.enabled": True, "preorder.method": system, "preorder.particles": True}
    settings = SMALL_SYSTEM | ({} if system == "baseline" else choice)
    return {
        limit: systems.runs(folder / system, settings | {"decoder.distortion_limit": limit})
        for limit in LIMITS
    }


def print_scores(systems: TunedSystems, runs: dict[str, dict[int, list[Run]]]) -> None:
    """As in Han (2014), each system is compared at its best limit. The dev set chooses that."""
    rows, best = [], {}
    for name, by_limit in runs.items():
        dev = {limit: mean(systems.scores(each, "dev")) for limit, each in by_limit.items()}
        for limit, each in by_limit.items():
            test = (with_spread(systems.scores(each, "test", x)) for x in ("bleu", "ribes"))
            rows.append([name, limit, f"{dev[limit]:.2f}", *test])
        chosen = max(dev, key=dev.__getitem__)
        best[f"{name}, limit {chosen}"] = by_limit[chosen]
    print_markdown(["system", "distortion limit", "dev BLEU", "test BLEU", "test RIBES"], rows)
    print()
    systems.print(best)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("work", type=Path)
    parser.add_argument("pair", choices=METHODS)
    parser.add_argument("steps", nargs="*")
    parser.add_argument("--pairs", type=int, default=100_000, help="most training pairs")
    parser.add_argument("--seeds", type=int, default=3, help="tuning runs of each system")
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
    }
    steps = options.steps or ["prepare", *systems, *reports]
    if unknown := set(steps) - {"prepare", *systems, *reports}:
        parser.error(f"unknown steps: {', '.join(sorted(unknown))}")
    if set(steps) - set(reports):
        with spark_session(SparkSettings()):
            if "prepare" in steps:
                prepare(shared, folder, pair, options.pairs)
            tuned = TunedSystems(data, pair.split("-"), folder / "results", options.seeds, "ja")
            if runs := {name: run_system(tuned, folder, name) for name in steps if name in systems}:
                print_scores(tuned, runs)
    for step in (step for step in steps if step in reports):
        reports[step]()
        print()


if __name__ == "__main__":
    main()
