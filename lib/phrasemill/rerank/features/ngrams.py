"""Whether a candidate and its n-grams occur in a large corpus; Koehn (2003), 4.2.3.

For n from 2 to 7 there is a positive value, 1 if the candidate has n-grams and all pass, and then
a negative one, 1 if any fails. A candidate that is too short for n has neither.
"""

from collections.abc import Sequence

import numpy as np

from phrasemill.lm.seen_ngrams import FREQUENT, RARE, UNSEEN, Tally
from phrasemill.loaders.lm import load_seen
from phrasemill.rerank.features.base import Feature, Scorer
from phrasemill.rerank.lists import CandidateList, Values, all_texts
from phrasemill.workspace import Workspace
from phrasemill.workspace.settings import Settings
from phrasemill.workspace.tables.lm import NGRAMS
from phrasemill.workspace.tables.rerank import LARGE_NGRAMS


def ngram_values(tally: Tally) -> Values:
    kinds = tally.counts[:, 1:] > 0
    unseen = kinds[:, :, UNSEEN]
    infrequent = unseen | kinds[:, :, RARE]
    present = infrequent | kinds[:, :, FREQUENT]
    return {
        "PhraseSeen0": tally.whole[:, None].astype(np.float64),
        "NgramsSeen0": np.hstack([present & ~unseen, unseen], dtype=np.float64),
        "NgramsFrequent0": np.hstack([present & ~infrequent, infrequent], dtype=np.float64),
    }


def _load(workspace: Workspace, settings: Settings) -> Scorer:
    seen = load_seen(workspace, settings)

    def score(lists: Sequence[CandidateList]) -> Values:
        return ngram_values(seen.tally(all_texts(lists)))

    return score


def _shared_manifest(settings: Settings) -> list[str]:
    """It changes whenever the other workspace's table does."""
    if not settings.rerank.ngram_workspace:
        return []
    other = Workspace.open(settings.rerank.ngram_workspace)
    other.require(NGRAMS)
    return [other.manifest_location(NGRAMS.name)]


FEATURE = Feature(
    "ngrams",
    _load,
    tables=lambda settings: [] if settings.rerank.ngram_workspace else [LARGE_NGRAMS],
    settings=["rerank.ngram_workspace"],
    inputs=_shared_manifest,
)
