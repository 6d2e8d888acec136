"""Compares the alignment kernels with slow, obvious versions in numpy."""

from collections import Counter

import numpy as np
import pyarrow as pa
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

from alignment.oracle import slow_similarity, slow_symmetrize
from phrasemill.alignment import expectation, fusion, posteriors
from phrasemill.alignment.counts import ONE, PairCounts, add_counts
from phrasemill.alignment.decoding import Aligner
from phrasemill.alignment.expectation import add_statistics, e_step, view_dense_counts
from phrasemill.alignment.lattice import JUMPS, LOG_LIKELIHOOD
from phrasemill.alignment.model import JUMP_BUCKETS, JUMP_WINDOW, TrainedModel, prepare_model
from phrasemill.alignment.options import ModelOptions
from phrasemill.alignment.vocabulary import (
    StemVocabulary,
    encode_words,
    make_block,
    shorten_stems,
)
from phrasemill.workspace.sections.alignment import AlignmentSettings
from phrasemill.workspace.settings import Settings, earlier_values, updated

STEMS = ["a", "in", "inn", "inner", "innov", "house", "haus", "hause", "hausb", "ho", "12", "123"]
WORDS = len(STEMS)
TOKENS = [*STEMS, "innovation", "Houses", "hausboot", "innate", "unknown", "unknowable", "x"]
DEFAULT = ModelOptions.of(AlignmentSettings())
RELEASED = ModelOptions.of(updated(Settings(), earlier_values()).alignment)
KINDS = ["model1", "model2", "hmm"]
seeds = st.integers(0, 10_000)
lengths = st.sampled_from([1, 2, 3, 15, 16, 17, 32, 33, 70])


def random_model(random, kind):
    options = [DEFAULT, RELEASED, DEFAULT._replace(shorter_stems=[2, 4])][random.integers(3)]
    counts = random.integers(ONE, 9 * ONE, (WORDS, WORDS)) * (random.random((WORDS, WORDS)) < 0.3)
    source, target = np.nonzero(counts)
    jumps = random.uniform(0.02, 1, (2, JUMP_BUCKETS))
    jumps[:, -1] = 0.02
    return TrainedModel(
        kind=kind,
        options=options,
        vocabulary=StemVocabulary(pa.array(STEMS), random.integers(1, 50, (2, WORDS))),
        pairs=PairCounts(source.astype(np.int32), target.astype(np.int32), counts[source, target]),
        linked=np.stack([counts.sum(axis=1), counts.sum(axis=0)]) + ONE,
        unlinked=random.integers(0, ONE, (2, WORDS)),
        tension=3.0,
        jumps=jumps,
    )


def random_lines(random, sizes):
    return [" ".join(random.choice(TOKENS, size)) for size in sizes]


def as_block(trained, source, target):
    known = shorten_stems(trained.vocabulary.stems, trained.options).stems
    return make_block(encode_words(pa.array(source), pa.array(target)), known, trained.options)


def random_pair(seed, kind, source_length, target_length):
    random = np.random.default_rng(seed)
    return random_model(random, kind), random_lines(random, [source_length, target_length])


def slow_emissions(trained, side, given, generated):
    """Return p(generated | given) * (1 - p(NULL)) as (generated, given), and the same for NULL."""
    options, frequency = trained.options, trained.vocabulary.frequency[1 - side]
    counts = as_matrix(trained.pairs) / ONE
    counts = counts.T if side else counts

    def members(words, length):
        return np.array([[stem[:length] == word[:length] for stem in STEMS] for word in words])

    def unigram(length):
        return (members(generated, length) @ frequency).clip(min=1) / (frequency.sum() + 1)

    def discounted(count):
        return count * count / (count + options.discount + 1e-12)

    emission = unigram(5)[:, None]
    for length in options.stem_lengths()[::-1]:
        rows = members(given, length)
        classes = np.unique(members(STEMS, length), axis=0)
        linked = rows @ trained.linked[side] / ONE + options.smoothing
        backoff = linked - discounted(classes @ (rows @ counts).T).sum(axis=0)
        count = discounted(members(generated, length) @ (rows @ counts).T)
        if length == 5:
            for j, i in np.ndindex(count.shape):
                count[j, i] += given[i][:5] == generated[j][:5]
                count[j, i] += options.spelling_weight * slow_similarity(given[i], generated[j])
        emission = (count * (unigram(5) / unigram(length))[:, None] + backoff * emission) / linked
    ratio = np.array([[len(a) / len(b) for a in given] for b in generated])
    emission *= np.minimum(ratio, 1 / ratio) ** options.length_weight
    unlinked = trained.unlinked[1 - side] / ONE
    null = (members(generated, 5) @ unlinked + unigram(5)) / (unlinked.sum() + 1)
    return emission * (1 - options.null_probability), null * options.null_probability


