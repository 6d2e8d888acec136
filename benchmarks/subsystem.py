"""The NP/PP subsystem beside Koehn (2003): Table 4.6, Figure 3.12, Table 5.6, and its speed.

    python benchmarks/subsystem.py WORKSPACE [--data FOLDER] [--only phrases|sentences|reranking]

It builds WORKSPACE from de-en with conf/nppp.yaml, as far as that has not been done, and beside it
a copy whose subsystem splits no compounds. Everything is trained on train and dev, and all figures
are of test. `reranking` is of whole sentences, without the subsystem.
"""

import argparse
import logging
import os
import shutil
import time
from dataclasses import replace
from pathlib import Path
from unittest.mock import patch

import numpy as np
from measure import print_markdown

import phrasemill
from phrasemill.alignment.shards import sum_shard
from phrasemill.decoder.ibm.decoder import GreedyDecoder
from phrasemill.decoder.ibm.inventory import TARGET_GIVEN, IbmInventory
from phrasemill.formats.text import read_lines
from phrasemill.ibm.expectation import e_step
from phrasemill.ibm.training import TrainingOptions, pruning_frequency, train
from phrasemill.ibm.vocabulary import choose_vocabulary, count_words, make_block
from phrasemill.loaders.lm import load_lookup
from phrasemill.loaders.text import SIDES, load_pipeline
from phrasemill.loaders.word_classes import load_word_classes
from phrasemill.rerank.reranker import Reranker, load_reranker
from phrasemill.rerank.trainers.registry import trainer_named
from phrasemill.rerank.training import train_reranker
from phrasemill.stages.tuning import read_dev_set
from phrasemill.syntax.parsers import Parser
from phrasemill.translate.loading import load_decoder
from phrasemill.translate.source import load_source_preparer
from phrasemill.translate.subsystem.held_out import held_out_pairs
from phrasemill.translate.subsystem.integration import SCALING, load_subsystem
from phrasemill.translate.subsystem.models import load_base_model, load_model
from phrasemill.translate.subsystem.scaling import tune_scaling
from phrasemill.translate.system import load_system
from phrasemill.workspace import Workspace
from phrasemill.workspace.settings import updated
from phrasemill.workspace.tables.nppp import NPPP
from phrasemill.workspace.tables.subsystem import SUBSYSTEM_LM

FEATURES = {
    "re-estimated parameters": [],
    "n-gram features": ["ngrams"],
    "syntactic features": ["ngrams", "syntax"],
}
LIST_SIZES = {1: "about 60", 2: "", 4: "", 8: "", 16: "", 32: "", 64: "", 100: "over 90"}


def build(path: Path, data: Path) -> tuple[Workspace, Workspace]:
    corpus = data / "data/de-en"
    more_text = [data / "data/alignment/en-fr.train.en.gz", corpus / "tatoeba.en.gz"]
    phrasemill.build(
        path,
        "subsystem_weights",
        "subsystem_memory",
        "word_classes",
        source=corpus / "train.de.gz",
        target=corpus / "train.en.gz",
        dev_source=corpus / "dev.de",
        dev_target=corpus / "dev.en",
        source_parser=data / "models/de_ud_small",
        target_parser=data / "models/en_core_web_sm",
        config=Path(__file__).parent.parent / "conf/nppp.yaml",
        settings={"rerank.monolingual": more_text},
    )
    unsplit = path.with_name(f"{path.name}-unsplit")
    if not unsplit.exists():
        own = shutil.ignore_patterns("settings.json", "_lock", "_cache")
        shutil.copytree(path, unsplit, copy_function=os.link, ignore=own)
        shutil.copy(path / "settings.json", unsplit)
    phrasemill.build(unsplit, "subsystem_phrases", settings={"subsystem.split_compounds": False})
    return Workspace(path), Workspace(unsplit)


def print_systems(outputs, koehn, references, metrics, baseline, **options) -> None:
    """Each system's scores, with a paired bootstrap against the baseline and the row above."""
    names = list(outputs)
    rows = {name: [name] for name in names}
    for before, name in zip([baseline, *names], names, strict=False):
        first, second = (
            phrasemill.compare(
                [outputs[other], outputs[name]], references, metrics=metrics, **options
            )[1]
            for other in (baseline, before)
        )
        for metric in metrics:
            score = first[metric]
            rows[name] += [
                "{:.2f} ({:.1f} to {:.1f})".format(score.score, *score.interval),
                "" if name == baseline else f"{score.difference:+.2f}, p = {score.p_value:.3f}",
                "" if name == names[0] else f"{second[metric].p_value:.3f}",
            ]
    header = [title for metric in metrics for title in (metric, f"over {baseline}", "p, row above")]
    print_markdown(
        ["system", *header, "Koehn"], [[*rows[name], koehn.get(name, "")] for name in names]
    )
    print()


