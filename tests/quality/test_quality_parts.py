from collections import Counter

import numpy as np
import pyarrow as pa
import pytest
from scipy.special import expit

from phrasemill.formats.text import read_lines
from phrasemill.quality.classifier import Examples, train_classifier
from phrasemill.quality.features import Describer
from phrasemill.quality.lexicon import (
    MIN_DICE,
    STEM_LENGTHS,
    count_lexicon,
    find_matches,
    read_words,
)
from phrasemill.quality.negatives import FAULTS, make_negatives
from phrasemill.quality.pairs import SIDES, with_folds
from phrasemill.quality.sampling import MAX_PER_TEMPLATE, RUN, in_sample, without_repeats
from phrasemill.quality.similarity import choose_examples, is_doubtful, train_revision
from phrasemill.text.pipeline import TextPipeline

PIPELINES = [TextPipeline("de"), TextPipeline("en")]


def batch(pairs):
    columns = {}
    for side, pipeline, lines in zip(SIDES, PIPELINES, zip(*pairs, strict=True), strict=True):
        columns[f"{side}_text"] = lines
        columns[f"{side}_cased"] = [" ".join(pipeline.tokenize(line)) for line in lines]
    return with_folds(pa.record_batch(columns))


def lexicon_of(pairs):
    """Links each token to the one in the same place."""
    sizes = [min(len(row[f"{side}_cased"].split()) for side in SIDES) for row in pairs.to_pylist()]
    links = [[place for place in range(size) for _ in SIDES] for size in sizes]
    return count_lexicon(read_words(pairs), pa.array(links, pa.list_(pa.int16())))


@pytest.fixture(scope="module")
def sample(examples):
    sides = (read_lines(examples / f"train.{code}") for code in ("de", "en"))
    return batch(list(zip(*sides, strict=True)))


def test_words_are_matched_by_the_counts_of_the_other_folds():
    random = np.random.default_rng(0)
    numbers = [random.integers(0, 30, 4) for _ in range(80)]
    pairs = batch([[" ".join(f"{w}{n}x" for n in row) for w in ("wort", "it")] for row in numbers])
    lexicon, rows = lexicon_of(pairs), pairs.to_pylist()
    found = find_matches(lexicon.links, [side.stems for side in lexicon.sides], read_words(pairs))
    for level, length in enumerate(STEM_LENGTHS):
        stems = [[[w[:length] for w in row[f"{s}_cased"].split()] for s in SIDES] for row in rows]
        expected = []
        for row, (source, target) in zip(rows, stems, strict=True):
            left_out = (row["fold"], row["other_fold"])
            seen = [pair for pair, r in zip(stems, rows, strict=True) if r["fold"] not in left_out]
            links = Counter(link for pair in seen for link in zip(*pair, strict=True))
            counts = Counter(stem for pair in seen for side in pair for stem in side)
            for s in source:
                expected.append(max(2 * links[s, t] / (counts[s] + counts[t] + 1) for t in target))
        assert found[0].dice[level].clip(min=MIN_DICE) == pytest.approx(
            np.clip(expected, MIN_DICE, 1)
        )
        assert max(expected) > MIN_DICE


def test_features_do_not_depend_on_the_batch(sample):
    describer = Describer(lexicon_of(sample), ("de", None), lambda pairs: {})
    odd = batch(
        [("!", "?"), ("12", "Zwölf"), ("東京", "x " * 300), ("Oslo ist 3,5 km", "Oslo is 3.5km")]
    )
    pairs = pa.concat_batches([sample[:40], odd])
    together = describer.describe(pairs)
    alone = [describer.describe(pairs[row : row + 1]).features for row in range(len(pairs))]
    assert np.array_equal(together.features, np.vstack(alone))
    assert np.isfinite(together.features).all()
    assert [side[-1].as_py() for side in together.own_words] == ["ist km", "is"]


