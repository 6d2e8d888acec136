import math
import random
from collections import Counter
from itertools import combinations, product

import numpy as np
import pyarrow as pa
import pytest

from ibm import story
from phrasemill.alignment.counts import ONE
from phrasemill.alignment.shards import sum_shard
from phrasemill.ibm import climbing
from phrasemill.ibm.climbing import MAX_LENGTH, ClimbingOptions
from phrasemill.ibm.distortion import WINDOW, model4_shape
from phrasemill.ibm.expectation import best_links, e_step, view_dense_counts
from phrasemill.ibm.model import prepare_model, unigram
from phrasemill.ibm.saved import restore_model, save_model
from phrasemill.ibm.training import TrainingOptions, pruning_frequency, train
from phrasemill.ibm.vocabulary import choose_vocabulary, count_words, make_block
from phrasemill.word_classes.lookup import WordClasses

CASES = pytest.mark.parametrize(("number", "seed"), list(product([3, 4], range(8))))


def as_pairs(*rows):
    source, target, links = zip(*rows, strict=True)
    return pa.record_batch(
        {"source": source, "target": target, "links": pa.array(links, pa.list_(pa.int16()))}
    )


def random_case(seed):
    """Return a model, a direction, the given and the generated ids, and their block."""
    rng, direction, model = random.Random(seed), seed % 2, story.random_model(seed)
    lengths = (rng.randint(1, 3), rng.randint(2, 5))[:: -1 if direction else 1]
    sides = [
        rng.choices(x, k=k) for x, k in zip((story.SOURCE, story.TARGET), lengths, strict=True)
    ]
    links = [rng.randrange(length) for _ in range(seed % 3) for length in lengths]
    block = make_block(as_pairs((*map(" ".join, sides), links)), model.vocabulary)
    return model, direction, story.ids(sides[direction]), story.ids(sides[1 - direction]), block


def log_probability(model, number, direction, given, generated, alignment):
    """Runs the parts of the kernel as plain Python."""
    climb, prepared = climbing.new_climb(), prepare_model(model)
    with np.errstate(over="ignore"):
        climbing.start_climb(climb, prepared, given, generated, alignment)
        climbing.fill_scores(climb, prepared, direction, number == 3, given, generated)
    score = sum(climb.link_scores[i, j] for j, i in enumerate(alignment))
    score += sum(climb.fertility_scores[i, alignment.count(i)] for i in range(len(given) + 1))
    jumps = climbing.jump_score(climb, prepared, direction, len(given), len(generated))
    return score + jumps * (number == 4)


@CASES
def test_every_alignment_has_the_probability_of_its_derivations(number, seed):
    model, direction, given, generated, _ = random_case(seed)
    expected = story.alignment_probabilities(model, number, direction, given, generated)
    for alignment in product(range(len(given) + 1), repeat=len(generated)):
        found = math.exp(log_probability(model, number, direction, given, generated, alignment))
        assert found == pytest.approx(expected[alignment], rel=1e-9, abs=1e-40)


def test_jumps_beyond_the_window_share_its_outer_buckets():
    model, given, generated = story.random_model(0), story.ids("abc" * 15), story.ids("xyz" * 15)
    near, far = tuple(range(45)), (44, *range(1, 44), 0)
    for number, place in ((3, story.model3_placement), (4, story.model4_placement)):
        ratios = []
        for alignment in (near, far):
            tablets = [[alignment.index(i)] for i in range(45)]
            words = [
                story.translation(model, given[i], generated[j]) for j, i in enumerate(alignment)
            ]
            expected = math.log(place(model, 0, given, generated, tablets) * math.prod(words))
            ratios.append(log_probability(model, number, 0, given, generated, alignment) - expected)
        assert ratios[0] == pytest.approx(ratios[1])


def neighbours(alignment, null):
    found = {
        (*alignment[:j], i, *alignment[j + 1 :])
        for j in range(len(alignment))
        for i in range(null + 1)
    }
    for j, k in combinations(range(len(alignment)), 2):
        swapped = list(alignment)
        swapped[j], swapped[k] = swapped[k], swapped[j]
        found.add(tuple(swapped))
    return found


