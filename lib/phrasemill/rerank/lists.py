"""The n-best lists that a reranker works on. Each translates one sentence or one NP/PP."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import chain

import numpy as np

from phrasemill.errors import UserError
from phrasemill.kernels import ragged
from phrasemill.kernels.ragged import Ragged
from phrasemill.rerank.bleu import Integers, Reals
from phrasemill.syntax.tree import Tree

FeatureValues = dict[str, Reals]
"""Maps a Moses-style feature name such as `LM0` to a matrix with a row for each candidate."""

DECODER_SCORE = "Decoder0"
"""The decoder's total score. It is a feature, so that a reranker can keep the original order."""


@dataclass(frozen=True)
class CandidateList:
    """An n-best list of at least one candidate, best first."""

    source: Sequence[str]
    """The source tokens as in `corpus`, before any compound splitting or pre-reordering."""
    texts: Sequence[str]
    """Each candidate's tokens, joined by a space."""
    scores: Reals
    features: FeatureValues
    links: Ragged
    """For each candidate, rows of (position in `source`, position in its tokens)."""
    tree: Tree | None = None
    """The whole source sentence's tree, if a feature asked for it and the parser succeeded."""
    start: int = 0
    """Where `source` begins in `tree`."""
    is_phrase: bool = False
    """Whether these translate an NP/PP, rather than a line."""
    phrase_starts: Ragged | None = None
    """Rows like those of `links`, for the start of each phrase that the decoder used, if known."""

    def __len__(self) -> int:
        return len(self.texts)

    def tokens(self, rank: int) -> list[str]:
        return self.texts[rank].split(" ") if self.texts[rank] else []

    def word_links(self, rank: int) -> list[tuple[int, int]]:
        return sorted(map(tuple, ragged.row(self.links, rank).tolist()))

    def values(self, rank: int) -> dict[str, list[float]]:
        return {name: matrix[rank].tolist() for name, matrix in self.features.items()}

    def take(self, ranks: Integers) -> "CandidateList":
        return replace(
            self,
            texts=[self.texts[rank] for rank in ranks.tolist()],
            scores=self.scores[ranks],
            features={name: values.take(ranks, axis=0) for name, values in self.features.items()},
            links=ragged.take(self.links, ranks),
            phrase_starts=self.phrase_starts and ragged.take(self.phrase_starts, ranks),
        )


def all_texts(lists: Sequence[CandidateList]) -> list[str]:
    return list(chain.from_iterable(nbest.texts for nbest in lists))


def list_offsets(lists: Sequence[CandidateList]) -> Integers:
    return ragged.offsets_of([len(nbest) for nbest in lists])


def stacked_values(lists: Sequence[CandidateList]) -> FeatureValues:
    """Stack the features and scores of all lists. A feature that a list lacks is zero there."""
    offsets = list_offsets(lists).tolist()
    stacked: FeatureValues = {}
    for nbest, start, end in zip(lists, offsets, offsets[1:], strict=False):
        for name, values in nbest.features.items():
            if name not in stacked:
                stacked[name] = np.zeros((offsets[-1], values.shape[1]))
            stacked[name][start:end] = values
    # Lists that were reranked before still carry the decoder's score.
    stacked.setdefault(DECODER_SCORE, np.concatenate([nbest.scores for nbest in lists])[:, None])
    return stacked


def weighted_sum(values: FeatureValues, weights: Mapping[str, Sequence[float]], rows: int) -> Reals:
    """Return each row's model score. A feature without a weight is ignored."""
    scores = np.zeros(rows)
    for name in sorted(values.keys() & weights.keys()):
        if len(weights[name]) != values[name].shape[1]:
            raise UserError(
                f"The feature {name} has {values[name].shape[1]} values and "
                f"{len(weights[name])} weights. Use weights that were trained on such lists."
            )
        scores += np.einsum("cv,v->c", values[name], np.asarray(weights[name], np.float64))
    return scores


def ranking(scores: Reals, offsets: Integers) -> Integers:
    """Return the row numbers, sorted from best to worst within each list. Ties keep their order."""
    return np.lexsort((-scores, ragged.row_numbers(offsets)))
