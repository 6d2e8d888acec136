"""The reported BLEU and the optimisers' BLEU, against the definition of the metric."""

import math
from collections import Counter

import pytest
from hypothesis import example, given
from hypothesis import strategies as st

from phrasemill.metrics.evaluation import evaluate
from phrasemill.rerank.bleu import bleu, bleu_statistics

sentences = st.lists(st.sampled_from("abc"), min_size=1, max_size=12).map(" ".join)


def ngram_counts(text, order):
    words = text.split()
    return Counter(tuple(words[i : i + order]) for i in range(len(words) - order + 1))


def brevity_penalty(pairs):
    length = sum(len(hypothesis.split()) for hypothesis, _ in pairs)
    reference_length = sum(len(reference.split()) for _, reference in pairs)
    return 1.0 if length > reference_length else math.exp(1 - reference_length / length)


def bleu_by_definition(pairs):
    """The k-th order without a match counts as 1 / 2**k of a match, as in sacrebleu."""
    precisions, unmatched_orders = [], 0
    for order in range(1, 5):
        matches = total = 0
        for hypothesis, reference in pairs:
            counts = ngram_counts(hypothesis, order)
            matches += (counts & ngram_counts(reference, order)).total()
            total += counts.total()
        if total == 0 or (order == 1 and matches == 0):
            return 0.0
        unmatched_orders += matches == 0
        precisions.append((matches or 1 / 2**unmatched_orders) / total)
    return 100 * brevity_penalty(pairs) * math.prod(precisions) ** (1 / 4)


@given(st.lists(st.tuples(sentences, sentences), min_size=1, max_size=4))
@example([("a b c a", "a b c a b c")])  # too short
@example([("a a a a a", "a a b")])  # clipped and smoothed
@example([("a b c a", "a b c a b"), ("a b c a b", "a b c a")])  # the lengths even out
def test_bleu_and_its_brevity_penalty_follow_the_definition(pairs):
    expected = bleu_by_definition(pairs)
    totals = sum(bleu_statistics([hypothesis], reference)[0] for hypothesis, reference in pairs)
    assert bleu(totals) == pytest.approx(expected)

    hypotheses, references = zip(*pairs, strict=True)
    score = evaluate(hypotheses, references, metrics=["bleu"], tokenize="none", samples=0)["bleu"]
    assert score.score == pytest.approx(expected)
    assert score.details["brevity_penalty"] == pytest.approx(brevity_penalty(pairs))
