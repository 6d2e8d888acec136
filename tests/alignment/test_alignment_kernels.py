"""Compares the alignment kernels with slow, obvious versions in numpy."""

from collections import Counter

import numpy as np
import pyarrow as pa
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

from alignment.oracle import slow_symmetrize
from phrasemill.alignment import expectation, posteriors
from phrasemill.alignment.counts import ONE, PairCounts, add_counts
from phrasemill.alignment.decoding import Aligner
from phrasemill.alignment.expectation import add_statistics, e_step, view_dense_counts
from phrasemill.alignment.lattice import JUMPS, LOG_LIKELIHOOD
from phrasemill.alignment.model import (
    IDENTITY_BONUS,
    JUMP_BUCKETS,
    JUMP_WINDOW,
    SMOOTHING,
    TrainedModel,
    prepare_model,
)
from phrasemill.alignment.vocabulary import EncodedPairs, StemVocabulary

WORDS = 12  # and two more, which the model does not know
KINDS = ["model1", "model2", "hmm"]
seeds = st.integers(0, 10_000)
lengths = st.sampled_from([1, 2, 3, 15, 16, 17, 32, 33, 70])


def random_model(random, kind):
    counts = random.integers(ONE, 9 * ONE, (WORDS, WORDS)) * (random.random((WORDS, WORDS)) < 0.3)
    source, target = np.nonzero(counts)
    jumps = random.uniform(0.02, 1, (2, JUMP_BUCKETS))
    jumps[:, -1] = 0.02
    stems = pa.array([f"w{n}" for n in range(WORDS)])
    return TrainedModel(
        kind=kind,
        stem_length=5,
        null_probability=0.2,
        vocabulary=StemVocabulary(stems, random.integers(1, 50, (2, WORDS))),
        pairs=PairCounts(source.astype(np.int32), target.astype(np.int32), counts[source, target]),
        linked=np.stack([counts.sum(axis=1), counts.sum(axis=0)]) + ONE,
        unlinked=random.integers(0, ONE, (2, WORDS)),
        tension=3.0,
        jumps=jumps,
    )


def random_sentences(random, source_lengths, target_lengths):
    sides = []
    for side in (source_lengths, target_lengths):
        sides += [random.integers(0, WORDS + 2, sum(side), np.int32), np.cumsum([0, *side])]
    return EncodedPairs(*sides)


def random_pair(seed, kind, source_length, target_length):
    random = np.random.default_rng(seed)
    return random_model(random, kind), random_sentences(random, [source_length], [target_length])


def slow_direction(trained, side, given, generated):
    """Return the posteriors (generated, given), the expected jumps, and the log-likelihood."""
    model = prepare_model(trained)
    direction = model.reverse if side else model.forward
    counts = np.eye(WORDS + 2) * IDENTITY_BONUS
    counts[trained.pairs[side], trained.pairs[1 - side]] += trained.pairs.expected / ONE
    rows, columns = np.minimum(given, WORDS), np.minimum(generated, WORDS)
    backoff = np.outer(direction.unigram[columns], direction.backoff[rows])
    emission = (counts[np.ix_(given, generated)].T + backoff) * direction.scale[rows]
    null = direction.null[columns].astype(float)
    m, n = emission.shape
    if trained.kind != "hmm":
        distance = abs((np.arange(m)[:, None] + 0.5) / m - (np.arange(n) + 0.5) / n)
        prior = np.exp(-distance * (3 if trained.kind == "model2" else 0))
        joint = emission * prior / prior.sum(axis=1, keepdims=True)
        likelihood = joint.sum(axis=1) + null
        return joint / likelihood[:, None], np.zeros(JUMP_BUCKETS), np.log(likelihood).sum()

    def bucket_of(jump):
        return np.where(
            (jump >= -JUMP_WINDOW) & (jump < JUMP_WINDOW), jump + JUMP_WINDOW, 2 * JUMP_WINDOW
        )

    def normalised(jump):
        weights = trained.jumps[side][bucket_of(jump)]
        return weights / weights.sum(axis=-1, keepdims=True)

    # 2n states: a link to word i, or NULL with i as the last position.
    positions = np.arange(n)
    move = normalised(positions - positions[:, None])
    transition = np.block([[move, np.eye(n)], [move, np.eye(n)]])
    emission = np.hstack([emission, np.repeat(null[:, None], n, axis=1)])
    alpha = [np.tile(normalised(positions + 1), 2) * emission[0]]
    beta = [np.tile(normalised(n - positions) * n, 2)]
    for step in range(1, m):
        alpha.append(alpha[-1] @ transition * emission[step])
        beta.insert(0, transition @ (beta[0] * emission[m - step]))
    likelihood = alpha[-1] @ beta[-1]
    moves = np.zeros((2 * n, 2 * n))
    for step in range(1, m):
        moves += np.outer(alpha[step - 1], beta[step] * emission[step]) * transition / likelihood
    buckets = bucket_of(positions - positions[:, None]).ravel()
    jumps = np.bincount(buckets, (moves[:n, :n] + moves[n:, :n]).ravel(), JUMP_BUCKETS)
    return (np.array(alpha) * beta)[:, :n] / likelihood, jumps, np.log(likelihood)


def slow_pair(trained, sentences):
    return (
        slow_direction(trained, 0, sentences.source, sentences.target),
        slow_direction(trained, 1, sentences.target, sentences.source),
    )


def as_matrix(pairs):
    matrix = np.zeros((WORDS, WORDS), np.int64)
    matrix[pairs.source, pairs.target] = pairs.expected
    return matrix


