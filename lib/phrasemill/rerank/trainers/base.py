"""The declaration of a trainer of reranking weights."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

from phrasemill.rerank.bleu import Reals
from phrasemill.rerank.candidates import Candidates


class TrainingExamples(NamedTuple):
    candidates: Candidates
    """Feature values and BLEU statistics, a row for each candidate."""
    acceptable: Reals
    """The confidence, at most 1, that a row is acceptable. Each list has a row above 0."""
    start: Reals
    """Weights that keep the order in which the lists came."""


@dataclass(frozen=True)
class Trainer:
    name: str
    """The name that selects it in `rerank.trainer` and `subsystem.trainer`."""
    train: Callable[[TrainingExamples, float], Reals]
    """Takes the examples and the regularisation strength, and returns a weight for each column."""
