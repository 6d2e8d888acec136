"""Minimum error rate training on fixed lists: it raises their BLEU directly."""

from phrasemill.rerank.bleu import Reals
from phrasemill.rerank.mert import mert
from phrasemill.rerank.trainers.base import Examples, Trainer


def train(examples: Examples, regularization: float) -> Reals:
    """The stronger the regularisation, the nearer the weights stay to the lists' own order."""
    return mert(examples.candidates, examples.start, radius=10 / max(regularization, 0.1))


MERT = Trainer("mert", train)
