"""Tests whether a candidate and its n-grams occur in a large corpus; Koehn (2003), 4.2.3.

`NgramsSeen0` and `NgramsFrequent0` have a positive value for each n from 2 to 7, and then a
negative one for each n. The positive value is 1 if all of the candidate's n-grams pass the test,
and the negative one is 1 if any fails. Both are 0 for a candidate of fewer than n words.
"""

from collections.abc import Sequence

import numpy as np

from phrasemill.lm.seen_ngrams import FREQUENT, RARE, UNSEEN, NgramMatches
from phrasemill.loaders.lm import load_seen_ngrams
from phrasemill.rerank.features.base import RerankFeature, Scorer
from phrasemill.rerank.lists import CandidateList, FeatureValues, all_texts
from phrasemill.workspace import Workspace
from phrasemill.workspace.settings import Settings
from phrasemill.workspace.tables.lm import NGRAMS
from phrasemill.workspace.tables.rerank import LARGE_NGRAMS


def ngram_values(occurrences: NgramMatches) -> FeatureValues:
    has_class = occurrences.counts[:, 1:] > 0
    unseen = has_class[:, :, UNSEEN]
    infrequent = unseen | has_class[:, :, RARE]
    present = infrequent | has_class[:, :, FREQUENT]
    return {
        "PhraseSeen0": occurrences.whole[:, None].astype(np.float64),
        "NgramsSeen0": np.hstack([present & ~unseen, unseen], dtype=np.float64),
        "NgramsFrequent0": np.hstack([present & ~infrequent, infrequent], dtype=np.float64),
    }


def _load(workspace: Workspace, settings: Settings) -> Scorer:
    seen = load_seen_ngrams(workspace, settings)

    def score(lists: Sequence[CandidateList]) -> FeatureValues:
        return ngram_values(seen.match_ngrams(all_texts(lists)))

    return score


def _shared_manifest(settings: Settings) -> list[str]:
    """Return the manifest of the other workspace's table, which changes whenever the table does."""
    if not settings.rerank.ngram_workspace:
        return []
    other = Workspace.open(settings.rerank.ngram_workspace)
    other.require(NGRAMS)
    return [other.manifest_location(NGRAMS.name)]


FEATURE = RerankFeature(
    "ngrams",
    _load,
    tables=lambda settings: [] if settings.rerank.ngram_workspace else [LARGE_NGRAMS],
    settings=["rerank.ngram_workspace"],
    inputs=_shared_manifest,
)