def slow_direction(trained, side, given, generated, factors=None):
    """Return the posteriors (generated, given), the expected jumps, and the log-likelihood."""
    emission, null = slow_emissions(trained, side, given, generated)
    if factors is not None:
        emission = emission**fusion.EMISSION_POWER * factors
        null = null**fusion.EMISSION_POWER * fusion.NULL_FACTOR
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
        weights = trained.jumps[side][bucket_of(jump)] ** trained.options.jump_power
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


def slow_pair(trained, lines):
    source, target = (line.lower().split() for line in lines)
    return slow_direction(trained, 0, source, target), slow_direction(trained, 1, target, source)


def slow_fertility(trained, lines, forward, reverse):
    """Return what each link gains from its neighbours. All three matrices are (source, target)."""
    source, target = (np.array([len(word) for word in line.split()]) for line in lines)
    longer_by, agreed = source[:, None] - target, np.pad(forward * reverse, 1)
    gain = (longer_by >= 3) * (agreed[1:-1, :-2] + agreed[1:-1, 2:]) * forward * (1 - reverse)
    gain += (longer_by <= -3) * (agreed[:-2, 1:-1] + agreed[2:, 1:-1]) * reverse * (1 - forward)
    return gain * (forward + reverse > 0.02) * (trained.options.fertility and trained.kind == "hmm")


def stem_ids(line):
    stems = [word[:5] for word in line.lower().split()]
    return [STEMS.index(stem) if stem in STEMS else WORDS for stem in stems]


def as_matrix(pairs):
    matrix = np.zeros((WORDS, WORDS), np.int64)
    matrix[pairs.source, pairs.target] = pairs.expected
    return matrix


@pytest.mark.parametrize("kind", KINDS)
@given(seed=seeds, source_length=lengths, target_length=lengths)
def test_expected_counts(kind, seed, source_length, target_length):
    trained, lines = random_pair(seed, kind, source_length, target_length)
    directions = slow_pair(trained, lines)
    links = directions[0][0].T * directions[1][0]
    links += slow_fertility(trained, lines, directions[0][0].T, directions[1][0])
    (statistics,) = e_step([as_block(trained, lines[:1], lines[1:])], prepare_model(trained))

    expected = np.zeros((WORDS + 1, WORDS + 1))
    strong = links * (links >= expectation.MIN_LINK_COUNT)
    np.add.at(expected, np.ix_(*map(stem_ids, lines)), strong)
    close = {"rtol": 1e-3, "atol": 1e-4}
    assert np.allclose(as_matrix(statistics.pairs) / ONE, expected[:WORDS, :WORDS], **close)
    dense = view_dense_counts(statistics.dense)
    for side, words in enumerate(map(stem_ids, lines)):
        _, jumps, log_likelihood = directions[side]
        null = 1 - directions[1 - side][0].sum(axis=1)
        linked = np.bincount(words, links.sum(axis=1 - side), WORDS + 1)
        assert np.allclose(dense.linked[side] / ONE, linked, **close)
        assert np.allclose(dense.unlinked[side] / ONE, np.bincount(words, null, WORDS + 1), **close)
        assert np.allclose(dense.stats[side, JUMPS:][:JUMP_BUCKETS] / ONE, jumps, **close)
        assert np.allclose(dense.stats[side, LOG_LIKELIHOOD] / ONE, log_likelihood, **close)


@pytest.mark.parametrize("kind", KINDS)
@given(seed=seeds, source_length=lengths, target_length=lengths)
def test_posterior_decoding(kind, seed, source_length, target_length):
    trained, lines = random_pair(seed, kind, source_length, target_length)
    forward, reverse = (direction[0] for direction in slow_pair(trained, lines))
    texts = (pa.array([line]) for line in lines)
    links, scores, probabilities = Aligner(trained, "posterior", 0.2).align(*texts)
    expected = (forward.T + reverse + slow_fertility(trained, lines, forward.T, reverse)) / 2
    assume((abs(expected - 0.2) > 1e-5).all())
    assert links.to_pylist() == [np.argwhere(expected > 0.2).ravel().tolist()]
    assert probabilities[0].as_py() == pytest.approx(expected[expected > 0.2], abs=1e-3)
    agreement = (forward.T * reverse).sum() / max(source_length, target_length)
    assert scores[0].as_py() == pytest.approx(agreement, abs=1e-4)


