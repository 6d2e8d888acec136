"""The view of one sentence pair: its tokens, word links and trees."""

from contextlib import suppress
from typing import Any

import numpy as np

from phrasemill.errors import UserError
from phrasemill.explorer.corpus import Corpus
from phrasemill.explorer.errors import NotFoundError
from phrasemill.explorer.excerpts import MAX_WORD, Answer, SentencePair, cut
from phrasemill.loaders.text import SIDES, Side
from phrasemill.workspace import Workspace
from phrasemill.workspace.open_tables import OpenTables
from phrasemill.workspace.tables.corpus import CORPUS
from phrasemill.workspace.tables.parses import SIDE_PARSES

_MAX_LINKS = 5000


class Constituent(Answer):
    label: str
    start: int
    end: int


class ParseTree(Answer):
    heads: list[int]
    """The position of each token's head; -1 for a root."""
    labels: list[str]
    """Each token's relation to its head."""
    pos: list[str]
    """Its universal part-of-speech tag."""
    constituents: list[Constituent]
    """Those of a Penn tree, outer ones first."""


class Analysis(Answer):
    tokens: list[str]
    tree: ParseTree | None = None
    problem: str | None = None
    """Why the parser gave no tree."""


class PairDetails(Answer):
    pair: SentencePair
    source: Analysis
    target: Analysis
    links: list[tuple[int, int]] | None
    """Source and target token positions from 0; null if the corpus has no links."""
    previous: int | None
    next: int | None
    """The id of the next pair of the corpus."""


def pair_details(workspace: Workspace, corpus: Corpus, id_: int) -> PairDetails:
    ids = corpus.ids
    sentence = int(ids.searchsorted(id_))
    if sentence == len(ids) or ids[sentence] != id_:
        raise NotFoundError(f"The corpus has no pair {id_}. Cleaning may have removed it.")
    source, target = (_analysis(workspace, corpus, sentence, side) for side in SIDES)
    with corpus.lock:
        pair = corpus.pair(sentence, {})
    return PairDetails(
        pair=pair,
        source=source,
        target=target,
        links=_links(corpus, sentence),
        previous=int(ids[sentence - 1]) if sentence else None,
        next=int(ids[sentence + 1]) if sentence + 1 < len(ids) else None,
    )


def _links(corpus: Corpus, sentence: int) -> list[tuple[int, int]] | None:
    if corpus.links is None:
        return None
    (start, end), (target_start, _) = (
        corpus.sides[side].index.starts[sentence : sentence + 2] for side in SIDES
    )
    bounds = corpus.links["source"].bounds[start + 1 : end]
    sources = np.repeat(np.arange(len(bounds) - 1), np.diff(bounds))
    targets = corpus.links["source"].partners[bounds[0] : bounds[-1]] - target_start - 1
    return list(zip(sources.tolist(), targets.tolist(), strict=True))[:_MAX_LINKS]


def _analysis(workspace: Workspace, corpus: Corpus, sentence: int, side: Side) -> Analysis:
    tokens = [cut(token, MAX_WORD) for token in corpus.cased_tokens(sentence, side)]
    with suppress(UserError, OSError):  # a build may be replacing the table
        return _with_tree(tokens, _parse(workspace, corpus, sentence, side))
    return _with_tree(tokens, _parse(workspace, corpus, sentence, side))


def _parse(workspace: Workspace, corpus: Corpus, sentence: int, side: Side) -> dict[str, Any]:
    """The side's row of its parse table; nothing if the trees are not of this corpus."""
    table = SIDE_PARSES[side]
    manifest = workspace.manifest(table)
    if manifest is None or manifest.needs.get(CORPUS.name) != corpus.fingerprint:
        return {}
    rows = OpenTables(workspace).find(table, "id", int(corpus.ids[sentence]), table.schema.names)
    if rows.is_empty() or workspace.require(table).fingerprint != manifest.fingerprint:
        return {}
    return {name.removeprefix(f"{side}_"): value for name, value in rows.row(0, named=True).items()}


def _with_tree(tokens: list[str], row: dict[str, Any]) -> Analysis:
    if not row.get("heads"):
        return Analysis(tokens=tokens, problem=row.get("problem"))
    phrases = (row[f"phrase_{name}"] or () for name in ("labels", "starts", "ends"))
    tree = ParseTree(
        heads=row["heads"],
        labels=[cut(label, MAX_WORD) for label in row["labels"]],
        pos=[cut(tag, MAX_WORD) for tag in row["pos"]],
        constituents=[
            Constituent(label=cut(label, MAX_WORD), start=start, end=end)
            for label, start, end in zip(*phrases, strict=True)
        ],
    )
    return Analysis(tokens=tokens, tree=tree)