def test_each_fault_changes_one_side_and_leaves_out_the_folds_of_both(sample):
    extra = batch([(f"Anna wohnt in Haus {n}.", f"Anna lives at number {n}.") for n in range(99)])
    pairs = pa.concat_batches([sample, extra])
    negatives, real = make_negatives(pairs, PIPELINES, 30), pairs.to_pylist()
    assert negatives == make_negatives(pairs, PIPELINES, 30)
    assert set(negatives["fault"].to_pylist()) == set(range(len(FAULTS)))
    for row in negatives.to_pylist():
        origin, fault = real[row["origin"]], FAULTS[row["fault"]].__name__
        (side,) = (side for side in SIDES if row[f"{side}_cased"] != origin[f"{side}_cased"])
        assert row["fold"] == origin["fold"] != row["other_fold"]
        if fault in ("misaligned", "lookalike"):
            donors = {r["fold"] for r in real if r[f"{side}_text"] == row[f"{side}_text"]}
            assert donors & {row["fold"], row["other_fold"]}


def test_a_sample_is_made_of_runs_and_has_few_lines_of_one_template():
    chosen = in_sample(np.arange(80_000), 0.25).reshape(-1, RUN)
    assert (chosen == chosen[:, :1]).all() and chosen.mean() == pytest.approx(0.25, abs=0.02)
    pairs = [("Ja.", "Yes.")] * 3 + [(f"Seite {n}", f"Page {n}") for n in range(99)]
    kept = without_repeats(batch(pairs))["source_text"].to_pylist()
    assert kept == ["Ja.", *(f"Seite {n}" for n in range(MAX_PER_TEMPLATE))]


@pytest.mark.parametrize("bad", [0.15, 0.4])
def test_the_classifier_ranks_the_bad_pairs_among_the_real_ones_last(bad):
    random, size = np.random.default_rng(1), 2000
    is_bad = random.random(size) < bad
    real = random.normal(size=(size, 3)) + np.outer(is_bad, [5, 0, 0])
    spoilt = [real + np.array(shift) for shift in ([5, 0, -1], [0, 5, -1])]
    # Class 2 is a fault that fitted no pair.
    examples = Examples(np.repeat([0, 1, 3], size), np.tile(np.arange(size), 3))
    classifier = train_classifier(np.vstack([real, *spoilt]), examples)
    scores = classifier.log_odds(real)
    assert is_bad[np.argsort(scores)[: is_bad.sum()]].mean() > 0.95
    assert (scores[~is_bad] > 0).mean() > 0.95
    if bad < 0.2:  # a fault that fills much of the corpus is ranked rightly, but scores too high
        assert ((scores < 0) == is_bad).mean() > 0.9
    assert classifier.shares[1] > classifier.shares[3] > classifier.shares[2] == 0
    # The made-up pairs are lower in the third feature, and still a higher one is no better.
    assert (classifier.log_odds(real + np.array([0, 0, 1])) <= scores).all()


def test_the_similarity_counts_as_far_as_it_tells_good_from_bad():
    random, size = np.random.default_rng(2), 3000
    examples = Examples(np.repeat([0, 1], size), np.tile(np.arange(size), 2))
    log_odds = random.normal(1 - 2 * examples.classes, 1.5)
    rows, weights = choose_examples(examples, log_odds, np.array([0.5, 0.5]), 0.1)
    assert (np.abs(expit(log_odds[rows]) - 0.5) < 0.4).all() and weights.sum() == pytest.approx(1)
    is_bad, noise = examples.classes[rows] > 0, random.normal(0.5, 0.1, len(rows))
    useless, useful = (
        train_revision(log_odds[rows], similarity, is_bad, weights)
        for similarity in (noise, noise - 0.2 * is_bad)
    )
    assert useless.similarity_weight < 1.5 and useful.similarity_weight > 12
    assert is_doubtful(log_odds, 0).all()
    assert not len(choose_examples(examples, log_odds + 50, np.array([0.5, 0.5]), 0.1)[0])
