"""Reranks a Moses n-best file with a workspace's features and weights."""

import logging
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from itertools import islice
from typing import Any

from phrasemill.errors import UserError, unknown_name
from phrasemill.formats.text import display_name, read_lines
from phrasemill.loaders.syntax import load_side_parser
from phrasemill.loaders.text import load_pipeline
from phrasemill.loaders.typography import load_output_pipeline
from phrasemill.rerank.features.registry import features_named
from phrasemill.rerank.lists import DECODER_SCORE, CandidateList
from phrasemill.rerank.moses import entry_lines, read_candidates
from phrasemill.rerank.reranker import Weights, load_reranker, needs_tree
from phrasemill.translate.run_settings import run_settings
from phrasemill.workspace import Workspace
from phrasemill.workspace.settings import Settings
from phrasemill.workspace.tables.rerank import RERANK_WEIGHTS

logger = logging.getLogger(__name__)

_BATCH_LISTS = 500
_FEATURE_SETTINGS = ("rerank.features", "rerank.kenlm", "rerank.ngram_workspace")

NumberedLists = list[tuple[int, CandidateList]]


def read_for_features(
    workspace: Workspace,
    settings: Settings,
    path: str,
    lines: Iterable[str | None],
    encoding: str | None = None,
) -> Iterator[NumberedLists]:
    """Yield the file's lists in batches. The source `lines` are read only if features need them."""
    parse = load_side_parser(settings, "source") if needs_tree(settings, settings.rerank) else None
    pipeline = load_pipeline(workspace, "source")
    cased = (None if line is None else pipeline.tokenize(line) for line in lines)
    needs_source = any(feature.needs_source for feature in features_named(settings.rerank.features))
    lists = read_candidates(path, cased if needs_source or parse else None, encoding)
    while batch := list(islice(lists, _BATCH_LISTS)):
        trees = parse([nbest.source for _, nbest in batch]) if parse else [None] * len(batch)
        yield [
            (number, replace(nbest, source=pipeline.recase(list(nbest.source)), tree=tree))
            for (number, nbest), tree in zip(batch, trees, strict=True)
        ]


def rerank_file(
    workspace: Workspace,
    path: str,
    source: str,
    count: int | None,
    changes: Mapping[str, Any],
    weights: Weights | None,
    encoding: str | None = None,
) -> Iterator[str]:
    """Yield each sentence's best text or, with a `count`, that many entries in Moses' format.

    A user who gives `weights` needs no trained weights, and may choose the features.
    """
    settings = run_settings(
        workspace, {**changes, "rerank.enabled": True}, _FEATURE_SETTINGS if weights else ()
    )
    if not (weights or workspace.has(RERANK_WEIGHTS)):
        raise UserError(
            f"{workspace.location} has no reranking weights. Give --weights FILE, or train them: "
            f"phrasemill build {workspace.location} --set rerank.enabled=true"
        )
    reranker = load_reranker(
        workspace, settings, settings.rerank, None if weights else RERANK_WEIGHTS
    )
    reranker = replace(reranker, weights=weights or reranker.weights)
    target, next_number, feature_names = load_output_pipeline(workspace), 0, {DECODER_SCORE}
    lines = _source_lines(source, path, encoding, load_pipeline(workspace, "source").language)
    for batch in read_for_features(workspace, settings, path, lines, encoding):
        reranked = reranker.rerank([nbest for _, nbest in batch])
        feature_names.update(*(nbest.features for nbest in reranked))
        if not next_number:
            _check_names(reranker.weights, feature_names, path, strict=bool(weights))
        for (number, _), best in zip(batch, reranked, strict=True):
            if count is None:
                yield from [*[""] * (number - next_number), target.restore(best.tokens(0))]
            else:
                yield from entry_lines(number, best, count)
            next_number = number + 1
    if not next_number:
        raise UserError(f"{display_name(path)} has no n-best entries. Check the file.")


def _source_lines(source: str, path: str, encoding: str | None, language: str) -> Iterator[str]:
    if source == path == "-":
        raise UserError("the reranker's features need the source text too. Name it with --input.")
    yield from read_lines(source, encoding, language)


def _check_names(weights: Weights, feature_names: set[str], path: str, strict: bool) -> None:
    missing = sorted(name for name in weights.keys() - feature_names if any(weights[name]))
    if missing and strict:
        logger.warning(
            "%s It counts for nothing.", unknown_name("feature", missing[0], feature_names)
        )
    elif missing:
        logger.warning(
            "The weights were trained on lists with %s, which %s lacks. To train on this "
            "system's lists, build with --set rerank.dev_nbest=FILE.",
            *(", ".join(missing), display_name(path)),
        )
