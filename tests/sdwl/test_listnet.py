import numpy as np
import pytest
from scipy.optimize import approx_fprime
from scipy.special import softmax

from phrasemill.rerank.bleu import bleu, bleu_statistics
from phrasemill.rerank.candidates import Candidates
from phrasemill.rerank.loglinear import CrossEntropyLoss
from phrasemill.rerank.trainers.base import TrainingExamples
from phrasemill.rerank.trainers.listnet import bleu_gains, top_one_probabilities
from phrasemill.rerank.trainers.registry import trainer_named


def noisy_lists(lists=60, size=8):
    """The first feature counts a candidate's wrong words; the second is noise."""
    random, words = np.random.default_rng(0), list("abcdefghijkl")
    wrong = random.random((lists * size, len(words))) < 0.25
    texts = [" ".join(np.where(row, "x", words)) for row in wrong]
    features = np.column_stack([wrong.sum(axis=1), random.normal(size=len(texts))])
    return Candidates(
        features, bleu_statistics(texts, " ".join(words)), np.arange(lists + 1) * size
    )


def test_the_gradient_is_that_of_the_top_one_cross_entropy():
    features, _, offsets = candidates = noisy_lists(5)
    wanted = top_one_probabilities(bleu_gains(candidates, 0.5), offsets).reshape(5, -1)

    def loss(weights):
        return -(wanted * np.log(softmax((features @ weights).reshape(5, -1), axis=1))).sum()

    weights = np.array([0.3, -0.7])
    value, gradient = CrossEntropyLoss(features, offsets, wanted.ravel(), 0).loss_and_gradient(
        weights
    )
    assert wanted.sum(axis=1) == pytest.approx(1)
    assert value == pytest.approx(loss(weights))
    assert gradient == pytest.approx(approx_fprime(weights, loss, 1e-7), rel=1e-4)


def test_a_gain_is_the_change_of_the_corpus_bleu():
    candidates = noisy_lists(400, 2)
    first, second = candidates.statistics[::2], candidates.statistics[1::2]
    totals = first.sum(axis=0)
    changes = [np.log(bleu(totals + each) / bleu(totals)) for each in second - first]
    gains = bleu_gains(candidates, 0)
    assert gains[1::2] - gains[::2] == pytest.approx(changes, abs=2e-5)


def test_listnet_learns_the_feature_that_predicts_quality():
    candidates = noisy_lists()
    weights = trainer_named("listnet").train(
        TrainingExamples(candidates, np.zeros(480), np.zeros(2)), 1.0
    )
    assert weights[0] < -3 * abs(weights[1])
    assert candidates.bleu(weights) > candidates.bleu(np.zeros(2)) + 15


def test_lists_of_equal_candidates_teach_nothing():
    features, statistics, offsets = noisy_lists(3)
    equal = Candidates(features * 0, statistics * 0, offsets)
    assert (
        not trainer_named("listnet")
        .train(TrainingExamples(equal, np.zeros(24), np.zeros(2)), 1.0)
        .any()
    )
