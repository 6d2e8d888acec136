"""The word lexicon: its training time, and Tables 1 to 4 of Herrmann et al. (2015).

The workspace is a tuned system with source trees. Features are to be chosen by their accuracy on
its dev set, on which the rerankers are trained too; the test set is only reported.
"""

import argparse
import time
from functools import partial
from pathlib import Path

import numpy as np
import pyarrow as pa
from measure import PHRASEMILL, measure, print_costs, print_markdown

from phrasemill.analysis.sdwl import TABLE_1, retrain_lexicons
from phrasemill.cli.analyze.sdwl import read_held_out
from phrasemill.formats.text import read_lines
from phrasemill.loaders.sdwl import load_lexicon
from phrasemill.loaders.syntax import load_side_parser
from phrasemill.loaders.text import SIDES, load_pipeline
from phrasemill.metrics.evaluation import compare
from phrasemill.rerank.features.sdwl import score_lists
from phrasemill.rerank.reranker import Reranker
from phrasemill.rerank.trainers.registry import trainer_named
from phrasemill.rerank.training import train_reranker
from phrasemill.translate.system import load_system
from phrasemill.workspace import Workspace
from phrasemill.workspace.settings import updated
from phrasemill.workspace.tables.sdwl import SDWL

RECIPE = Path(__file__).parent.parent / "conf" / "sdwl.yaml"
FURTHER_FEATURES = ("context,contextVec", "context,dep")


def timed(function, *arguments):
    start = time.perf_counter()
    return function(*arguments), time.perf_counter() - start


def training(workspace):
    """Tables that are up to date are not made again, so run this once on a workspace."""
    build = [*PHRASEMILL, "build", workspace.location, "--config", RECIPE]
    print_costs({table: measure([*build, table]) for table in ("sdwl_vectors", "sdwl")})
    manifest = workspace.require(SDWL)
    megabytes = sum(part.bytes for part in manifest.parts) / 1e6
    print(f"{manifest.rows:,} words, {manifest.counters}, {megabytes:.0f} MB", flush=True)


def accuracy(workspace, settings, sets):
    lexicon = load_lexicon(workspace)
    wholes = [read_held_out(workspace, settings, paths, None, True) for paths in sets]
    dev, test = texts = [each.known_to(lexicon.classes) for each in wholes]
    cases = {name: int(members.sum()) for name, members in test.groups.items()}
    print(f"test cases: {cases} of {len(wholes[1].cases.tokens)}")
    baseline = test.correct(lexicon)[0]
    sentence = np.searchsorted(test.sentences.offsets, test.cases.tokens, "right") - 1
    sizes = np.bincount(sentence)
    draws = np.random.default_rng(0).integers(len(sizes), size=(1000, len(sizes)))

    def row(name, model, which=1):
        on_dev, on_test = (each.correct(model)[which] for each in texts)
        gains = np.bincount(sentence, on_test.astype(float) - baseline)
        low, high = np.percentile(100 * gains[draws].sum(1) / sizes[draws].sum(1), [2.5, 97.5])
        figures = [dev.accuracies(on_dev)["all_words"], *test.accuracies(on_test).values()]
        gain = f"{100 * gains.sum() / sizes.sum():+.2f} ({low:+.2f} to {high:+.2f})"
        return [name, *(f"{each:.2f}" for each in figures), gain]

    names = [*TABLE_1, *FURTHER_FEATURES]
    words = pa.concat_arrays([each.sentences.tokens for each in texts])
    others = retrain_lexicons(
        workspace, lexicon.classes, words, [name.split(",") for name in names]
    )
    rows = [row("most frequent", lexicon, 0), row(",".join(settings.sdwl.features), lexicon)]
    print_markdown(["features", "dev", *cases, "gain on all words"], rows)
    for name, model in zip(names, others, strict=True):
        print("| " + " | ".join(row(name, model)) + " |", flush=True)


def reranking(workspace, settings, sets):
    source, target = (load_pipeline(workspace, side) for side in SIDES)
    dev_text, test_text = ([source.tokenize(line) for line in read_lines(p)] for p, _ in sets)
    dev_references, references = (list(read_lines(path)) for _, path in sets)
    dev_references = [" ".join(target.prepare(line)) for line in dev_references]
    system, scores = load_system(workspace, settings), settings.sdwl.scores
    score = partial(score_lists, load_lexicon(workspace), scores)

    dev = system.lists(dev_text, 100)  # this also warms everything up for the timed runs
    dev_values = score(dev)
    test, with_parsing = timed(system.lists, test_text, 100)
    _, parsing = timed(load_side_parser(settings, "source"), test_text)
    test_values, scoring = timed(score, test)
    print(
        f"{sum(map(len, test)):,} candidates: decoding {with_parsing - parsing:.1f} s, "
        f"parsing {parsing:.1f} s, scoring {scoring:.1f} s",
        flush=True,
    )

    def scorer(names, lists):
        return {name: (dev_values if lists is dev else test_values)[name] for name in names}

    added = {"no score": [], **{name: [name] for name in dev_values}, "all": list(dev_values)}
    outputs, on_dev = {}, {}
    for name, names in added.items():
        reranker, counters = train_reranker(
            Reranker([partial(scorer, names)]),
            dev,
            dev_references,
            trainer_named("listnet"),
            settings.rerank.regularization,
        )
        outputs[name], on_dev[name] = reranker.rerank(test), counters["dev_bleu_after"]
    outputs["decoder"], on_dev["decoder"] = test, counters["dev_bleu_before"]
    texts = {
        name: [target.restore(each.tokens(0)) for each in lists] for name, lists in outputs.items()
    }
    for baseline, names in (("no score", list(added)[1:]), ("decoder", ["no score", "all"])):
        systems = [baseline, *names]
        results = compare([texts[name] for name in systems], references, metrics=["bleu"])
        rows = [
            [name, f"{on_dev[name]:.2f}", f"{result['bleu'].score:.2f}", *gain(result["bleu"])]
            for name, result in zip(systems, results, strict=True)
        ]
        print_markdown(["system", "dev BLEU", "test BLEU", "gain", "p"], rows)


def gain(score):
    if score.difference is None:
        return "", ""
    low, high = score.difference_interval
    return f"{score.difference:+.2f} ({low:+.2f} to {high:+.2f})", f"{score.p_value:.3f}"


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("workspace")
    parser.add_argument("--test", nargs=2, required=True, metavar=("SOURCE", "TARGET"))
    parser.add_argument("--source-parser", help="a model, if the corpus's trees are from a file")
    steps = ["training", "accuracy", "reranking"]
    parser.add_argument("--steps", nargs="+", choices=steps, default=steps)
    options = parser.parse_args()
    workspace = Workspace.open(options.workspace)
    if "training" in options.steps:
        training(workspace)
    settings = workspace.settings()
    if options.source_parser:
        settings = updated(settings, {"parsing.source_parser": options.source_parser})
    sets = (settings.tuning.dev_source, settings.tuning.dev_target), tuple(options.test)
    if "accuracy" in options.steps:
        accuracy(workspace, settings, sets)
    if "reranking" in options.steps:
        reranking(workspace, settings, sets)


if __name__ == "__main__":
    main()
