from typing import NamedTuple

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from sacrebleu.metrics import BLEU

from phrasemill.rerank.bleu import bleu, bleu_statistics
from phrasemill.rerank.candidates import CandidatePool
from phrasemill.rerank.mert import SearchLine, bleu_along
from phrasemill.rerank.tuning import OPTIMIZERS, best_round, tune

texts = st.lists(st.sampled_from("abc"), max_size=10).map(" ".join)
START = np.array([0.1, 1.0, 0.0, 0.7, 1.0])
TUNABLE = np.array([True, True, True, True, False])


class ToyNBest(NamedTuple):
    lines: list
    features: np.ndarray

    def texts(self):
        return self.lines


@pytest.fixture(scope="module")
def task():
    """The features are noisy quality, noise, length, one that is always 0, and a fixed one."""
    generator = np.random.default_rng(0)
    references, lists = [], []
    for _ in range(60):
        words = generator.integers(1000, size=12).astype(str)
        references.append(" ".join(words))
        lines, features = [], []
        for _ in range(40):
            length = generator.integers(9, 16)
            right = generator.random(length) < generator.uniform(0.4, 0.9)
            lines.append(" ".join(np.where(right, np.resize(words, length), "x")))
            quality = 5 * right.mean() + generator.normal(0, 0.2)
            features.append([quality, generator.normal(), -length, 0, generator.normal(0, 0.01)])
        lists.append(ToyNBest(lines, np.array(features)))
    return references, lists


def pooled(task):
    pool = CandidatePool(task[0])
    for sentence, nbest in enumerate(task[1]):
        pool.add(sentence, *nbest)
    return pool


def toy_decoder(lists):
    def decode(weights, size):
        for lines, features in lists:
            best = np.argsort(-features @ weights)[:size]
            yield ToyNBest([lines[row] for row in best], features[best])

    return decode


@given(st.lists(texts, min_size=1, max_size=4), texts)
def test_bleu_equals_that_of_sacrebleu(candidates, reference):
    expected = BLEU(tokenize="none").corpus_score(candidates, [[reference] * len(candidates)])
    totals = bleu_statistics(candidates, reference).sum(axis=0)
    assert totals.tolist() == [
        *expected.counts,
        *expected.totals,
        expected.sys_len,
        expected.ref_len,
    ]
    assert bleu(totals) == pytest.approx(expected.score)


def test_the_pool_keeps_a_text_once_for_each_feature_vector():
    pool = CandidatePool(["a b", "no candidates"])
    pool.add(0, ["a", "a b"], np.array([[1.0], [2.0]]))
    pool.add(0, ["a b", "a b"], np.array([[2.0], [3.0]]))
    assert pool.candidates().features.ravel().tolist() == [1, 2, 3]
    assert pool.candidates().offsets.tolist() == [0, 3]


def test_the_line_search_equals_reranking_at_each_step(task):
    candidates, direction = pooled(task).candidates(), np.array([1.0, -0.3, 0.2, 0.0, 0.0])
    line = SearchLine(candidates.features @ START, candidates.features @ direction, 2.0)
    expected = [candidates.bleu(START + step * direction) for step in np.linspace(-2, 2, 41)]
    assert bleu_along(line, candidates, 41) == pytest.approx(expected)


@pytest.mark.parametrize("name", OPTIMIZERS)
def test_an_optimizer_finds_the_informative_feature_and_keeps_its_bounds(task, name):
    candidates, optimize = pooled(task).candidates(), OPTIMIZERS[name]
    weights = optimize(candidates, START, TUNABLE, seed=1)
    assert candidates.bleu(weights) > candidates.bleu(np.array([1.0, 0, 0, 0, 0])) - 2
    assert candidates.bleu(weights) > candidates.bleu(START) + 20
    assert weights[3:].tolist() == START[3:].tolist()
    assert weights.tolist() == optimize(candidates, START, TUNABLE, seed=1).tolist()
    near, spreads = optimize(candidates, START, TUNABLE, radius=0.1), candidates.spreads()
    assert 0 < np.linalg.norm((near - START) * spreads) < 0.1001 * np.linalg.norm(START * spreads)


@pytest.mark.parametrize("name", OPTIMIZERS)
def test_tuning_climbs_from_short_lists_and_keeps_the_scale(task, name):
    history = tune(toy_decoder(task[1]), task[0], START, TUNABLE, rounds=5, nbest=8, optimizer=name)
    best = history[best_round(history)]
    assert best.bleu > history[0].bleu + 20
    assert np.abs(best.weights[:3]).sum() == pytest.approx(np.abs(START[:3]).sum())
    assert best.weights[3:].tolist() == START[3:].tolist()


def test_a_search_that_pads_its_output_never_beats_the_start(task):
    """Away from the start, this decoder loses the short translations that its lists predicted."""
    references, lists = task
    padded = [ToyNBest([line + " x" * 30 for line in lines], features) for lines, features in lists]

    def decode(weights, size):
        return toy_decoder(lists if np.array_equal(weights, START) else padded)(weights, size)

    history = tune(decode, references, START, TUNABLE, rounds=4, nbest=40)
    assert best_round(history) == 0
    steps = [np.linalg.norm(result.weights - START) for result in history[1:]]
    assert steps[-1] < steps[0] / 3


def test_tuning_climbs_from_the_best_of_several_starts(task):
    good = np.array([1.0, 0, 0, *START[3:]])
    decode = toy_decoder(task[1])
    history = tune(decode, task[0], START, TUNABLE, rounds=0, nbest=8, other_starts=[good])
    assert history[best_round(history)].weights.tolist() == good.tolist()
