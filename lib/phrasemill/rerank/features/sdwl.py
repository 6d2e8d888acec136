"""How well a candidate's words agree with the word lexicon; Herrmann et al. (2015), 3.3.1.

The lexicon predicts once for a sentence, and each candidate only looks its links up.
"""

from collections.abc import Sequence
from functools import partial

import numpy as np
import pyarrow as pa

from phrasemill.kernels import ragged
from phrasemill.rerank.features.base import Feature, Scorer
from phrasemill.rerank.lists import CandidateList, Values, all_texts
from phrasemill.sdwl.features import feature_set
from phrasemill.sdwl.lexicon import Lexicon
from phrasemill.sdwl.scores import judge, sentence_scores
from phrasemill.sdwl.sentences import Sentences, find_cases
from phrasemill.workspace import Workspace
from phrasemill.workspace.settings import Settings
from phrasemill.workspace.tables.sdwl import SDWL


def score_lists(lexicon: Lexicon, scores: Sequence[str], lists: Sequence[CandidateList]) -> Values:
    sentences = Sentences.from_lists(list(map(_sentence, lists)), [each.tree for each in lists])
    sizes = [len(each) for each in lists]
    starts = sentences.offsets[:-1] + np.array([each.start if each.tree else 0 for each in lists])
    lengths = np.repeat([len(each.source) for each in lists], sizes)
    # Each candidate has a copy of its source's tokens, for its own links.
    originals, offsets = ragged.ranges(starts.repeat(sizes), lengths)
    candidates = ragged.row_numbers(offsets)
    cases = find_cases(
        offsets,
        pa.array(all_texts(lists), pa.string()),
        ragged.concatenate([each.links for each in lists]),
    )
    outcomes = judge(
        lexicon.classes, lexicon.predict(sentences), cases._replace(tokens=originals[cases.tokens])
    )
    values = sentence_scores(outcomes, candidates[cases.tokens], len(lengths))
    return {f"Sdwl{name.title()}0": values[name][:, None] for name in scores}


def _sentence(found: CandidateList) -> Sequence[str]:
    """An NP/PP is predicted within its sentence, where that is known."""
    if not found.tree:
        return found.source
    around = found.tree.tokens
    return [*around[: found.start], *found.source, *around[found.start + len(found.source) :]]


def _load(workspace: Workspace, settings: Settings) -> Scorer:
    from phrasemill.loaders.sdwl import load_lexicon

    return partial(score_lists, load_lexicon(workspace), settings.sdwl.scores)


FEATURE = Feature(
    "sdwl",
    _load,
    tables=lambda settings: [SDWL],
    settings=["sdwl.scores"],
    needs_source=True,
    needs_tree=lambda settings: feature_set(settings.sdwl.features).needs_tree,
)
