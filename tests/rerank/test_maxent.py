import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from phrasemill.errors import UserError
from phrasemill.kernels.ragged import Ragged
from phrasemill.metrics.error_rates import word_errors
from phrasemill.rerank.acceptability import acceptable, edit_distances, read_judgments
from phrasemill.rerank.lists import CandidateList
from phrasemill.rerank.loglinear import CrossEntropyLoss, fit, log_softmax, normalized
from phrasemill.rerank.reranker import Reranker
from phrasemill.rerank.trainers.registry import trainer_named
from phrasemill.rerank.training import train_reranker

TRUE_WEIGHTS = np.array([1.5, -1.0, 0.0, 0.5])


def synthetic_lists(lists=200):
    """In each list the two best candidates under noise are acceptable."""
    rng = np.random.default_rng(0)
    offsets = np.cumsum([0, *rng.integers(1, 12, lists)])
    features = rng.normal(size=(offsets[-1], 4))
    features[:, 3] = features[:, 3] > 0
    noisy = np.split(features @ TRUE_WEIGHTS + rng.gumbel(size=len(features)), offsets[1:-1])
    good = np.concatenate([scores >= np.sort(scores)[-2:][0] for scores in noisy])
    return features, offsets, normalized(good.astype(float), offsets)


def test_derivatives_equal_finite_differences():
    features, offsets, target = synthetic_lists()
    target[: offsets[50]] *= 0.1
    objective = CrossEntropyLoss(features, offsets, target, regularization=0.7)
    weights, steps = np.array([0.3, -0.2, 1.0, 0.5]), 1e-6 * np.eye(4)
    ahead, behind = (
        [objective.loss_and_gradient(weights + sign * step) for step in steps] for sign in (1, -1)
    )
    slopes = [(a[0] - b[0]) / 2e-6 for a, b in zip(ahead, behind, strict=True)]
    curvatures = [(a[1] - b[1]) / 2e-6 for a, b in zip(ahead, behind, strict=True)]
    np.testing.assert_allclose(objective.loss_and_gradient(weights)[1], slopes, rtol=1e-5)
    np.testing.assert_allclose(objective.hessian(weights), curvatures, rtol=1e-5, atol=1e-5)


def test_feature_expectations_are_equal_at_the_optimum():
    features, offsets, target = synthetic_lists()
    model = np.exp(log_softmax(features @ fit(features, offsets, target, 0), offsets))
    np.testing.assert_allclose(model @ features, target @ features, atol=1e-3)
    uniform = normalized(np.ones(len(features)), offsets)
    assert abs(uniform @ features - target @ features).max() > 10


def test_an_acceptable_outlier_barely_moves_the_weights():
    features, offsets, target = synthetic_lists()
    before = fit(features, offsets, target, 1)
    features[np.flatnonzero(target)[10], 0] = -1e6
    np.testing.assert_allclose(fit(features, offsets, target, 1), before, atol=0.1)


def test_regularisation_shrinks_weights_whatever_their_units():
    features, offsets, target = synthetic_lists()
    weak, strong = (fit(features, offsets, target, strength) for strength in (1, 500))
    assert 0 < strong[0] < weak[0] / 2
    units = np.array([1000, 1, 0.01, 1])
    np.testing.assert_allclose(
        fit(features * units, offsets, target, 500) * units, strong, atol=1e-5
    )


def test_a_feature_that_never_differs_within_a_list_gets_no_weight():
    features, offsets, target = synthetic_lists()
    features[:, 2] = np.arange(len(offsets) - 1).repeat(np.diff(offsets))
    assert fit(features, offsets, target, 0)[2] == 0


@given(st.lists(st.lists(st.sampled_from("abc"), max_size=6), min_size=2, max_size=5))
def test_edit_distances(texts):
    reference, *others = texts
    distances = edit_distances([" ".join(words) for words in others], " ".join(reference))
    assert distances.tolist() == [word_errors(words, reference) for words in others]


def test_acceptability_prefers_judgments_then_the_reference_then_edit_distance(tmp_path):
    texts = ["a house", "a small house", "a little house", "house small"]
    assert acceptable(texts, "A small house").tolist() == [0, 1, 0, 0]
    assert acceptable(texts, "a tiny house").tolist() == [0.1, 0.1, 0.1, 0]
    assert acceptable(["a", "b", "B"], "B").tolist() == [0, 1, 0]
    path = tmp_path / "judgments.tsv"
    path.write_text("ein Häuschen\tA little house\n\nein Haus\ta small house\t0\n")
    judged = read_judgments(path, str.split, str.split)
    assert np.flatnonzero(acceptable(texts, "a house", judged["einhäuschen"])).tolist() == [2]
    assert np.flatnonzero(acceptable(texts, "a small house", judged["einhaus"])).tolist() == [0, 2]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("a\tb\na b 1\n", "line 2: this is not a judgment"),
        ("a\tb\tperhaps\n", "line 1: this is not a judgment"),
        ("a\tb\t1\na\tB\t0\n", "line 2: an earlier line"),
        ("\n", "has no judgments"),
    ],
)
def test_bad_judgments(tmp_path, text, message):
    (tmp_path / "judged").write_text(text)
    with pytest.raises(UserError, match=message):
        read_judgments(tmp_path / "judged", str.split, str.split)


def candidates(*texts):
    no_links = Ragged(np.zeros((0, 2), np.int32), np.zeros(len(texts) + 1, np.int64))
    return CandidateList(["x"], texts, -np.arange(len(texts), dtype=float), {}, no_links)


def counting(word, scored_texts=None):
    def score(lists):
        texts = [text for nbest in lists for text in nbest.texts]
        if scored_texts is not None:
            scored_texts.extend(texts)
        return {f"{word}0": np.array([[text.split().count(word)] for text in texts], float)}

    return score


def test_a_costly_feature_reorders_only_the_shortlist():
    scored_texts = []
    weights = {"Decoder0": [1], "bad0": [-9], "good0": [5]}
    reranker = Reranker([counting("bad")], [counting("good", scored_texts)], 2, weights)
    first, second = reranker.rerank(
        [candidates("bad", "plain", "good", "good good"), candidates("alone")]
    )
    assert scored_texts == ["plain", "good", "alone"]
    assert first.texts == ["good", "plain", "good good", "bad"]
    assert first.scores.tolist() == [3, -1, -3, -9]
    assert second.values(0) == {"Decoder0": [0], "bad0": [0], "good0": [0]}


@pytest.mark.parametrize(("trainer", "least"), [("maxent", 100), ("mert", 85)])
def test_training_learns_cheap_and_costly_features(trainer, least):
    """MERT takes a few bounded steps and averages them, so it stops short of the optimum."""
    rng = np.random.default_rng(1)
    texts = ["this is a good one", "this is a plain one", "this is bad and good", "a bad one it is"]
    lists = [candidates(*rng.permutation(texts).tolist()) for _ in range(60)]
    untrained = Reranker([counting("bad")], [counting("good")], 2)
    trained, counters = train_reranker(untrained, lists, [texts[0]] * 60, trainer_named(trainer), 1)
    assert counters["dev_accuracy_before"] < 40
    assert counters["dev_accuracy_after"] >= least
    right = [nbest.texts[0] == texts[0] for nbest in trained.rerank(lists)]
    assert 100 * np.mean(right) == counters["dev_accuracy_after"]
