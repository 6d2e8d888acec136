"""The parts of the pre-reordering benchmark that translate nothing."""

import time
from collections.abc import Sequence
from itertools import compress, islice, starmap
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from measure import print_markdown
from preorder_data import METHODS, PARSERS
from preorder_links import spelling_links

from phrasemill.analysis.preorder import parse_errors
from phrasemill.analysis.preorder.tau import (
    Positions,
    flat_positions,
    linked_positions,
    tree_taus,
    workspace_taus,
)
from phrasemill.loaders.alignment import load_aligner
from phrasemill.loaders.preorder import Preorderer, configured_rules, reorder_sentence
from phrasemill.preorder.methods import Reordered
from phrasemill.preorder.tau import target_positions, tau_of_order
from phrasemill.preorder.tree_files import ParsedSentence, read_parsed
from phrasemill.syntax.columns import read_trees
from phrasemill.syntax.parsers import load_parser
from phrasemill.workspace import Workspace
from phrasemill.workspace.tables.corpus import CORPUS
from phrasemill.workspace.tables.parses import SOURCE_PARSES
from phrasemill.workspace.tables.preorder import PREORDERED
from phrasemill.workspace.tables.training import TRAINING_PAIRS

_TIMED_SENTENCES = 2000


def _row(name: str, columns: Sequence[Sequence[float | None]]) -> list[str]:
    """The means, with each method's gain and the half width of its 95% interval."""
    values = np.array(columns, float)
    original, *others = values[:, ~np.isnan(values).any(axis=0)]
    cells = [
        f"{each.mean():.3f} ({(each - original).mean():+.3f} "
        f"± {1.96 * (each - original).std() / len(each) ** 0.5:.3f})"
        for each in others
    ]
    return [name, f"{len(original):,}", f"{original.mean():.3f}", *cells]


def print_taus(folder: Path, pair: str) -> None:
    """By three kinds of links: they favour the original order, the new one, and neither."""
    work, methods = Workspace(folder / "parsed"), METHODS[pair]
    rules = [configured_rules(method=method) for method in methods]
    corpus = work.read(CORPUS, ["file", "line", "source", "target"])
    names = np.array([Path(file).name.partition(".")[0] for file in corpus["file"].to_pylist()])
    sets = {f"{name}, parser": names == name for name in dict.fromkeys(names)}
    pud = corpus.filter(names == "pud")
    by_line = {each.line: each for each in read_parsed(str(folder / f"pud.{pair[:2]}.conllu"))}
    gold = [by_line[line] for line in pud["line"].to_pylist()]

    def print_rows(links: str, rows: dict[str, Sequence]) -> None:
        print_markdown([links, "sentences", "original", *methods], [*starmap(_row, rows.items())])
        print()

    def taus_of(positions: list[Positions], sentences: list[ParsedSentence]) -> list:
        return [*tree_taus(positions, sentences, rules, ["links", "trees"]).values()]

    parsed = np.array([*workspace_taus(work, rules, None).values()], float)
    on_gold = taus_of([*compress(linked_positions(work), names == "pud")], gold)
    rows = {name: parsed[:, chosen] for name, chosen in sets.items()}
    print_rows("links of the original order", rows | {"pud, gold": on_gold})

    rows = {}
    if all(Workspace(folder / method).has(TRAINING_PAIRS) for method in methods):
        anew = [linked_positions(Workspace(folder / each), TRAINING_PAIRS) for each in methods]
        taus = np.array([parsed[0], *(list(map(tau_of_order, each)) for each in anew)], float)
        rows = {name: taus[:, chosen] for name, chosen in sets.items()}
    anew = [_realigned_taus(work, pud, [reorder_sentence(s, each) for s in gold]) for each in rules]
    print_rows("links made after reordering", rows | {"pud, gold": [on_gold[0], *anew]})

    if pair == "zh-ja":
        rows, parses = {}, work.read(SOURCE_PARSES)
        for name in ("basic", "pud"):
            trees = read_trees(parses.filter(names == name), "source")
            pairs = corpus.filter(names == name).to_pylist()
            sides = [(each["source"].split(" "), each["target"].split(" ")) for each in pairs]
            alike = [target_positions(spelling_links(*each)) for each in sides]
            found = [
                ParsedSentence(0, s, tree, True) for (s, _), tree in zip(sides, trees, strict=True)
            ]
            rows[f"{name}, parser"] = taus_of(alike, found)
        print_rows("links by spelling", rows | {"pud, gold": taus_of(alike, gold)})


def _realigned_taus(work: Workspace, pairs: pa.Table, orders: list[Reordered]) -> list:
    """With the aligner that was trained on the original order."""
    settings, texts = work.settings().alignment, pairs["source"].to_pylist()
    source = [" ".join(o.apply(text.split(" "))) for o, text in zip(orders, texts, strict=True)]
    aligner = load_aligner(work, settings.method, settings.threshold)
    links = aligner.align(pa.array(source), pairs["target"].combine_chunks()).links
    return [tau_of_order(flat_positions(each)) for each in links.to_pylist()]


def print_speed(folder: Path, pair: str) -> None:
    """CPU time on the same sentences in one process, and the stages' seconds in their builds."""
    work = Workspace(folder / "parsed")
    batches = list(islice(work.batches(SOURCE_PARSES, rows=250), _TIMED_SENTENCES // 250))
    sentences = [each for batch in batches for each in batch["source_tokens"].to_pylist()]
    parser = load_parser(work.settings().parsing.source_parser)
    start = time.process_time()
    parser.parse(sentences)
    parsing, rows = time.process_time() - start, []
    for method in METHODS[pair]:
        preorderer = Preorderer.of(work, configured_rules(method=method, particles=True))
        start = time.process_time()
        for batch in batches:
            source = pc.binary_join(batch["source_tokens"], pa.scalar(" "))
            preorderer.rewrite(batch.append_column("source", source))
        seconds = time.process_time() - start
        rows.append([method, f"{seconds:.2f} of {parsing:.2f}", f"{seconds / parsing:.3f}"])
        if stage := Workspace(folder / method).manifest(PREORDERED):
            whole = work.require(SOURCE_PARSES).seconds
            rows[-1] += [f"{stage.seconds:.1f} of {whole:.1f}", f"{stage.seconds / whole:.3f}"]
    print_markdown(["method", "CPU seconds", "share", "seconds of the stage", "share"], rows)


def print_errors(shared: Path, folder: Path, pair: str) -> None:
    rules = configured_rules(method=METHODS[pair][-1])
    gold, parser = folder / f"pud.{pair[:2]}.conllu", shared / "models" / PARSERS[pair]
    analysis = parse_errors.analyze(str(gold), str(parser), rules, pair[:2], None)
    for title, header, rows in parse_errors.tables(analysis):
        print(f"\n{title}\n")
        print_markdown(header, rows)