@pytest.mark.parametrize("kind", ["model1", "hmm"])
@given(seed=seeds, source_length=st.integers(1, 35), target_length=st.integers(1, 35))
def test_fusion_with_factors(kind, seed, source_length, target_length):
    trained, lines = random_pair(seed, kind, source_length, target_length)
    cells = np.random.default_rng(seed).integers(0, 256, (source_length, target_length), np.uint8)
    factors, (source, target) = np.exp(cells / -16), (line.lower().split() for line in lines)
    plain = [direction[0] for direction in slow_pair(trained, lines)]
    others = (plain[0].T + plain[1]) / 2 + factors
    fused = [
        slow_direction(trained, 0, source, target, factors.T)[0].T,
        slow_direction(trained, 1, target, source, factors)[0],
    ]
    means = [(direction + others) / 3 for direction in fused]
    forward, reverse = (1 - 1 / (1 + fusion.ODDS_GAIN * mean / (1 - mean)) for mean in means)
    gain = slow_fertility(trained, lines, forward, reverse)
    expected = (forward + reverse + gain) / 2
    assume((abs(expected - 0.2) > 1e-5).all())

    columns = [*(pa.array([line] * 2) for line in lines), pa.array([None, cells.tobytes()])]
    aligner = Aligner(trained, "posterior", 0.2)
    found, without = aligner.align(*columns), aligner.align(*columns[:2])
    assert found.links.to_pylist()[1] == np.argwhere(expected > 0.2).ravel().tolist()
    assert found.probabilities[1].as_py() == pytest.approx(expected[expected > 0.2], abs=1e-3)
    assert (found.links[0], found.score) == (without.links[0], without.score)
    known = shorten_stems(trained.vocabulary.stems, trained.options).stems
    _, encoded = encode_words(*columns).split(2)
    (statistics,) = e_step([make_block(encoded, known, trained.options)], prepare_model(trained))
    linked = np.bincount(stem_ids(lines[0]), (forward * reverse + gain).sum(axis=1), WORDS + 1)
    assert np.allclose(view_dense_counts(statistics.dense).linked[0] / ONE, linked, atol=1e-3)


@pytest.mark.parametrize("heuristic", ["intersection", "union", "grow-diag-final-and"])
@given(seed=seeds, source_length=st.integers(1, 20), target_length=st.integers(1, 20))
def test_decoding_with_a_heuristic(heuristic, seed, source_length, target_length):
    trained, lines = random_pair(seed, "hmm", source_length, target_length)
    directions = []
    for posterior, _, _ in slow_pair(trained, lines):
        with_null = np.column_stack([1 - posterior.sum(axis=1), posterior])
        ranked = np.sort(with_null)
        assume((ranked[:, -1] - ranked[:, -2] > 1e-4).all())  # rounding would decide a near tie
        best = with_null.argmax(axis=1) - 1
        directions.append({(state, step) for step, state in enumerate(best) if state >= 0})
    forward, reverse = directions[0], {(i, j) for j, i in directions[1]}
    expected = sorted(slow_symmetrize(forward, reverse, heuristic))
    texts = (pa.array([line]) for line in lines)
    links = Aligner(trained, heuristic, 0.2).align(*texts).links
    assert links.to_pylist() == [[position for link in expected for position in link]]


@pytest.mark.parametrize("kind", KINDS)
def test_counts_do_not_depend_on_the_partitioning(kind, monkeypatch):
    random = np.random.default_rng(1)
    trained = random_model(random, kind)._replace(options=DEFAULT)
    model = prepare_model(trained)
    source, target = (random_lines(random, random.integers(0, 50, 60)) for _ in range(2))
    (whole,) = e_step([as_block(trained, source, target)], model)
    monkeypatch.setattr(posteriors, "BATCH_CELLS", 3000)
    monkeypatch.setattr(expectation, "MAX_BUFFERED_PAIRS", 200)
    blocks = [as_block(trained, source[start::3], target[start::3]) for start in range(3)]
    parts = list(e_step(blocks, model))
    assert len(parts) > 2
    summed = add_statistics(parts, WORDS)
    assert np.array_equal(summed.dense, whole.dense)
    assert np.array_equal(as_matrix(summed.pairs), as_matrix(whole.pairs))


def test_translation_probabilities_sum_to_one_at_every_level():
    trained = random_model(np.random.default_rng(2), "hmm")._replace(options=DEFAULT)
    model = prepare_model(trained)
    rows = np.repeat(np.arange(len(model.table.starts) - 1), np.diff(model.table.starts))
    mass = np.bincount(rows, model.table.expected, len(model.forward.scale))
    assert len(mass) > WORDS + 1
    assert np.allclose((mass + model.forward.backoff) * model.forward.scale, 0.9)
    assert model.forward.null[:WORDS].sum() == pytest.approx(0.1, abs=1e-3)


@given(st.lists(st.tuples(st.integers(0, 3), st.integers(0, 3), st.integers(1, 9)), max_size=30))
def test_adding_counts(rows):
    expected = Counter()
    for source, target, count in rows:
        expected[source, target] += count
    source, target, count = np.array(rows, np.int32).reshape(-1, 3).T
    sums = add_counts([PairCounts(source, target, count)], 4)
    assert sorted(zip(*sums, strict=True)) == sorted((*pair, n) for pair, n in expected.items())
    assert list(sums.source) == sorted(sums.source)
