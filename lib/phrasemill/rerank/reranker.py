"""Adds features to n-best lists, and sorts the lists by the weighted sum of all features.

A costly feature scores only each list's shortlist, which is the best candidates by all other
features. The remaining candidates take the costly values of the shortlisted candidate that scores
worst on them, so they never overtake the shortlist.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import pairwise

import numpy as np
import pyarrow as pa

from phrasemill.kernels import ragged
from phrasemill.kernels.ragged import offsets_of, positions
from phrasemill.kernels.threads import map_in_order
from phrasemill.rerank.bleu import Integers, Reals
from phrasemill.rerank.features.base import Scorer
from phrasemill.rerank.features.registry import features_named
from phrasemill.rerank.lists import (
    CandidateList,
    FeatureValues,
    list_offsets,
    ranking,
    stacked_values,
    weighted_sum,
)
from phrasemill.workspace import Workspace
from phrasemill.workspace.sections.rerank import CommonRerankSettings
from phrasemill.workspace.settings import Settings
from phrasemill.workspace.table import Table
from phrasemill.workspace.tables.weights import WEIGHTS

Weights = Mapping[str, Sequence[float]]


@dataclass(frozen=True)
class Reranker:
    scorers: Sequence[Scorer] = ()
    costly_scorers: Sequence[Scorer] = ()
    shortlist: int = 10
    weights: Weights = field(default_factory=dict)

    def rerank(
        self, lists: Sequence[CandidateList], threads: int | None = 1
    ) -> list[CandidateList]:
        """Return the same candidates with all features and new scores, best first."""
        if not lists:
            return []
        offsets = list_offsets(lists)
        values = self.cheap_values(lists, threads)
        scores = weighted_sum(values, self.weights, offsets[-1])
        if self.costly_scorers:
            rows, bounds, costly = self.costly_values(lists, scores)
            added = weighted_sum(costly, self.weights, len(rows))
            taken_from = ranking(added, bounds)[bounds[1:] - 1].repeat(np.diff(offsets))
            taken_from[rows] = np.arange(len(rows))
            values |= {name: matrix.take(taken_from, axis=0) for name, matrix in costly.items()}
            scores += added[taken_from]
        order = ranking(scores, offsets)
        values = {name: matrix.take(order, axis=0) for name, matrix in values.items()}
        scores = scores[order]
        input_features = {name for nbest in lists for name in nbest.features}
        reranked = []
        for nbest, (start, end) in zip(lists, pairwise(offsets.tolist()), strict=True):
            ranks, absent = order[start:end] - start, input_features - nbest.features.keys()
            reranked.append(
                replace(
                    nbest,
                    texts=[nbest.texts[rank] for rank in ranks.tolist()],
                    scores=scores[start:end],
                    features={
                        name: matrix[start:end]
                        for name, matrix in values.items()
                        if name not in absent
                    },
                    links=ragged.take(nbest.links, ranks),
                    phrase_starts=nbest.phrase_starts and ragged.take(nbest.phrase_starts, ranks),
                )
            )
        return reranked

    def cheap_values(
        self, lists: Sequence[CandidateList], threads: int | None = 1
    ) -> FeatureValues:
        """Return the features that the lists came with, and those of the cheap scorers."""
        return stacked_values(lists) | _run_scorers(self.scorers, lists, threads)

    def costly_values(
        self, lists: Sequence[CandidateList], scores: Reals
    ) -> tuple[Integers, Integers, FeatureValues]:
        """Return the shortlisted rows, each list's offset among them, and their costly values."""
        offsets = list_offsets(lists)
        rows = ranking(scores, offsets)[positions(offsets) < self.shortlist]
        bounds = offsets_of(np.minimum(np.diff(offsets), self.shortlist))
        shortlists = [
            nbest.take(rows[start:end] - first)
            for nbest, first, (start, end) in zip(lists, offsets, pairwise(bounds), strict=False)
        ]
        return rows, bounds, _run_scorers(self.costly_scorers, shortlists)


def _run_scorers(
    scorers: Sequence[Scorer], lists: Sequence[CandidateList], threads: int | None = 1
) -> FeatureValues:
    scored = map_in_order(lambda scorer: scorer(lists), scorers, threads)
    return {name: values for result in scored for name, values in result.items()}


def load_reranker(
    workspace: Workspace,
    settings: Settings,
    section: CommonRerankSettings,
    weights: Table | None = None,
) -> Reranker:
    """Load the reranker that `section` describes: `settings.rerank` or `settings.subsystem`."""
    features = features_named(section.features)
    return Reranker(
        [feature.load(workspace, settings) for feature in features if not feature.costly],
        [feature.load(workspace, settings) for feature in features if feature.costly],
        section.shortlist,
        stored_weights(workspace, weights) if weights else {},
    )


def needs_tree(settings: Settings, section: CommonRerankSettings) -> bool:
    return any(feature.needs_tree(settings) for feature in features_named(section.features))


def stored_weights(workspace: Workspace, table: Table) -> dict[str, list[float]]:
    """Read the weights by feature name from a table with the schema of `weights`."""
    return {row["feature"]: row["weights"] for row in workspace.read(table).to_pylist()}


def weight_rows(weights: Weights) -> pa.Table:
    rows = [list(weights), [list(values) for values in weights.values()]]
    return pa.table(rows, schema=WEIGHTS.schema)
