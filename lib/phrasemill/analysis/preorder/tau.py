"""Computes each sentence's Kendall's tau from a workspace, a file of links or a reference."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import chain, islice

from phrasemill.errors import UserError
from phrasemill.formats.giza import is_giza, read_giza
from phrasemill.formats.pharaoh import parse_links
from phrasemill.formats.text import display_name, read_lines, trim_to_same_length
from phrasemill.loaders.preorder import Preorderer, reorder_sentence
from phrasemill.preorder.rules import PreorderRules
from phrasemill.preorder.tau import target_positions, tau_of_order, tau_of_tokens
from phrasemill.preorder.tree_files import ParsedSentence
from phrasemill.syntax.columns import read_trees
from phrasemill.workspace import Workspace
from phrasemill.workspace.table import Table
from phrasemill.workspace.tables.alignment import ALIGNMENTS
from phrasemill.workspace.tables.parses import SOURCE_PARSES

Taus = dict[str, list[float | None]]
"""For each word order, one value per sentence; None if it has under two words to compare."""
Positions = dict[int, float]

ORIGINAL = "original"


def linked_positions(workspace: Workspace, table: Table = ALIGNMENTS) -> Iterator[Positions]:
    for batch in workspace.batches(table, ["links"], 4096):
        yield from map(flat_positions, batch["links"].to_pylist())


def workspace_taus(
    workspace: Workspace, methods: Iterable[PreorderRules], limit: int | None
) -> Taus:
    """Measure every method with the original order's links, so the aligner favours none."""
    positions = islice(linked_positions(workspace), limit)
    preorderers = {rules.method: Preorderer.of(workspace, rules) for rules in methods}
    if not preorderers:
        return {ORIGINAL: list(map(tau_of_order, positions))}
    batches = workspace.batches(SOURCE_PARSES, rows=256)
    made_from = {workspace.require(t).needs["corpus"] for t in (ALIGNMENTS, SOURCE_PARSES)}
    if len(made_from) > 1:
        raise UserError(
            "the links and the trees are of different corpora. Bring both up to date with: "
            f"phrasemill build {workspace.location} alignments source_parses"
        )
    taus: Taus = {name: [] for name in (ORIGINAL, *preorderers)}
    trees = chain.from_iterable(read_trees(batch, "source") for batch in batches)
    for word_positions, tree in zip(positions, trees, strict=False):
        taus[ORIGINAL].append(tau_of_order(word_positions))
        for name, preorderer in preorderers.items():
            order = preorderer.reorder(tree).origins if tree else None
            taus[name].append(tau_of_order(word_positions, order))
    return taus


def read_positions(
    path: str, encoding: str | None = None, sentences: Sequence[ParsedSentence] = ()
) -> list[Positions]:
    """Read target positions from source-first Pharaoh links, or from a GIZA++ A3 file.

    In an A3 file the source is the line without braces, unless the lengths of `sentences` match the
    other line better.
    """
    lines, name = list(read_lines(path, encoding)), display_name(path)
    if not is_giza(next(filter(str.strip, lines), "")):
        return [flat_positions(links) for links in parse_links(lines, name).to_pylist()]
    pairs = list(read_giza(lines, name))
    fits = sum(
        (len(pair.given) == len(sentence.tokens)) - (len(pair.generated) == len(sentence.tokens))
        for pair, sentence in zip(pairs, sentences, strict=False)
    )
    return [flat_positions(pair.links if fits > 0 else pair.links[::-1]) for pair in pairs]


def flat_positions(links: list[int]) -> Positions:
    return target_positions(zip(links[::2], links[1::2], strict=True))


def tree_taus(
    positions: list[Positions],
    sentences: list[ParsedSentence],
    methods: Iterable[PreorderRules],
    names: list[str],
) -> Taus:
    """Measure the original order and each method. `names` are the link file and the tree file."""
    if len(positions) < len(sentences) or any(positions[len(sentences) :]):
        raise UserError(
            f"{names[0]} has links for {len(positions):,} sentences, and {names[1]} has "
            f"{len(sentences):,}. Give one tree for each line of links."
        )
    pairs = list(zip(positions, sentences, strict=False))
    for number, (word_positions, sentence) in enumerate(pairs, 1):
        if max(word_positions, default=-1) >= len(sentence.tokens):
            raise UserError(
                f"{names[0]}, sentence {number}: word {max(word_positions)} is linked, but the "
                f"tree in {names[1]}, line {sentence.line}, has {len(sentence.tokens)} words. Make "
                "the links on the trees' own tokens, source first and counted from 0."
            )
    taus = {ORIGINAL: [tau_of_order(word_positions) for word_positions, _ in pairs]}
    for rules in methods:
        taus[rules.method] = [
            tau_of_order(word_positions, reorder_sentence(sentence, rules).origins)
            for word_positions, sentence in pairs
        ]
    return taus


def reference_taus(paths: list[str], reference: str, encoding: str | None = None) -> Taus:
    names = [*paths, reference]
    *texts, references = trim_to_same_length(
        [list(read_lines(name, encoding)) for name in names], names
    )
    return {
        display_name(path): [
            tau_of_tokens(line.split(), reference_line.split())
            for line, reference_line in zip(lines, references, strict=True)
        ]
        for path, lines in zip(paths, texts, strict=True)
    }


def drop_undefined(taus: Mapping[str, list[float | None]]) -> dict[str, list[float]]:
    """Drop the sentences whose tau is undefined. Raise `UserError` if none is left."""
    kept = {name: [tau for tau in column if tau is not None] for name, column in taus.items()}
    for name, values in kept.items():
        if not values:
            raise UserError(
                f"{name}: no sentence has two words whose order can be compared. Tau needs word "
                "links, or the reference's own tokens with spaces between them."
            )
    return kept
