"""ListNet, as Herrmann et al. (2015) use it in 4.3, with BLEU as the candidates' quality.

The model's scores and the qualities each give a list a distribution, by softmax: the probability
of a candidate coming first. The loss is the cross-entropy of the two.
"""

import numpy as np

from phrasemill.rerank.bleu import LENGTH, ORDERS, REFERENCE_LENGTH, Integers, Reals
from phrasemill.rerank.candidates import Candidates
from phrasemill.rerank.loglinear import fit, log_softmax
from phrasemill.rerank.trainers.base import Trainer, TrainingExamples

_BISECTIONS = 5


def bleu_gains(candidates: Candidates, brevity_slope: float) -> Reals:
    """Approximate to first order what each candidate adds to the log BLEU of the 1-best output.

    The log brevity penalty has the slope 1 while the output is too short, and 0 once it is too
    long. `brevity_slope` chooses a slope between the two.
    """
    statistics = candidates.statistics
    shares = statistics / (statistics[candidates.offsets[:-1]].sum(axis=0) + 1)
    precisions = (shares[:, :ORDERS] - shares[:, ORDERS : 2 * ORDERS]).mean(axis=1)
    gains: Reals = precisions + brevity_slope * shares[:, LENGTH]
    return gains


def top_one_probabilities(qualities: Reals, offsets: Integers) -> Reals:
    """Apply a softmax to the qualities, in units of their standard deviation within a list."""
    sizes = np.diff(offsets)
    centred = qualities - np.repeat(np.add.reduceat(qualities, offsets[:-1]) / sizes, sizes)
    return np.exp(log_softmax(centred / max(centred.std(), 1e-12), offsets))


def train(examples: TrainingExamples, regularization: float) -> Reals:
    """Bisect for the brevity slope at which the chosen candidates are as long as the references."""
    candidates, tried, (low, high) = examples.candidates, [], (0.0, 1.0)
    for _ in range(_BISECTIONS):
        brevity_slope = (low + high) / 2
        target = top_one_probabilities(bleu_gains(candidates, brevity_slope), candidates.offsets)
        tried.append(fit(candidates.features, candidates.offsets, target, regularization))
        totals = candidates.statistics[candidates.best_rows(tried[-1])].sum(axis=0)
        low, high = (
            (brevity_slope, high)
            if totals[LENGTH] < totals[REFERENCE_LENGTH]
            else (low, brevity_slope)
        )
    return max(tried, key=candidates.bleu)


LISTNET = Trainer("listnet", train)
