"""Scores candidates with the source discriminative word lexicon; Herrmann et al. (2015), 3.3.1.

The lexicon predicts once per sentence, and each candidate only looks up its links.
"""

from collections.abc import Sequence
from functools import partial

import numpy as np
import pyarrow as pa

from phrasemill.kernels import ragged
from phrasemill.rerank.features.base import RerankFeature, Scorer
from phrasemill.rerank.lists import CandidateList, FeatureValues, all_texts
from phrasemill.sdwl.features import feature_set
from phrasemill.sdwl.lexicon import DiscriminativeLexicon
from phrasemill.sdwl.scores import evaluate_cases, sentence_scores
from phrasemill.sdwl.sentences import SourceSentenceBatch, find_cases
from phrasemill.workspace import Workspace
from phrasemill.workspace.settings import Settings
from phrasemill.workspace.tables.sdwl import SDWL


def score_lists(
    lexicon: DiscriminativeLexicon, scores: Sequence[str], lists: Sequence[CandidateList]
) -> FeatureValues:
    sentences = SourceSentenceBatch.from_lists(
        list(map(_sentence, lists)), [nbest.tree for nbest in lists]
    )
    sizes = [len(nbest) for nbest in lists]
    starts = sentences.offsets[:-1] + np.array(
        [nbest.start if nbest.tree else 0 for nbest in lists]
    )
    lengths = np.repeat([len(nbest.source) for nbest in lists], sizes)
    # Each candidate has a copy of its source's tokens, for its own links.
    originals, offsets = ragged.ranges(starts.repeat(sizes), lengths)
    candidates = ragged.row_numbers(offsets)
    cases = find_cases(
        offsets,
        pa.array(all_texts(lists), pa.string()),
        ragged.concatenate([nbest.links for nbest in lists]),
    )
    outcomes = evaluate_cases(
        lexicon.classes, lexicon.predict(sentences), cases._replace(tokens=originals[cases.tokens])
    )
    values = sentence_scores(outcomes, candidates[cases.tokens], len(lengths))
    return {f"Sdwl{name.title()}0": values[name][:, None] for name in scores}


def _sentence(nbest: CandidateList) -> Sequence[str]:
    """Return the tokens to predict on. For an NP/PP with a tree, they are its whole sentence."""
    if not nbest.tree:
        return nbest.source
    around = nbest.tree.tokens
    return [*around[: nbest.start], *nbest.source, *around[nbest.start + len(nbest.source) :]]


def _load(workspace: Workspace, settings: Settings) -> Scorer:
    from phrasemill.loaders.sdwl import load_lexicon

    return partial(score_lists, load_lexicon(workspace), settings.sdwl.scores)


FEATURE = RerankFeature(
    "sdwl",
    _load,
    tables=lambda settings: [SDWL],
    settings=["sdwl.scores"],
    needs_source=True,
    needs_tree=lambda settings: feature_set(settings.sdwl.features).needs_tree,
)
