"""Scores how likely the first words of an NP/PP's translation are, given its source sentence.

The first value is log p(start | first source word). Each further value is the log of the factor by
which one more fact about the context changes that probability. Smoothing pulls the factor of a rare
context towards 1.
"""

from collections.abc import Container, Sequence

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from phrasemill.nppp.phrase_starts import EMPTY_CONTEXT, phrase_start, source_contexts
from phrasemill.rerank.bleu import Integers, Reals
from phrasemill.rerank.features.base import RerankFeature, Scorer
from phrasemill.rerank.lists import CandidateList, FeatureValues, all_texts
from phrasemill.workspace import Workspace
from phrasemill.workspace.settings import Settings
from phrasemill.workspace.tables.subsystem import PHRASE_STARTS

_VALUES = 6
_PRIOR_COUNT = 5


def starts_scorer(rows: pa.Table) -> Scorer:
    """Make a scorer from rows of `phrase_starts`.

    Whole sentences, and phrases without a tree, get zeros.
    """
    anywhere = rows.filter(pc.field("context") == EMPTY_CONTEXT)
    overall = dict(zip(anywhere["start"].to_pylist(), anywhere["count"].to_pylist(), strict=True))
    numbers = {start: number for number, start in enumerate(overall)}
    openers = {start.partition(" ")[0] for start in overall} - {""}
    prior = np.array([*overall.values(), 0]) + 1.0  # the last is for any unseen start
    prior /= prior.sum()

    def score(lists: Sequence[CandidateList]) -> FeatureValues:
        keys = [_contexts(nbest) for nbest in lists]
        sizes = np.array([len(nbest) for nbest in lists], np.int64)
        has_context = np.array([bool(list_keys) for list_keys in keys], bool)
        values = np.zeros((sizes.sum(), _VALUES))
        if has_context.any():
            texts = all_texts(
                [nbest for nbest, list_keys in zip(lists, keys, strict=True) if list_keys]
            )
            starts, start_ids = _starts(texts, openers)
            # The candidates of a list that start alike are scored once.
            cases = (
                np.arange(has_context.sum()).repeat(sizes[has_context]) * len(starts) + start_ids
            )
            cases, case_of = np.unique(cases, return_inverse=True)
            list_ids, start_ids = np.divmod(cases, len(starts))
            seen, totals = _counts(
                rows, [list_keys for list_keys in keys if list_keys], starts, list_ids, start_ids
            )
            priors = prior[[numbers.get(start, -1) for start in starts]][start_ids, None]
            by_word = (seen[:, :1] + _PRIOR_COUNT * priors) / (totals[:, :1] + _PRIOR_COUNT)
            ratios = (seen[:, 1:] / by_word + _PRIOR_COUNT) / (totals[:, 1:] + _PRIOR_COUNT)
            values[has_context.repeat(sizes)] = np.log(np.hstack([by_word, ratios])).take(
                case_of, axis=0
            )
        return {"PhraseStart0": values}

    return score


def _contexts(nbest: CandidateList) -> list[str]:
    if not (nbest.is_phrase and nbest.tree):
        return []
    return source_contexts(
        nbest.tree.tokens, nbest.tree.heads, nbest.start, nbest.start + len(nbest.source)
    )


def _starts(texts: list[str], openers: Container[str]) -> tuple[list[str], Integers]:
    """Return the distinct starts, and the index of each text's start among them."""
    words = pc.split_pattern(pa.array(texts, pa.string()), " ", max_splits=2)
    heads = pc.binary_join(pc.list_slice(words, 0, 2), " ").dictionary_encode()
    numbers: dict[str, int] = {}
    start_ids = [
        numbers.setdefault(phrase_start(head, openers), len(numbers))
        for head in heads.dictionary.to_pylist()
    ]
    return list(numbers), np.array(start_ids)[heads.indices.to_numpy()]


def _counts(
    rows: pa.Table,
    keys: list[list[str]],
    starts: list[str],
    list_ids: Integers,
    start_ids: Integers,
) -> tuple[Reals, Reals]:
    """For each context in `keys[list_ids[k]]`, count `starts[start_ids[k]]` and all starts."""
    queried = pa.array(
        [key for context_ids in keys for key in context_ids], pa.string()
    ).dictionary_encode()
    indices = pc.index_in(rows["context"], queried.dictionary)
    matching = rows.select(["start", "count"]).filter(indices.is_valid())
    context, count = indices.drop_null().to_numpy().astype(np.int64), matching["count"].to_numpy()
    start = pc.index_in(matching["start"], pa.array(starts, pa.string())).fill_null(len(starts))
    width = len(starts) + 1
    # A sentinel cell, larger than any query, keeps every binary search in range.
    cells = np.append(context * width + start.to_numpy(), len(queried) * width)
    order = cells.argsort()
    context_ids = queried.indices.to_numpy().astype(np.int64).reshape(-1, _VALUES)[list_ids]
    query_cells = context_ids * width + start_ids[:, None]
    nearest = order[cells[order].searchsorted(query_cells)]
    seen = np.where(cells[nearest] == query_cells, np.append(count, 0)[nearest], 0.0)
    return seen, np.bincount(context, count, len(queried))[context_ids].astype(np.float64)


def _load(workspace: Workspace, settings: Settings) -> Scorer:
    return starts_scorer(workspace.read(PHRASE_STARTS))


FEATURE = RerankFeature(
    "starts",
    _load,
    tables=lambda settings: [PHRASE_STARTS],
    needs_tree=lambda settings: True,
)
