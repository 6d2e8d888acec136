from dataclasses import replace

import numpy as np
import pyarrow as pa
import pytest
from scipy.optimize import minimize
from scipy.special import expit

from phrasemill.kernels import ragged
from phrasemill.kernels.ragged import Ragged
from phrasemill.rerank.features.sdwl import score_lists
from phrasemill.rerank.lists import CandidateList
from phrasemill.sdwl import maxent
from phrasemill.sdwl.classes import TranslationClasses
from phrasemill.sdwl.features import feature_set
from phrasemill.sdwl.lexicon import DiscriminativeLexicon, flatten_weights
from phrasemill.sdwl.sentences import OTHER, SourceSentenceBatch
from phrasemill.sdwl.training import SdwlTrainer
from phrasemill.sdwl.vectors import normalize_vectors
from phrasemill.syntax.schemes import scheme_named
from phrasemill.syntax.tree import Tree

SCORES = ["absolute", "relative", "probability", "rank"]
VECTORS = normalize_vectors(
    ["cat", "mouse", "dog", "wolf"], np.array([[1, 0.1], [1, 0], [0, 1], [0.1, 1]])
)
CLASSES = TranslationClasses(
    pa.table(
        {
            "word": ["cat", "the"],
            "translations": [["Katze"], ["die", "der", OTHER]],
            "counts": [[30], [30, 20, 2]],
        }
    )
)


def pairs(times=1):
    source = (["the cat"] * 30 + ["the dog"] * 20 + ["the horse"] * 2) * times
    target = (["die Katze"] * 30 + ["der Hund"] * 20 + ["das Pferd"] * 2) * times
    links = [[0, 0, 1, 1]] * len(source)
    return pa.table({"id": range(len(source)), "source": source, "target": target, "links": links})


def trained(*names):
    trainer = SdwlTrainer(CLASSES, feature_set(names), VECTORS, 100, 1.0)
    examples = pa.table(trainer.examples(pairs())).sort_by("word").to_batches(7)
    rows = pa.concat_batches(list(trainer.train(examples)))
    return DiscriminativeLexicon(CLASSES, trainer.features, VECTORS, dict(flatten_weights([rows])))


def predicted(lexicon, text):
    return lexicon.predict(SourceSentenceBatch.from_columns(pa.array([text])))


def candidates(source, *entries):
    texts, links = zip(*entries, strict=True)
    rows = ragged.from_rows(links, np.zeros((0, 2), np.int32))
    return CandidateList(source.split(), texts, np.zeros(len(texts)), {}, rows)


def test_the_solver_finds_the_minimum_that_scipy_finds():
    random, size, penalty = np.random.default_rng(0), 60, 0.7
    ids, slots, words = (random.integers(top, size=(size, 2), dtype=np.int32) for top in (3, 2, 4))
    ids[:, 1] += 3
    labels = ((ids[:, 0] + (words[:, 0] > 1)) % 3).astype(np.int32)
    offsets, counts = np.arange(size + 1) * 2, np.bincount(labels)
    inputs = maxent.MaxentInputs(
        Ragged(ids.ravel(), offsets), Ragged(slots.ravel(), offsets), words.ravel(), VECTORS.matrix
    )
    fitted = maxent.fit(inputs, labels, counts, penalty, tolerance=0)

    blocks = np.einsum("eps,epd->esd", np.eye(2)[slots], VECTORS.matrix[words])
    dense = np.hstack([np.ones((size, 1)), np.eye(6)[ids].sum(axis=1), blocks.reshape(size, -1)])
    for label, count in enumerate(counts):
        prior = np.log((count + 0.5) / (size - count + 0.5))

        def loss(weights, signs=np.where(labels == label, 1, -1), prior=prior):  # noqa: B008
            likelihood = np.log(expit(signs * (dense @ weights + prior))).sum()
            return penalty / 2 * weights @ weights - likelihood

        ours = [
            fitted.biases[label] - prior,
            *fitted.feature_weights[:, label],
            *fitted.slot_weights[:, label].flat,
        ]
        assert ours == pytest.approx(minimize(loss, np.zeros(len(ours))).x, abs=0.01)


def test_the_context_decides_the_translation():
    lexicon = trained("context")
    assert predicted(lexicon, "the cat").ranks.tolist() == [1, 2, 3, 1]
    assert predicted(lexicon, "the dog").ranks[1] == 1
    assert predicted(lexicon, "the dog").probabilities.sum() == pytest.approx(1)


def test_vectors_carry_over_to_a_word_that_was_never_in_the_context():
    assert predicted(trained("contextVec"), "the wolf").probabilities[1] > 0.8
    assert predicted(trained("contextVec"), "the mouse").probabilities[0] > 0.8
    assert predicted(trained("context"), "the wolf").probabilities[1] < 0.5


def test_only_a_frequent_word_is_sampled():
    many = TranslationClasses(
        CLASSES.table.set_column(2, "counts", pa.array([[300], [3000, 2000, 200]]))
    )
    examples = SdwlTrainer(many, feature_set(["context"]), VECTORS, 500, 1.0).examples(pairs(100))
    cats, articles = np.bincount(examples["word"])
    assert cats == 3000
    assert 430 < articles < 570


def test_the_four_sentence_scores():
    lexicon, both = trained("context"), [(0, 0), (1, 1)]
    nbest = candidates(
        "the cat",
        ("die Katze", both),
        ("der Katze", both),
        ("den Kater", both),  # `other`, and a translation in no class
        ("die der Katze", [(0, 0), (0, 1), (1, 2)]),
        ("", []),
    )
    die, der, other, _ = predicted(lexicon, "the cat").probabilities
    values = np.hstack(list(score_lists(lexicon, SCORES, [nbest]).values()))
    expected = [
        [2, 1, die + 1, 2],
        [1, 1 / 2, der + 1, 3],
        [0, 0, other, 5],
        [2, 2 / 3, die + der + 1, 4],
        [0, 0, 0, 6],
    ]
    assert values == pytest.approx(np.array(expected))


def test_a_word_that_was_never_seen_scores_neutrally():
    lexicon = trained("context1")
    known = candidates("the cat", ("der Katze", [(0, 0), (1, 1)]))
    longer = candidates(
        "the cat purrs",
        ("der Katze schnurrt", [(0, 0), (1, 1), (2, 2)]),
        ("der Katze die die", [(0, 0), (1, 1), (2, 2), (2, 3)]),
        ("der Katze", [(0, 0), (1, 1)]),
    )
    nothing = [candidates("purrs", ("schnurrt", [(0, 0)])), candidates("", ("", []))]
    for values in score_lists(lexicon, SCORES, [known, longer, *nothing]).values():
        assert values[0, 0] > 0
        assert values[:, 0].tolist() == [values[0, 0]] * 4 + [0, 0]


def test_a_phrase_is_predicted_within_its_sentence():
    blank = [""] * 3
    tree = Tree(["See", "the", "dog"], *[blank] * 4, [-1, 2, 0], blank, scheme_named("ud"))
    alone = candidates("the", ("der", [(0, 0)]))
    lists = [alone, replace(alone, tree=tree, start=1, is_phrase=True)]
    assert score_lists(trained("context"), ["absolute"], lists)["SdwlAbsolute0"].tolist() == [
        [0],
        [1],
    ]
