"""Future costs decide only what is pruned, so no comparison of final scores can check them."""

import math
import random
from itertools import groupby
from unittest.mock import patch

import numpy as np
import pyarrow as pa
import pytest
from hypothesis import given
from hypothesis import strategies as st

from decoder.toy_models import (
    derivations,
    ngram_table,
    random_ngrams,
    random_phrases,
    word_probability,
)
from phrasemill.decoder.decoder import Decoder
from phrasemill.decoder.index import REORDERING_COLUMNS, TRANSLATION_COLUMNS
from phrasemill.translate.loading import decoder_from_arrow
from phrasemill.workspace.sections.decoder import DecoderSettings


def option_estimate(row, model, weights):
    """Score a phrase pair without context, in its best orientation towards each neighbour."""
    words = tuple(word if (word,) in model else "<unk>" for word in row["target"].split())
    log10_lm = sum(word_probability(model, words[:i], words[i]) for i in range(len(words)))
    translation = [math.log(row[name]) for name in TRANSLATION_COLUMNS]
    reordering = np.log([row[name] for name in REORDERING_COLUMNS]) * weights["LexicalReordering0"]
    return (
        np.dot(weights["TranslationModel0"], translation)
        + weights["LM0"][0] * math.log(10) * log10_lm
        - weights["WordPenalty0"][0] * len(words)
        + weights["PhrasePenalty0"][0]
        - weights["UnknownWordPenalty0"][0] * 100 * ("unknown" in row)
        + max(reordering[:3])
        + max(reordering[3:])
    )


def span_cost(tokens, phrases, model, weights):
    """Try every monotone derivation of a span; Koehn (2003), 3.3.3.5."""
    return max(
        sum(option_estimate(row, model, weights) for *_, row in path)
        for path in derivations(tokens, phrases, 0)
    )


def run_search(decoder, tokens):
    """Return the search problem, and every hypothesis that entered a stack."""
    search, results = Decoder._search, []

    def record(self, problem, *arguments):
        graph, goal = search(self, problem, *arguments)
        results.append((problem, graph, goal))
        return graph, goal

    with patch.object(Decoder, "_search", record):
        decoder.decode(tokens)
    ((problem, graph, goal),) = results
    # Stacks fill the buffer in order, and the goal is in the last one.
    return problem, graph.hypotheses[: goal + 1]


@given(st.integers(0, 10**6), st.integers(1, 6), st.sampled_from([0, 3, None]))
def test_future_costs_equal_enumeration(seed, length, limit):
    rng = random.Random(seed)
    model, phrases = random_ngrams(rng, "xyz", 3), random_phrases(rng, "abc", "xyzw")
    settings = DecoderSettings(table_limit=0, pop_limit=50, distortion_limit=limit)
    decoder = decoder_from_arrow(pa.Table.from_pylist(phrases), ngram_table(model), settings)
    decoder = decoder.with_weights(np.array([rng.uniform(-0.5, 1) for _ in decoder.weights]))
    weights = decoder.features.to_dict(decoder.weights)
    tokens = rng.choices("aabbccq", k=length)
    problem, hypotheses = run_search(decoder, tokens)

    costs = {
        (start, end): span_cost(tokens[start:end], phrases, model, weights)
        for start in range(length)
        for end in range(start + 1, length + 1)
    }
    assert {span: problem.future_costs[span] for span in costs} == pytest.approx(costs, abs=1e-4)

    coverages = [set()]
    for hypothesis in hypotheses[1:]:
        option = problem.options[hypothesis["option"]]
        covered = coverages[hypothesis["previous"]] | set(range(option["start"], option["end"]))
        coverages.append(covered)
        runs = groupby(range(length), covered.__contains__)
        gaps = [list(run) for is_covered, run in runs if not is_covered]
        expected = sum(costs[gap[0], gap[-1] + 1] for gap in gaps)
        if gaps:  # the jump to the first uncovered word, which never counts as a gain
            expected -= max(weights["Distortion0"][0], 0) * abs(gaps[0][0] - option["end"])
        assert hypothesis["future_cost"] == pytest.approx(expected, abs=1e-4)