@pytest.mark.parametrize("kind", KINDS)
@given(seed=seeds, source_length=lengths, target_length=lengths)
def test_expected_counts(kind, seed, source_length, target_length):
    trained, sentences = random_pair(seed, kind, source_length, target_length)
    directions = slow_pair(trained, sentences)
    links = directions[0][0].T * directions[1][0]
    (statistics,) = e_step([sentences], prepare_model(trained))

    expected = np.zeros((WORDS + 2, WORDS + 2))
    strong = links * (links >= expectation.MIN_LINK_COUNT)
    np.add.at(expected, np.ix_(sentences.source, sentences.target), strong)
    close = {"rtol": 1e-3, "atol": 1e-4}
    assert np.allclose(as_matrix(statistics.pairs) / ONE, expected[:WORDS, :WORDS], **close)
    dense = view_dense_counts(statistics.dense)
    for side, words in enumerate((sentences.source, sentences.target)):
        _, jumps, log_likelihood = directions[side]
        words, null = np.minimum(words, WORDS), 1 - directions[1 - side][0].sum(axis=1)
        linked = np.bincount(words, links.sum(axis=1 - side), WORDS + 1)
        assert np.allclose(dense.linked[side] / ONE, linked, **close)
        assert np.allclose(dense.unlinked[side] / ONE, np.bincount(words, null, WORDS + 1), **close)
        assert np.allclose(dense.stats[side, JUMPS:][:JUMP_BUCKETS] / ONE, jumps, **close)
        assert np.allclose(dense.stats[side, LOG_LIKELIHOOD] / ONE, log_likelihood, **close)


@pytest.mark.parametrize("kind", KINDS)
@given(seed=seeds, source_length=lengths, target_length=lengths)
def test_posterior_decoding(kind, seed, source_length, target_length):
    trained, sentences = random_pair(seed, kind, source_length, target_length)
    forward, reverse = (direction[0] for direction in slow_pair(trained, sentences))
    texts = (pa.array([" ".join(f"W{n}" for n in words)]) for words in sentences[::2])
    links, scores = Aligner(trained, "posterior", 0.2).align(*texts)
    assert links.to_pylist() == [np.argwhere(forward.T + reverse > 0.4).ravel().tolist()]
    agreement = (forward.T * reverse).sum() / max(source_length, target_length)
    assert scores[0].as_py() == pytest.approx(agreement, abs=1e-4)


@pytest.mark.parametrize("heuristic", ["intersection", "union", "grow-diag-final-and"])
@given(seed=seeds, source_length=st.integers(1, 20), target_length=st.integers(1, 20))
def test_decoding_with_a_heuristic(heuristic, seed, source_length, target_length):
    trained, sentences = random_pair(seed, "hmm", source_length, target_length)
    directions = []
    for posterior, _, _ in slow_pair(trained, sentences):
        with_null = np.column_stack([1 - posterior.sum(axis=1), posterior])
        ranked = np.sort(with_null)
        assume((ranked[:, -1] - ranked[:, -2] > 1e-4).all())  # rounding would decide a near tie
        best = with_null.argmax(axis=1) - 1
        directions.append({(state, step) for step, state in enumerate(best) if state >= 0})
    forward, reverse = directions[0], {(i, j) for j, i in directions[1]}
    expected = sorted(slow_symmetrize(forward, reverse, heuristic))
    texts = (pa.array([" ".join(f"W{n}" for n in words)]) for words in sentences[::2])
    links, _ = Aligner(trained, heuristic, 0.2).align(*texts)
    assert links.to_pylist() == [[position for link in expected for position in link]]


@pytest.mark.parametrize("kind", KINDS)
def test_counts_do_not_depend_on_the_partitioning(kind, monkeypatch):
    random = np.random.default_rng(1)
    model = prepare_model(random_model(random, kind))
    sentences = random_sentences(random, *random.integers(0, 50, (2, 60)).tolist())
    (whole,) = e_step([sentences], model)
    monkeypatch.setattr(posteriors, "BATCH_CELLS", 3000)
    monkeypatch.setattr(expectation, "MAX_BUFFERED_PAIRS", 200)
    parts = list(e_step(reversed(list(sentences.split(3))), model))
    assert len(parts) > 2
    summed = add_statistics(parts, WORDS)
    assert np.array_equal(summed.dense, whole.dense)
    assert np.array_equal(as_matrix(summed.pairs), as_matrix(whole.pairs))


def test_translation_probabilities_sum_to_one():
    trained = random_model(np.random.default_rng(2), "hmm")
    forward = prepare_model(trained).forward
    mass = np.append(as_matrix(trained.pairs).sum(axis=1) / ONE, 0)
    mass += forward.backoff * forward.unigram.sum()
    assert np.allclose(mass * forward.scale + forward.null.sum(), 1)
    assert forward.backoff[-1] == SMOOTHING


@given(st.lists(st.tuples(st.integers(0, 3), st.integers(0, 3), st.integers(1, 9)), max_size=30))
def test_adding_counts(rows):
    expected = Counter()
    for source, target, count in rows:
        expected[source, target] += count
    source, target, count = np.array(rows, np.int32).reshape(-1, 3).T
    sums = add_counts([PairCounts(source, target, count)], 4)
    assert sorted(zip(*sums, strict=True)) == sorted((*pair, n) for pair, n in expected.items())
    assert list(sums.source) == sorted(sums.source)
