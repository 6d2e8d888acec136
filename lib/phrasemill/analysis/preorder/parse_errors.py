"""Gold and automatic trees in; out, the tables and charts of Han (2014), chapter 6."""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

from phrasemill.errors import UserError
from phrasemill.formats import files
from phrasemill.loaders.preorder import reporting_rejects
from phrasemill.preorder.parse_errors import PATTERNS, Errors, by_tau, compare
from phrasemill.preorder.rules import Rules
from phrasemill.preorder.tau import group_name
from phrasemill.preorder.tree_files import Parsed, read_parsed
from phrasemill.syntax import parsers
from phrasemill.syntax.retokenize import fit_tree
from phrasemill.syntax.tree import Tree

_TOP_TAGS = 3


class Analysis(NamedTuple):
    method: str
    groups: dict[int, Errors]
    total: Errors


class Breakdown(NamedTuple):
    title: str
    names: Sequence[str]
    counts: Callable[[Errors], Counter[str]]


def analyze(
    gold: str, automatic: str, rules: Rules, language: str | None, encoding: str | None
) -> Analysis:
    """`automatic` is a file of the same sentences, or a parser to run on the gold tokens."""

    def read(path: str) -> list[Parsed]:
        sentences = read_parsed(path, language, encoding)
        return list(reporting_rejects(sentences, path, "the sentence is left out"))

    right = read(gold)
    found = _parse(right, automatic) if _is_parser(automatic) else read(automatic)
    if len(right) != len(found):
        raise UserError(
            f"{gold} has {len(right):,} sentences and {automatic} has {len(found):,}. Give trees "
            "of the same sentences, in the same order."
        )
    groups, total = by_tau(_compared(right, found, rules, (gold, automatic)))
    if not total.sentences:
        raise UserError(f"no sentence has a tree in both {gold} and {automatic}. Check the files.")
    return Analysis(rules.method, groups, total)


def _is_parser(name: str) -> bool:
    if name.startswith(("spacy:", "stanza:")):
        return True
    location = files.absolute(name)
    return files.exists(f"{location}/config.cfg") or (
        name.isidentifier() and not files.exists(location)
    )


def _parse(gold: list[Parsed], parser: str) -> list[Parsed]:
    trees = parsers.load_parser(parser).parse([sentence.tokens for sentence in gold])
    return [sentence._replace(tree=tree) for sentence, tree in zip(gold, trees, strict=True)]


def _compared(
    gold: list[Parsed], automatic: list[Parsed], rules: Rules, names: tuple[str, str]
) -> Iterator[Errors]:
    for right, found in zip(gold, automatic, strict=True):
        if right.tree is None or found.tree is None:
            continue
        if right.tokens != found.tokens:
            fitted = fit_tree(found.tree, right.tokens) if isinstance(found.tree, Tree) else None
            if fitted is None:
                raise UserError(
                    f"{names[1]}, line {found.line}: this is not the sentence of {names[0]}, line "
                    f"{right.line}. Give trees of the same words, in the same order."
                )
            found = found._replace(tree=fitted)
        first, second = right.structure(rules), found.structure(rules)
        if first and second:
            yield compare(first, second, rules)


def breakdowns(total: Errors) -> list[Breakdown]:
    """The kinds of error that are counted for each group."""

    def top(counts: Counter[str]) -> list[str]:
        return sorted(counts, key=lambda tag: (-counts[tag], tag))[:_TOP_TAGS]

    return [
        Breakdown("Words with a wrong head", top(total.dependents), lambda each: each.dependents),
        Breakdown("Words wrongly taken for a head", top(total.heads), lambda each: each.heads),
        Breakdown("Error patterns", PATTERNS, lambda each: each.patterns),
    ]


def tables(analysis: Analysis) -> list[tuple[str, list[str], list[list[object]]]]:
    """Title, header and rows, with a row for each group of tau and one for all."""
    rows = {group_name(group): each for group, each in analysis.groups.items()}
    rows["all"] = analysis.total
    made = [
        (
            f"Tau between the two {analysis.method} orders",
            ["tau", "sentences", "mean tau", "right heads, %"],
            [[name, each.sentences, *_quality(each)] for name, each in rows.items()],
        )
    ]
    for title, names, counts in breakdowns(analysis.total):
        cells: list[list[object]] = [
            [name, *(counts(each)[key] for key in names), counts(each).total()]
            for name, each in rows.items()
        ]
        made.append((title, ["tau", *names, "all"], cells))
    return made


def _quality(errors: Errors) -> list[object]:
    attached = 100 * (1 - errors.dependents.total() / errors.words)
    return [round(errors.tau_sum / errors.sentences, 3), round(attached, 1)]
