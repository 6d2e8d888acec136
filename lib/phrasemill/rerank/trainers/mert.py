"""Minimum error rate training on fixed lists, which maximises their BLEU directly."""

from phrasemill.rerank.bleu import Reals
from phrasemill.rerank.mert import mert
from phrasemill.rerank.trainers.base import Trainer, TrainingExamples


def train(examples: TrainingExamples, regularization: float) -> Reals:
    """Run MERT. Stronger regularisation keeps the weights nearer to the lists' original order."""
    return mert(examples.candidates, examples.start, radius=10 / max(regularization, 0.1))


MERT = Trainer("mert", train)