def best(lists) -> list[str]:
    return [each.texts[0] if each else "" for each in lists]


def trained(reranker, lists, references, section, trainer=None) -> Reranker:
    chosen = trainer_named(trainer or section.trainer)
    return train_reranker(reranker, lists, references, chosen, section.regularization).reranker


def model4_decoder(work: Workspace) -> GreedyDecoder:
    """Model 4 of the NP/PP pairs, with their language model and the settings of conf/ibm4.yaml."""
    settings = updated(work.settings(), {"decoder.table_limit": 10})
    batches = list(work.batches(NPPP, [*SIDES, "links"]))
    classes = [load_word_classes(work, side) for side in SIDES]
    vocabulary = choose_vocabulary(map(count_words, batches), classes, settings.ibm.max_words)
    blocks = [make_block(batch, vocabulary) for batch in batches]

    def expect(model, options):
        counts = e_step(blocks, model, options, [TARGET_GIVEN])
        return sum_shard(counts, pruning_frequency(vocabulary), settings.ibm.prune_below)

    options = TrainingOptions(*(getattr(settings.ibm, name) for name in TrainingOptions._fields))
    model = train(vocabulary, options, expect)
    lm, limit = load_lookup(work, SUBSYSTEM_LM), settings.decoder.table_limit
    return GreedyDecoder(IbmInventory(model, lm, limit, settings.ibm.insertions), settings.decoder)


def phrase_tables(work: Workspace, unsplit: Workspace, test) -> None:
    settings = work.settings()
    dev, dev_references = held_out_pairs(work, settings, *read_dev_set(settings))
    phrases, references = held_out_pairs(work, settings, *test)
    base, whole = (
        load_base_model(work, settings),
        replace(load_base_model(unsplit, settings), nbest=1),
    )
    dev_lists, lists = base.lists(dev), base.lists(phrases)
    by_word = replace(whole, decoder=model4_decoder(work))
    memory = load_model(work, updated(settings, {"subsystem.model": "memory"})).lists(phrases)
    steps = {}
    for name, features in FEATURES.items():
        section = updated(settings, {"subsystem.features": features}).subsystem
        untrained = load_reranker(work, settings, section)
        steps[name] = trained(untrained, dev_lists, dev_references, section)
    steps["phrase starts"] = load_model(work, settings).reranker
    outputs = {
        "memory": best(memory),
        "IBM Model 4": best(by_word.lists(phrases)),
        "phrase model": best(whole.lists(phrases)),
        "compound splitting": best(lists),
        **{name: best(reranker.rerank(lists)) for name, reranker in steps.items()},
    }
    koehn = ["54 of 164", "53.9", "59.8", "62.6", "64.2", "66.4", "67.1", ""]
    stored = sum(each is not None for each in memory)
    print(f"Table 4.6: {len(dev)} dev and {len(phrases)} test NP/PPs, {stored} of them in memory\n")
    print_systems(
        outputs,
        dict(zip(outputs, koehn, strict=True)),
        references,
        ["accuracy", "bleu"],
        "compound splitting",
        tokenize="none",
        lowercase=True,
    )
    ranks = np.array(
        [
            next((n for n, text in enumerate(each.texts) if text.lower() == wanted.lower()), np.inf)
            for each, wanted in zip(lists, references, strict=True)
        ]
    )
    print("Figure 3.12: lists that hold the reference\n")
    shares = [f"{100 * np.mean(ranks < size):.1f}" for size in LIST_SIZES]
    print_markdown(
        ["list size", *LIST_SIZES], [["percent", *shares], ["Koehn", *LIST_SIZES.values()]]
    )
    print()


def timed(work: Workspace, lines: list[str], settings) -> tuple[list[str], float, float]:
    """The translations, the seconds outside the parsers, and those inside them."""
    translator = phrasemill.Translator(work, settings=settings)
    translator.translate(lines[-20:])
    attempt, parsing = Parser.attempt, []

    def clocked(*arguments, **options):
        start = time.perf_counter()
        trees = attempt(*arguments, **options)
        parsing.append(time.perf_counter() - start)
        return trees

    with patch.object(Parser, "attempt", clocked):
        start = time.perf_counter()
        output = translator.translate(lines)
        return output, time.perf_counter() - start - sum(parsing), sum(parsing)


