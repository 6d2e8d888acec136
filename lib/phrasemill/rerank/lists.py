"""What a reranker works on: the candidate translations of one sentence, or of one NP/PP."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import chain

import numpy as np

from phrasemill.errors import UserError
from phrasemill.kernels import ragged
from phrasemill.kernels.ragged import Ragged
from phrasemill.rerank.bleu import Integers, Reals
from phrasemill.syntax.tree import Tree

Values = dict[str, Reals]
"""By Moses-style name such as `LM0`, a matrix with a row for each candidate."""

DECODER_SCORE = "Decoder0"
"""The score that a list came with. It counts as a feature, so a reranker can keep the order."""


@dataclass(frozen=True)
class CandidateList:
    """At least one candidate, best first."""

    source: Sequence[str]
    """Tokens as in `corpus`: before any splitting or reordering."""
    texts: Sequence[str]
    """Each candidate's tokens, joined by a space."""
    scores: Reals
    features: Values
    links: Ragged
    """For each candidate, rows of (position in `source`, position in its tokens)."""
    tree: Tree | None = None
    """Of the whole source sentence, if a feature asked for it and the parser succeeded."""
    start: int = 0
    """Where `source` begins in `tree`."""
    is_phrase: bool = False
    """Whether these translate an NP/PP, rather than a line."""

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
        )


def all_texts(lists: Sequence[CandidateList]) -> list[str]:
    return list(chain.from_iterable(each.texts for each in lists))


def list_offsets(lists: Sequence[CandidateList]) -> Integers:
    return ragged.offsets_of([len(each) for each in lists])


def stacked_values(lists: Sequence[CandidateList]) -> Values:
    """The features and scores of all lists. A feature that a list lacks is zero there."""
    offsets = list_offsets(lists).tolist()
    stacked: Values = {}
    for each, start, end in zip(lists, offsets, offsets[1:], strict=False):
        for name, values in each.features.items():
            if name not in stacked:
                stacked[name] = np.zeros((offsets[-1], values.shape[1]))
            stacked[name][start:end] = values
    # Lists that were reranked before still carry the decoder's score.
    stacked.setdefault(DECODER_SCORE, np.concatenate([each.scores for each in lists])[:, None])
    return stacked


def weighted_sum(values: Values, weights: Mapping[str, Sequence[float]], rows: int) -> Reals:
    """A feature without a weight counts for nothing."""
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
    """The rows, with each list's from best to worst. Ties keep their order."""
    return np.lexsort((-scores, ragged.row_numbers(offsets)))
