"""Compares the language model with a slow estimator in exact fractions. It needs no outside data.

The estimator has one method for each formula in "The model" of `docs/language-model.md`.
"""

import math
import random
from collections import Counter, defaultdict
from fractions import Fraction

import numpy as np
import pyarrow as pa
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

from phrasemill.lm import kneser_ney
from phrasemill.lm.lookup_build import build_lookup
from phrasemill.stages.lm.estimation import train_language_model

FALLBACK = [Fraction(1, 2), Fraction(1), Fraction(3, 2)]
MARKERS = {("<s>",), ("</s>",), ("<unk>",)}


def closed_form_discounts(adjusted_counts):
    """Chen and Goodman (1998), equation 26, or None where it would divide by zero."""
    n1, n2, n3, n4 = (adjusted_counts.count(count) for count in (1, 2, 3, 4))
    if 0 in (n1, n2, n3):
        return None
    y = Fraction(n1, n1 + 2 * n2)
    return [1 - 2 * y * n2 / n1, 2 - 3 * y * n3 / n2, 3 - 4 * y * n4 / n3]


class SlowKneserNey:
    def __init__(self, sentences, order, prune):
        self.order, self.prune = order, prune or [0]
        self.counts = Counter(
            words[start : start + length]
            for words in (("<s>", *sentence, "</s>") for sentence in sentences)
            for length in range(1, order + 1)
            for start in range(len(words) - length + 1)
        )
        self.predecessors, self.ngrams_after = defaultdict(set), defaultdict(list)
        for ngram in self.counts.keys() - {("<s>",)}:  # `<s>` is never predicted
            self.predecessors[ngram[1:]].add(ngram[0])
            self.ngrams_after[ngram[:-1]].append(ngram)
        self.discounts = [self.estimate_discounts(length) for length in range(1, order + 1)]
        self.kept = set(filter(self.survives_pruning, self.counts)) | MARKERS
        self.vocabulary = {ngram[0] for ngram in self.kept if len(ngram) == 1} - {"<s>"}

    def adjusted_count(self, ngram):
        if len(ngram) == self.order or ngram[0] == "<s>":
            return self.counts[ngram]
        return len(self.predecessors[ngram])

    def estimate_discounts(self, length):
        """Pruned n-grams take part."""
        ngrams = [ngram for ngram in self.counts if len(ngram) == length and ngram != ("<s>",)]
        discounts = closed_form_discounts([self.adjusted_count(ngram) for ngram in ngrams])
        return discounts if discounts and min(discounts) > 0 else FALLBACK

    def survives_pruning(self, ngram):
        """The raw count decides, and the last threshold holds for all higher orders."""
        return self.counts[ngram] > self.prune[min(len(ngram), len(self.prune)) - 1]

    def discounted_count(self, ngram):
        if ngram not in self.counts or ngram not in self.kept:
            return 0
        count = self.adjusted_count(ngram)
        return count - self.discounts[len(ngram) - 1][min(count, 3) - 1]

    def total(self, context):
        """An unseen context has no mass to divide; 1 avoids a division by zero."""
        return Fraction(sum(map(self.adjusted_count, self.ngrams_after[context])) or 1)

    def backoff(self, context):
        """The mass that discounting and pruning leave over."""
        return 1 - sum(map(self.discounted_count, self.ngrams_after[context])) / self.total(context)

    def probability(self, context, word):
        uniform = Fraction(1, len(self.vocabulary))
        lower = self.probability(context[1:], word) if context else uniform
        own = self.discounted_count((*context, word)) / self.total(context)
        return own + self.backoff(context) * lower

    def arpa_entry(self, ngram):
        probability = 1 if ngram == ("<s>",) else self.probability(ngram[:-1], ngram[-1])
        return math.log10(probability), math.log10(self.backoff(ngram))

    def score(self, sentence):
        words = ("<s>", *(w if w in self.vocabulary else "<unk>" for w in sentence), "</s>")
        return sum(
            math.log10(self.probability(words[max(0, end - self.order + 1) : end], words[end]))
            for end in range(1, len(words))
        )


def zipfian_sentences(seed, size):
    rng, ranks = random.Random(seed), range(1, 201)
    words, weights = [f"w{rank}" for rank in ranks], [rank**-1.3 for rank in ranks]
    return [rng.choices(words, weights, k=rng.randrange(10)) for _ in range(size)]


@given(st.lists(st.integers(0, 30), min_size=7, max_size=7))
def test_discounts_equal_the_closed_form(frequencies):
    adjusted = [count for count, times in enumerate(frequencies) for _ in range(times)]
    expected = closed_form_discounts(adjusted)
    assume(expected is None or 0 not in expected)  # rounding decides on which side a zero falls
    counts_of_counts = kneser_ney.counts_of_counts(np.array(adjusted, np.int64))
    actual = kneser_ney.estimate_discounts(counts_of_counts.tolist())
    if expected is None or min(expected) < 0:
        assert actual is None
    else:
        assert actual == pytest.approx([float(discount) for discount in expected])


@pytest.mark.parametrize(
    ("order", "prune", "fallback_orders"),
    [(1, [], []), (2, [1], []), (4, [0, 1], []), (3, [1, 1, 2], []), (7, [], [5, 6, 7])],
)
def test_the_model_and_its_lookup_equal_the_slow_estimator(spark, order, prune, fallback_orders):
    sentences = zipfian_sentences(seed=0, size=250)
    oracle = SlowKneserNey(sentences, order, prune)
    assert [n for n, d in enumerate(oracle.discounts, start=1) if d is FALLBACK] == fallback_orders

    frame = spark.createDataFrame(pa.table({"text": list(map(" ".join, sentences))}))
    with train_language_model(frame, "text", order, prune=prune, partitions=3) as model:
        rows = model.rows.toArrow()
    assert np.array(model.discounts) == pytest.approx(np.array(oracle.discounts, float))

    ngrams = [tuple(ngram.split(" ")) for ngram in rows["ngram"].to_pylist()]
    assert sorted(ngrams) == sorted(oracle.kept)
    for ngram, row in zip(ngrams, rows.to_pylist(), strict=True):
        entry = row["log10_probability"], row["log10_backoff"]
        assert entry == pytest.approx(oracle.arpa_entry(ngram), abs=1e-5), ngram

    lookup = build_lookup(rows)
    for sentence in [*sentences[:15], *zipfian_sentences(seed=1, size=15), ["w1", "new", "w2"], []]:
        assert lookup.score(sentence) == pytest.approx(oracle.score(sentence), abs=1e-4), sentence
