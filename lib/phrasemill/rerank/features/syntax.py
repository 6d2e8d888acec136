"""Parses candidates and counts their violations of three syntactic rules; Koehn (2003), 4.3."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from phrasemill.formats.languages import primary_language
from phrasemill.loaders.syntax import ParseFunction, load_side_parser, parser_setting
from phrasemill.loaders.text import load_languages
from phrasemill.rerank.features.base import RerankFeature, Scorer
from phrasemill.rerank.lists import CandidateList, FeatureValues
from phrasemill.syntax.violations import (
    SpanSyntax,
    analyse_span,
    count_dropped_prepositions,
    count_number_changes,
)
from phrasemill.workspace import Workspace
from phrasemill.workspace.settings import Settings


def syntax_scorer(parse: ParseFunction, languages: Sequence[str]) -> Scorer:
    """Make a scorer of noun number, prepositions and agreement.

    `Prepositions0` counts the dropped prepositions and then the added ones. A text without a tree
    has no violations.
    """
    source_language, target_language = map(primary_language, languages)

    def analysed(lists: Sequence[CandidateList]) -> dict[tuple[str, bool], SpanSyntax]:
        keys = list(
            dict.fromkeys((text, nbest.is_phrase) for nbest in lists for text in nbest.texts)
        )
        trees = parse([text.split(" ") if text else [] for text, _ in keys])
        analyses = {}
        # Free each tree at once, or the objects that trees cache trigger full garbage collections.
        while trees:
            key, tree = keys.pop(), trees.pop()
            if tree:
                analyses[key] = analyse_span(tree, 0, len(tree), target_language, verbless=key[1])
        return analyses

    def score(lists: Sequence[CandidateList]) -> FeatureValues:
        targets, rows = analysed(lists), []
        for nbest in lists:
            span = nbest.start, nbest.start + len(nbest.source)
            source = analyse_span(nbest.tree, *span, source_language, False) if nbest.tree else None
            links, bounds = (
                list(zip(*nbest.links.values.T.tolist(), strict=True)),
                nbest.links.offsets.tolist(),
            )
            for text, (first, last) in zip(nbest.texts, pairwise(bounds), strict=True):
                target = targets.get((text, nbest.is_phrase))
                rows.append(_violations(source, target, links[first:last]))
        counts = np.array(rows, np.float64)
        return {
            "NounNumber0": counts[:, :1],
            "Prepositions0": counts[:, 1:3],
            "Agreement0": counts[:, 3:],
        }

    return score


def _violations(
    source: SpanSyntax | None, target: SpanSyntax | None, links: list[tuple[int, int]]
) -> tuple[int, int, int, int]:
    if not (source and target):
        return 0, 0, 0, target.disagreements if target else 0
    return (
        count_number_changes(source, target, links),
        count_dropped_prepositions(source, target, links),
        count_dropped_prepositions(target, source, ((j, i) for i, j in links)),
        target.disagreements,
    )


def _load(workspace: Workspace, settings: Settings) -> Scorer:
    return syntax_scorer(load_side_parser(settings, "target"), load_languages(workspace))


FEATURE = RerankFeature(
    "syntax",
    _load,
    settings=["parsing.target_parser"],
    check=lambda settings: parser_setting(settings, "target"),
    needs_source=True,
    needs_tree=lambda settings: True,
    costly=True,
)
