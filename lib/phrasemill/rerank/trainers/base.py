"""The declaration of a trainer of reranking weights."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

from phrasemill.rerank.bleu import Reals
from phrasemill.rerank.candidates import Candidates


class Examples(NamedTuple):
    candidates: Candidates
    """Feature values and BLEU statistics, a row for each candidate."""
    acceptable: Reals
    """0, or for the one or more acceptable rows of each list, how sure that is: at most 1."""
    start: Reals
    """Weights that keep the order in which the lists came."""


@dataclass(frozen=True)
class Trainer:
    name: str
    """As in `rerank.trainer` and `subsystem.trainer`."""
    train: Callable[[Examples, float], Reals]
    """From the examples and the strength of regularisation, a weight for each column."""
