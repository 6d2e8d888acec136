"""How likely the first words of an NP/PP's translation are in its source sentence.

The first value is log p(start | first source word). Each further one is the log of how much
likelier one more fact about the context makes that start. Rare contexts are smoothed away.
"""

from collections.abc import Container, Sequence

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from phrasemill.nppp.phrase_starts import ANYWHERE, contexts, start_of
from phrasemill.rerank.bleu import Integers, Reals
from phrasemill.rerank.features.base import Feature, Scorer
from phrasemill.rerank.lists import CandidateList, Values, all_texts
from phrasemill.workspace import Workspace
from phrasemill.workspace.settings import Settings
from phrasemill.workspace.tables.subsystem import PHRASE_STARTS

_VALUES = 6
_PRIOR_COUNT = 5


def starts_scorer(rows: pa.Table) -> Scorer:
    """From rows of `phrase_starts`. Whole sentences, and phrases without a tree, get zeros."""
    anywhere = rows.filter(pc.field("context") == ANYWHERE)
    overall = dict(zip(anywhere["start"].to_pylist(), anywhere["count"].to_pylist(), strict=True))
    numbers = {start: number for number, start in enumerate(overall)}
    openers = {start.partition(" ")[0] for start in overall} - {""}
    prior = np.array([*overall.values(), 0]) + 1.0  # the last is for any unseen start
    prior /= prior.sum()

    def score(lists: Sequence[CandidateList]) -> Values:
        keys = [_contexts(each) for each in lists]
        sizes = np.array([len(each) for each in lists], np.int64)
        known = np.array([bool(own) for own in keys], bool)
        values = np.zeros((sizes.sum(), _VALUES))
        if known.any():
            texts = all_texts([each for each, own in zip(lists, keys, strict=True) if own])
            starts, found = _starts(texts, openers)
            # The candidates of a list that start alike are scored once.
            cases = np.arange(known.sum()).repeat(sizes[known]) * len(starts) + found
            cases, case_of = np.unique(cases, return_inverse=True)
            owners, found = np.divmod(cases, len(starts))
            seen, totals = _counts(rows, [own for own in keys if own], starts, owners, found)
            priors = prior[[numbers.get(start, -1) for start in starts]][found, None]
            by_word = (seen[:, :1] + _PRIOR_COUNT * priors) / (totals[:, :1] + _PRIOR_COUNT)
            lifts = (seen[:, 1:] / by_word + _PRIOR_COUNT) / (totals[:, 1:] + _PRIOR_COUNT)
            values[known.repeat(sizes)] = np.log(np.hstack([by_word, lifts])).take(case_of, axis=0)
        return {"PhraseStart0": values}

    return score


def _contexts(found: CandidateList) -> list[str]:
    if not (found.is_phrase and found.tree):
        return []
    return contexts(
        found.tree.tokens, found.tree.heads, found.start, found.start + len(found.source)
    )


def _starts(texts: list[str], openers: Container[str]) -> tuple[list[str], Integers]:
    """The distinct starts, and which of them each text has."""
    words = pc.split_pattern(pa.array(texts, pa.string()), " ", max_splits=2)
    heads = pc.binary_join(pc.list_slice(words, 0, 2), " ").dictionary_encode()
    places: dict[str, int] = {}
    found = [
        places.setdefault(start_of(head, openers), len(places))
        for head in heads.dictionary.to_pylist()
    ]
    return list(places), np.array(found)[heads.indices.to_numpy()]


def _counts(
    rows: pa.Table, keys: list[list[str]], starts: list[str], owners: Integers, found: Integers
) -> tuple[Reals, Reals]:
    """For each of the contexts `keys[owners[k]]`: the count of `starts[found[k]]`, and of all."""
    asked = pa.array([key for own in keys for key in own], pa.string()).dictionary_encode()
    places = pc.index_in(rows["context"], asked.dictionary)
    wanted = rows.select(["start", "count"]).filter(places.is_valid())
    context, count = places.drop_null().to_numpy().astype(np.int64), wanted["count"].to_numpy()
    start = pc.index_in(wanted["start"], pa.array(starts, pa.string())).fill_null(len(starts))
    width = len(starts) + 1
    # A last cell, beyond all that are asked for, ends every search.
    cells = np.append(context * width + start.to_numpy(), len(asked) * width)
    order = cells.argsort()
    own = asked.indices.to_numpy().astype(np.int64).reshape(-1, _VALUES)[owners]
    sought = own * width + found[:, None]
    nearest = order[cells[order].searchsorted(sought)]
    seen = np.where(cells[nearest] == sought, np.append(count, 0)[nearest], 0.0)
    return seen, np.bincount(context, count, len(asked))[own].astype(np.float64)


def _load(workspace: Workspace, settings: Settings) -> Scorer:
    return starts_scorer(workspace.read(PHRASE_STARTS))


FEATURE = Feature(
    "starts",
    _load,
    tables=lambda settings: [PHRASE_STARTS],
    needs_tree=lambda settings: True,
)