def sentence_tables(work: Workspace, unsplit: Workspace, test) -> None:
    settings, target = work.settings(), load_pipeline(work, "target")
    prepare, decoder = load_source_preparer(work, settings, parse=True), load_decoder(work)
    sentences, special = prepare(test[0]), load_subsystem(work, settings)
    ordinary = replace(special, model=load_base_model(unsplit, settings))
    dev_sources, dev_targets = (side[::2] for side in read_dev_set(settings))
    dev, references = prepare(dev_sources), [" ".join(target.prepare(x)) for x in dev_targets]

    def integrated(subsystem, integration, offers, dev_offers) -> list[str]:
        """Its weights are tuned on every other dev sentence."""
        chosen = updated(settings, {"subsystem.integration": integration})
        subsystem = replace(subsystem, settings=chosen.subsystem)
        weights, _ = tune_scaling(decoder, subsystem, dev, dev_offers, references, chosen)
        scaling = weights.pop(SCALING.name)
        given = [subsystem.supply(*each, scaling) for each in zip(sentences, offers, strict=True)]
        found = decoder.with_weights(weights).decode_all(given)
        return [target.restore(each.tokens(0)) for each in found]

    runs = {
        "no subsystem": timed(work, test[0], {"subsystem.enabled": False}),
        "multi-path": timed(work, test[0], {}),
    }
    offers = special.offers(sentences), special.offers(dev)
    ordinary_offers = ordinary.offers(sentences), ordinary.offers(dev)
    outputs = {
        "no subsystem": runs["no subsystem"][0],
        "no special modelling": integrated(ordinary, "best", *ordinary_offers),
        "passing top-1": integrated(special, "best", *offers),
        "passing top-100": integrated(special, "distribution", *offers),
        "multi-path": runs["multi-path"][0],
        "multi-path, no special modelling": integrated(ordinary, "multi_path", *ordinary_offers),
    }
    koehn = dict(zip(outputs, ["22.0", "19.3", "20.3", "21.5", "22.3"], strict=False))
    print(f"Table 5.6: {len(sentences)} sentences with {sum(map(len, offers[0]))} NP/PPs\n")
    print_systems(outputs, koehn, test[1], ["bleu"], "no subsystem")
    plain = runs["no subsystem"][1]
    print_markdown(
        ["system", "seconds without parsing", "speed", "seconds of parsing"],
        [
            [name, f"{own:.1f}", f"{plain / own:.2f}", f"{x:.1f}"]
            for name, (_, own, x) in runs.items()
        ],
    )
    print()


def reranking_table(work: Workspace, unsplit: Workspace, test) -> None:
    settings = updated(work.settings(), {"subsystem.enabled": False})
    source, target = load_pipeline(work, "source"), load_pipeline(work, "target")
    system, (dev_sources, dev_targets) = load_system(work, settings), read_dev_set(settings)
    dev, lists = (
        system.lists([source.tokenize(line) for line in lines], settings.rerank.nbest)
        for lines in (dev_sources, test[0])
    )
    references = [" ".join(target.prepare(line)) for line in dev_targets]
    untrained, outputs = load_reranker(work, settings, settings.rerank), {"decoder": lists}
    for trainer in ("maxent", "mert"):
        reranker = trained(untrained, dev, references, settings.rerank, trainer)
        outputs[f"ngrams, {trainer}"] = reranker.rerank(lists)
    texts = {name: [target.restore(each.tokens(0)) for each in x] for name, x in outputs.items()}
    print("Whole sentences reranked\n")
    print_systems(texts, {}, test[1], ["bleu"], "decoder")


PARTS = {"phrases": phrase_tables, "sentences": sentence_tables, "reranking": reranking_table}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("workspace", type=Path)
    shared = os.environ.get("PHRASEMILL_DATA")
    parser.add_argument("--data", type=Path, default=shared, required=not shared)
    parser.add_argument("--only", choices=PARTS, action="append")
    arguments = parser.parse_args()
    logging.basicConfig(format="%(message)s")
    logging.getLogger("phrasemill").setLevel(logging.INFO)
    workspaces = build(arguments.workspace.resolve(), arguments.data)
    test = [list(read_lines(arguments.data / f"data/de-en/test.{side}")) for side in ("de", "en")]
    for name in arguments.only or PARTS:
        PARTS[name](*workspaces, test)


if __name__ == "__main__":
    main()
