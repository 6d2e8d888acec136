"""Analyses the effect of parse errors on pre-reordering.

Input: gold and automatic trees. Output: the data for the tables and charts of Han (2014), chapter
6.
"""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

from phrasemill.errors import UserError
from phrasemill.formats import files
from phrasemill.loaders.preorder import warn_about_rejects
from phrasemill.preorder.parse_errors import PATTERNS, ErrorCounts, by_tau, compare
from phrasemill.preorder.rules import PreorderRules
from phrasemill.preorder.tau import group_name
from phrasemill.preorder.tree_files import ParsedSentence, read_parsed
from phrasemill.syntax import parsers
from phrasemill.syntax.retokenize import fit_tree
from phrasemill.syntax.tree import Tree

_TOP_TAGS = 3


class ParseErrorAnalysis(NamedTuple):
    method: str
    groups: dict[int, ErrorCounts]
    total: ErrorCounts


class Breakdown(NamedTuple):
    title: str
    names: Sequence[str]
    counts: Callable[[ErrorCounts], Counter[str]]


def analyze(
    gold: str, automatic: str, rules: PreorderRules, language: str | None, encoding: str | None
) -> ParseErrorAnalysis:
    """Compare the trees. `automatic` is a file of trees, or a parser to run on the gold tokens."""

    def read(path: str) -> list[ParsedSentence]:
        sentences = read_parsed(path, language, encoding)
        return list(warn_about_rejects(sentences, path, "the sentence is left out"))

    gold_sentences = read(gold)
    automatic_sentences = (
        _parse(gold_sentences, automatic) if _is_parser(automatic) else read(automatic)
    )
    if len(gold_sentences) != len(automatic_sentences):
        raise UserError(
            f"{gold} has {len(gold_sentences):,} sentences and {automatic} has "
            f"{len(automatic_sentences):,}. Give trees of the same sentences, in the same order."
        )
    groups, total = by_tau(
        _compare_sentences(gold_sentences, automatic_sentences, rules, (gold, automatic))
    )
    if not total.sentences:
        raise UserError(f"no sentence has a tree in both {gold} and {automatic}. Check the files.")
    return ParseErrorAnalysis(rules.method, groups, total)


def _is_parser(name: str) -> bool:
    if name.startswith(("spacy:", "stanza:")):
        return True
    location = files.absolute(name)
    return files.exists(f"{location}/config.cfg") or (
        name.isidentifier() and not files.exists(location)
    )


def _parse(gold: list[ParsedSentence], parser: str) -> list[ParsedSentence]:
    trees = parsers.load_parser(parser).parse([sentence.tokens for sentence in gold])
    return [sentence._replace(tree=tree) for sentence, tree in zip(gold, trees, strict=True)]


def _compare_sentences(
    gold: list[ParsedSentence],
    automatic: list[ParsedSentence],
    rules: PreorderRules,
    names: tuple[str, str],
) -> Iterator[ErrorCounts]:
    for expected, predicted in zip(gold, automatic, strict=True):
        if expected.tree is None or predicted.tree is None:
            continue
        if expected.tokens != predicted.tokens:
            fitted = (
                fit_tree(predicted.tree, expected.tokens)
                if isinstance(predicted.tree, Tree)
                else None
            )
            if fitted is None:
                raise UserError(
                    f"{names[1]}, line {predicted.line}: this is not the sentence of {names[0]}, "
                    f"line {expected.line}. Give trees of the same words, in the same order."
                )
            predicted = predicted._replace(tree=fitted)
        gold_tree, automatic_tree = expected.structure(rules), predicted.structure(rules)
        if gold_tree and automatic_tree:
            yield compare(gold_tree, automatic_tree, rules)


def breakdowns(total: ErrorCounts) -> list[Breakdown]:
    """List the kinds of error that are counted for each group of tau."""

    def top(counts: Counter[str]) -> list[str]:
        return sorted(counts, key=lambda tag: (-counts[tag], tag))[:_TOP_TAGS]

    return [
        Breakdown(
            "Words with a wrong head", top(total.dependents), lambda errors: errors.dependents
        ),
        Breakdown("Words wrongly taken for a head", top(total.heads), lambda errors: errors.heads),
        Breakdown("Error patterns", PATTERNS, lambda errors: errors.patterns),
    ]


def tables(analysis: ParseErrorAnalysis) -> list[tuple[str, list[str], list[list[object]]]]:
    """Return each table's title, header and rows: one row per group of tau, and one for all."""
    rows = {group_name(group): errors for group, errors in analysis.groups.items()}
    rows["all"] = analysis.total
    result = [
        (
            f"Tau between the two {analysis.method} orders",
            ["tau", "sentences", "mean tau", "right heads, %"],
            [[name, errors.sentences, *_quality(errors)] for name, errors in rows.items()],
        )
    ]
    for title, names, counts in breakdowns(analysis.total):
        cells: list[list[object]] = [
            [name, *(counts(errors)[key] for key in names), counts(errors).total()]
            for name, errors in rows.items()
        ]
        result.append((title, ["tau", *names, "all"], cells))
    return result


def _quality(errors: ErrorCounts) -> list[object]:
    """Return the mean tau and the unlabelled attachment score (UAS) in percent."""
    uas = 100 * (1 - errors.dependents.total() / errors.words)
    return [round(errors.tau_sum / errors.sentences, 3), round(uas, 1)]
