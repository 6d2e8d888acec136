"""ListNet, as Herrmann et al. (2015) use it in 4.3, with BLEU as the candidates' quality.

The model's scores and the qualities each give a list a distribution, by softmax: the probability
of a candidate coming first. The loss is the cross-entropy of the two.
"""

import numpy as np

from phrasemill.rerank.bleu import LENGTH, ORDERS, REFERENCE_LENGTH, Integers, Reals
from phrasemill.rerank.candidates import Candidates
from phrasemill.rerank.loglinear import fit, log_softmax
from phrasemill.rerank.trainers.base import Examples, Trainer

_BISECTIONS = 5


def bleu_gains(candidates: Candidates, brevity: float) -> Reals:
    """What each candidate adds to the log BLEU of the lists' first ones, to a first order.

    The brevity penalty has the slope 1 while the output is too short, and 0 once it is too long.
    `brevity` says which slope between the two to take.
    """
    statistics = candidates.statistics
    shares = statistics / (statistics[candidates.offsets[:-1]].sum(axis=0) + 1)
    precisions = (shares[:, :ORDERS] - shares[:, ORDERS : 2 * ORDERS]).mean(axis=1)
    gains: Reals = precisions + brevity * shares[:, LENGTH]
    return gains


def top_one_probabilities(qualities: Reals, offsets: Integers) -> Reals:
    """Qualities count in units of their standard deviation within a list."""
    sizes = np.diff(offsets)
    centred = qualities - np.repeat(np.add.reduceat(qualities, offsets[:-1]) / sizes, sizes)
    return np.exp(log_softmax(centred / max(centred.std(), 1e-12), offsets))


def train(examples: Examples, regularization: float) -> Reals:
    """Bisects for the slope at which the chosen candidates are as long as their references."""
    candidates, tried, (low, high) = examples.candidates, [], (0.0, 1.0)
    for _ in range(_BISECTIONS):
        brevity = (low + high) / 2
        wanted = top_one_probabilities(bleu_gains(candidates, brevity), candidates.offsets)
        tried.append(fit(candidates.features, candidates.offsets, wanted, regularization))
        totals = candidates.statistics[candidates.best_rows(tried[-1])].sum(axis=0)
        low, high = (brevity, high) if totals[LENGTH] < totals[REFERENCE_LENGTH] else (low, brevity)
    return max(tried, key=candidates.bleu)


LISTNET = Trainer("listnet", train)