@CASES
def test_climbing_ends_on_a_peak_and_counts_its_neighbourhood(number, seed):
    model, direction, given, generated, block = random_case(seed)
    prepared, null = prepare_model(model), len(given)
    options = ClimbingOptions(number, -math.inf, -math.inf)
    best = best_links(block, prepared, options, direction)
    peak = tuple(null if i < 0 else i for i in best.linked.tolist())
    probabilities = story.alignment_probabilities(model, number, direction, given, generated)
    around = {each: probabilities[each] for each in neighbours(peak, null)}
    assert around[peak] == pytest.approx(max(around.values()))

    pairs, links, inserted = Counter(), Counter(), 0
    jumps = np.zeros(model4_shape(story.CLASSES))
    for alignment, probability in around.items():
        share = probability / sum(around.values())
        inserted += share * alignment.count(null)
        for j, i in enumerate(alignment):
            pairs[[*given, 5 * direction][i], generated[j]] += share
            links[j, i] += share
        for i, word in enumerate(given):
            pairs[word, len(story.WORDS) + alignment.count(i)] += share
        tablets = [[j for j, at in enumerate(alignment) if at == i] for i in range(null)]
        for context, word_class, jump in story.model4_jumps(model, given, generated, tablets):
            jumps[context, word_class, jump + WINDOW] += share
    (statistics,) = e_step([block], prepared, options, [direction])
    counted = {(e, f): count / ONE for e, f, count in zip(*statistics.pairs, strict=True)}
    assert dict.fromkeys(pairs, 0) | counted == pytest.approx(dict(pairs), abs=1e-5)
    dense = view_dense_counts(statistics.dense, direction)
    assert dense.model4_jumps / ONE == pytest.approx(jumps.ravel(), abs=1e-5)
    assert dense.insertions / ONE == pytest.approx([len(peak) - 2 * inserted, inserted], abs=1e-5)
    assert best.posterior == pytest.approx([links[each] for each in enumerate(peak)], abs=1e-5)


def test_a_long_or_one_sided_pair_keeps_its_links_and_counts_nothing():
    model = story.random_model(0)
    pairs = as_pairs((" ".join("a" * (MAX_LENGTH + 1)), "x y", [MAX_LENGTH, 1]), ("", "x", []))
    block, prepared = make_block(pairs, model.vocabulary), prepare_model(model)
    assert best_links(block, prepared, ClimbingOptions(4), 0).linked.tolist() == [
        -1,
        MAX_LENGTH,
        -1,
    ]
    (statistics,) = e_step([block], prepared, ClimbingOptions(4), [0, 1])
    assert not statistics.dense.any() and not len(statistics.pairs.expected)


@pytest.fixture(scope="module")
def trained():
    """`zum` is `to the`, and `ja` is nothing. The first links miss the article."""
    rows = [
        ("zum Bus", "to the bus", [0, 0, 1, 2]),
        ("zum Zug ja", "to the train", [0, 0, 0, 1, 1, 2]),
        ("zum Hafen", "to the port", [0, 0, 0, 1, 1, 2]),
        ("ja Bus", "bus", [1, 0]),
    ]
    pairs = as_pairs(*rows * 20, ("selten", "rare", [0, 0]))
    classes = [WordClasses(pa.array(["zum", "to"]), np.array([1, 2]), 3)] * 2
    vocabulary = choose_vocabulary([count_words(pairs[:9]), count_words(pairs[9:])], classes, 5)
    block, frequency = make_block(pairs, vocabulary), pruning_frequency(vocabulary)
    return block, train(
        vocabulary,
        TrainingOptions(2, 2, None, 1.0, 2.0),
        lambda model, options: sum_shard(e_step([block], model, options, [0, 1]), frequency, 0.01),
    )


def test_training_learns_fertilities_and_mends_links(trained):
    block, model = trained
    zum, ja, rare = model.vocabulary.ids(0, pa.array(["zum", "ja", "selten"]))
    assert model.fertility[zum, 2] > 0.9 and model.fertility[ja, 0] > 0.9
    assert (model.vocabulary.words[rare].as_py(), model.vocabulary.counts[rare]) == ("", 1)
    linked = best_links(block, prepare_model(model), ClimbingOptions(4), 0).linked
    assert linked[:3].tolist() == [0, 0, 1]


def test_every_distribution_sums_to_one(trained):
    _, model = trained
    shares = unigram(model.vocabulary)
    listed = (
        model.pairs.probability - model.backoff[model.pairs.given] * shares[model.pairs.generated]
    )
    assert np.bincount(model.pairs.given, listed, len(shares)) + model.backoff == pytest.approx(1)
    for table in (model.fertility, model.model3_jumps, model.model4_jumps):
        assert table.sum(axis=-1) == pytest.approx(1)
    assert not model.model4_jumps[:, -1, :, : WINDOW + 1].any()


def test_a_saved_model_is_restored_exactly(trained):
    _, model = trained
    restored = restore_model(save_model(model))
    for ours, theirs in zip(
        *((*each.vocabulary, *each.pairs, *each[2:]) for each in (model, restored)), strict=True
    ):
        assert np.array_equal(np.array(ours), np.array(theirs))
