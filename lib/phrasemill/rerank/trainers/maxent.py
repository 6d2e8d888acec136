"""Maximum-entropy training on the acceptable candidates; Koehn (2003), 3.5.3."""

from phrasemill.rerank.bleu import Reals
from phrasemill.rerank.loglinear import fit, normalized
from phrasemill.rerank.trainers.base import Trainer, TrainingExamples


def train(examples: TrainingExamples, regularization: float) -> Reals:
    features, _, offsets = examples.candidates
    empirical = normalized(examples.acceptable, offsets)  # equation 3.4
    return fit(features, offsets, empirical * examples.acceptable, regularization)


MAXENT = Trainer("maxent", train)
