"""The operation sequence model: conversion time, and the systems of Durrani et al. (2011).

    python benchmarks/osm.py WORKSPACE conversion
    python benchmarks/osm.py WORKSPACE systems --test test.de test.en --results FOLDER [--only NAME]

WORKSPACE is a phrase system built with --tokenized and tuned; the model's tables are added to it.
Each system's weights and output stay in FOLDER, and a system that is there is not run again.
"""

import argparse
import json
import logging
import shutil
import tempfile
import time
from pathlib import Path
from typing import Any, NamedTuple

from measure import PHRASEMILL, measure, print_markdown

import phrasemill
from phrasemill.decoder.decoder import Decoder
from phrasemill.formats.text import read_lines
from phrasemill.rerank.tuning import best_round, tune
from phrasemill.translate.loading import load_decoder
from phrasemill.workspace import Workspace
from phrasemill.workspace.settings import updated
from phrasemill.workspace.tables import table_named


class System(NamedTuple):
    settings: dict[str, Any]
    start: str | None = None
    """The system whose weights it starts from; the defaults if None."""
    rounds: int = 0
    every: int = 1
    """Tune on every n-th dev sentence."""


BASELINE = "phrases"
NO_LIMIT = {"decoder.distortion_limit": None}
TUPLES = {"osm.enabled": True, "osm.units": "tuples", "decoder.table_limit": 10}
SYSTEMS = {
    BASELINE: System({}),
    "phrases+feature": System({"osm.enabled": True}, rounds=5),
    "phrases-no-rl": System(NO_LIMIT, BASELINE),
    "tuples-rl-6": System(TUPLES, rounds=5),
    "tuples-rl-6-asg": System(TUPLES | {"osm.gappy_tuples": "all"}, "tuples-rl-6"),
    "tuples-rl-6-hsg": System(TUPLES | {"osm.gappy_tuples": "promising"}, "tuples-rl-6"),
    "tuples-no-rl": System(TUPLES | NO_LIMIT, "tuples-rl-6", rounds=3, every=2),
    "tuples-no-rl-asg": System(TUPLES | NO_LIMIT | {"osm.gappy_tuples": "all"}, "tuples-no-rl"),
    "tuples-no-rl-hsg": System(
        TUPLES | NO_LIMIT | {"osm.gappy_tuples": "promising"}, "tuples-no-rl"
    ),
}


def time_conversion(workspace: Workspace) -> None:
    """Each table is built by its own command on a copy that has all that the table needs."""
    rows = []
    for name in ("operations", "phrases"):
        with tempfile.TemporaryDirectory() as folder:
            skipped = shutil.ignore_patterns(
                "_cache", "phrases*", "operation*", "prior*", "tuples*"
            )
            copy = shutil.copytree(workspace.location, Path(folder, "work"), ignore=skipped)
            cost = measure([*PHRASEMILL, "build", copy, name])
            count = Workspace(copy).require(table_named(name)).rows
        rows.append([name, f"{count:,}", f"{cost.seconds:.1f}", f"{cost.megabytes:,.0f}"])
    print_markdown(["table", "rows", "seconds, with Spark's start", "MB"], rows)


def tuned(decoder: Decoder, system: System, workspace: Workspace) -> tuple[Decoder, float]:
    settings = workspace.settings().tuning
    sources, targets = (
        list(read_lines(str(side)))[:: system.every]
        for side in (settings.dev_source, settings.dev_target)
    )
    sentences = [line.split() for line in sources]
    history = tune(
        lambda weights, nbest: decoder.with_weights(weights).decode_all(sentences, nbest),
        targets,
        decoder.weights.copy(),
        decoder.features.tunable,
        rounds=system.rounds,
        nbest=settings.nbest,
    )
    best = history[best_round(history)]
    return decoder.with_weights(best.weights), best.bleu


def run_system(name: str, workspace: Workspace, lines: list[str], results: Path) -> dict[str, Any]:
    path, system = results / f"{name}.json", SYSTEMS[name]
    if path.exists():
        return dict(json.loads(path.read_text()))
    settings = updated(workspace.settings(), {"osm.enabled": False, **system.settings})
    decoder = load_decoder(workspace, settings)
    if name != BASELINE:
        start = (
            run_system(system.start, workspace, lines, results)["weights"] if system.start else {}
        )
        decoder = decoder.with_weights(start)
    logging.info("%s", name)
    dev_bleu = None
    if system.rounds:
        decoder, dev_bleu = tuned(decoder, system, workspace)
    sentences = [line.split() for line in lines]
    decoder.decode(sentences[0])
    before = time.process_time()
    output = [found.texts()[0] for found in decoder.decode_all(sentences)]
    result = {
        "cpu_seconds": time.process_time() - before,
        "dev_bleu": dev_bleu,
        "weights": decoder.features.to_dict(decoder.weights),
        "output": output,
    }
    path.write_text(json.dumps(result, indent=1))
    return result


def compare_systems(workspace: Workspace, arguments: argparse.Namespace) -> None:
    phrasemill.build(workspace.location, "operation_lm", "prior_lm", "tuples")
    arguments.results.mkdir(parents=True, exist_ok=True)
    lines, references = (list(read_lines(side)) for side in arguments.test)
    names = list(dict.fromkeys([BASELINE, *(arguments.only or SYSTEMS)]))
    results = [run_system(name, workspace, lines, arguments.results) for name in names]
    outputs = [result["output"] for result in results]
    scores = phrasemill.compare(outputs, references, metrics=["bleu"], tokenize="none")
    rows = []
    for name, result, score in zip(names, results, (each["bleu"] for each in scores), strict=True):
        gain = ["", "", ""]
        if score.difference_interval:
            low, high = score.difference_interval
            gain = [
                f"{score.difference:+.2f}",
                f"{low:+.2f} to {high:+.2f}",
                f"{score.p_value:.3f}",
            ]
        seconds = result["cpu_seconds"]
        times = [f"{seconds:.1f}", f"{seconds / results[0]['cpu_seconds']:.1f}"]
        rows.append([name, f"{score.score:.2f}", *gain, *times])
    print_markdown(["system", "BLEU", "difference", "95%", "p", "CPU seconds", "ratio"], rows)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("workspace")
    jobs = parser.add_subparsers(dest="job", required=True)
    jobs.add_parser("conversion")
    systems = jobs.add_parser("systems")
    systems.add_argument("--test", nargs=2, required=True, metavar=("SOURCE", "REFERENCE"))
    systems.add_argument("--results", type=Path, required=True)
    systems.add_argument("--only", action="append", choices=list(SYSTEMS))
    arguments = parser.parse_args()
    logging.basicConfig(level=logging.INFO, format="%(message)s")
    workspace = Workspace.open(arguments.workspace)
    if arguments.job == "conversion":
        time_conversion(workspace)
    else:
        compare_systems(workspace, arguments)


if __name__ == "__main__":
    main()
