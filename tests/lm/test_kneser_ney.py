"""Runs the sharded estimator's algorithms without Spark, and compares them with the definition."""

import math
from collections import Counter, defaultdict

import numpy as np
import pyarrow as pa
import pytest
from hypothesis import given
from hypothesis import strategies as st

from phrasemill.lm import blocks, kneser_ney
from phrasemill.lm.counting import count_sentences, count_words, parse_counts
from phrasemill.lm.markers import escape_token, unescape_token
from phrasemill.lm.ngram_arrays import NgramArrays, concatenate, sort_and_sum
from phrasemill.lm.sharding import owner_shards, split_by_context, split_in_table_order
from phrasemill.lm.vocabulary import build_vocabulary, encode, escape_tokens, ids_to_text

WORDS = ["a", "a", "a", "ab", "b", "<s>", "</s>", "\\<unk>", "ü", "|||"]
corpora = st.lists(st.lists(st.sampled_from(WORDS), max_size=8), min_size=1, max_size=12)
DISCOUNTS = (0.6, 1.1, 1.4)


def slow_counts(corpus, order):
    counts = Counter()
    for sentence in corpus:
        words = ("<s>", *map(escape_token, sentence), "</s>")
        for length in range(1, order + 1):
            counts.update(words[i : i + length] for i in range(len(words) - length + 1))
    return counts


def slow_probability(counts, order, thresholds):
    """p(word | context), straight from the definition."""
    left = Counter(gram[1:] for gram in counts)
    followers = defaultdict(dict)
    for gram, count in counts.items():
        if gram != ("<s>",):
            plain = len(gram) == order or gram[0] == "<s>"
            followers[gram[:-1]][gram[-1]] = count if plain else left[gram]

    def kept(gram):
        return counts[gram] > thresholds[len(gram) - 1] or gram == ("</s>",)

    words = [word for word in followers[()] if kept((word,))] + ["<unk>"]

    def probability(context, word):
        lower = probability(context[1:], word) if context else 1 / len(words)
        seen = followers.get(context)
        if not seen:
            return lower
        discounted = {
            w: n - DISCOUNTS[min(n, 3) - 1] for w, n in seen.items() if kept((*context, w))
        }
        total = sum(seen.values())
        return (discounted.get(word, 0) + (total - sum(discounted.values())) * lower) / total

    return words, probability


def vocabulary_of(counts):
    words = {gram[0]: count for gram, count in counts.items() if len(gram) == 1}
    return build_vocabulary(pa.array(list(words)), np.array(list(words.values())))


def shuffle(pieces):
    received = defaultdict(list)
    for shard, block in blocks.pack(pieces):
        received[shard].append(block)
    return {shard: blocks.unpack(received[shard]) for shard in sorted(received)}


def table_of(all_grams, vocabulary, order, shards):
    pieces = [p for g in all_grams for p in split_in_table_order(g, vocabulary, order, shards)]
    rows = []
    for shard, received in shuffle(pieces).items():
        assert 0 <= shard < shards
        for grams in map(sort_and_sum, received.values()):
            rows += zip(
                ids_to_text(grams.words, vocabulary).to_pylist(), *grams.values, strict=True
            )
    return rows


def estimate(counts, order, thresholds, shards):
    vocabulary = vocabulary_of(counts)
    ngrams, numbers = pa.array([" ".join(gram) for gram in counts]), np.array(list(counts.values()))
    routed = shuffle(
        piece
        for half in (slice(0, len(counts) // 2), slice(len(counts) // 2, None))
        for grams in parse_counts(ngrams[half], numbers[half], vocabulary)
        for piece in split_by_context(grams, vocabulary, shards)
    )
    owners = owner_shards(np.arange(vocabulary.size), vocabulary, shards)
    linked = [kneser_ney.adjust_counts(routed[s], order, vocabulary, owners == s) for s in routed]
    adjusted = vocabulary.counts * (order == 1)
    for bigrams in (levels[0] for levels in linked if levels):
        adjusted += np.bincount(bigrams.suffixes[bigrams.owned], minlength=vocabulary.size)
    adjusted[vocabulary.begin] = 0
    unigrams = kneser_ney.interpolate_unigrams(adjusted, DISCOUNTS, thresholds[0], vocabulary)
    smoothing = kneser_ney.SmoothingParameters([DISCOUNTS] * order, thresholds, unigrams)
    entries = [
        grams for levels in linked for grams in kneser_ney.interpolate_orders(levels, smoothing)
    ]
    entries += [
        kneser_ney.unigram_entries(shard[1], smoothing, vocabulary)
        for shard in routed.values()
        if 1 in shard
    ]
    rows = table_of(entries, vocabulary, order, shards)
    return {tuple(ngram.split(" ")): numbers for ngram, *numbers in rows}


def backed_off(model, context, word):
    if (*context, word) in model:
        return model[(*context, word)][0]
    return model.get(context, (0, 0))[1] + backed_off(model, context[1:], word)


@given(corpora, st.integers(1, 9), st.integers(1, 20))
def test_counts_are_exact_and_in_table_order(corpus, order, shards):
    expected = slow_counts(corpus, order)
    vocabulary = vocabulary_of(expected)
    sentences = pa.array([" ".join(sentence) for sentence in corpus])
    counted = [
        g
        for part in (sentences[:3], sentences[3:])
        for g in count_sentences(part, order, vocabulary)
    ]
    rows = [(" ".join(gram), count) for gram, count in expected.items()]
    rows.sort(key=lambda row: (row[0].count(" "), row[0].encode()))
    assert table_of(counted, vocabulary, order, shards) == rows


@given(
    corpora, st.lists(st.sampled_from([0, 0, 0, 1, 2]), min_size=1, max_size=6), st.integers(1, 20)
)
def test_model_equals_the_definition_and_sums_to_one(corpus, thresholds, shards):
    order, thresholds = len(thresholds), sorted(thresholds)
    counts = slow_counts(corpus, order)
    model = estimate(counts, order, thresholds, shards)
    assert model == estimate(counts, order, thresholds, 1)
    kept = {gram for gram, count in counts.items() if count > thresholds[len(gram) - 1]}
    assert set(model) == kept | {("<s>",), ("</s>",), ("<unk>",)}
    words, probability = slow_probability(counts, order, thresholds)
    for context in [(), ("<unk>",)[: order - 1], *(gram for gram in counts if len(gram) < order)]:
        actual = [10 ** float(backed_off(model, context, word)) for word in words]
        assert math.fsum(actual) == pytest.approx(1, abs=1e-5)
        assert actual == pytest.approx([probability(context, word) for word in words], rel=1e-5)


@given(st.lists(st.lists(st.text("ab\0!\xa0ü", max_size=20), max_size=20), min_size=1, max_size=5))
def test_words_of_any_length_are_counted_and_converted_to_ids_and_back(corpus):
    """An empty word stands for a surplus space."""
    sentences = pa.array(["skipped", *map(" ".join, corpus)])[1:]
    tokens = [word for sentence in corpus for word in sentence if word]
    words, counts = count_words(sentences).columns
    actual = dict(zip(words.to_pylist(), counts.to_pylist(), strict=True))
    assert actual == Counter(tokens + ["<s>", "</s>"] * len(corpus))
    vocabulary = build_vocabulary(words, counts.to_numpy())
    ids, starts = encode(sentences, vocabulary)
    assert ids_to_text(ids[None], vocabulary).to_pylist() == tokens
    assert np.diff(starts).tolist() == [sum(map(bool, sentence)) for sentence in corpus]
    with pytest.raises(ValueError, match="not counted"):
        encode(pa.array([f"{words[0]}c"]), vocabulary)


def test_blocks_keep_ids_and_values_of_any_size():
    parts = [
        NgramArrays(np.array([[word, 1], [2, word]], np.int32), np.array([[count, 0], [0, 0]]))
        for word, count in ((7, 255), (2**16, 256), (2**31 - 1, 2**40))
    ]
    joined = shuffle((0, part) for part in parts)[0][2]
    assert [each.tolist() for each in joined] == [each.tolist() for each in concatenate(parts)]


def test_a_frequent_word_is_spread_over_shards():
    generator = np.random.default_rng(0)
    words = generator.integers(400, size=(600, 30)).astype(str)
    words[generator.random(words.shape) < 0.5] = "the"
    counts = slow_counts(words.tolist(), 4)
    vocabulary = vocabulary_of(counts)
    *_, grams = count_sentences(pa.array([" ".join(row) for row in words]), 4, vocabulary)
    for pieces in (
        split_by_context(grams, vocabulary, 8),
        split_in_table_order(grams, vocabulary, 4, 16),
    ):
        assert max(piece.size for _, piece in pieces) < 0.25 * grams.size


def test_discounts_follow_chen_and_goodman_or_are_refused():
    assert kneser_ney.estimate_discounts([100, 50, 20, 10]) == pytest.approx((0.5, 1.4, 2.0))
    assert kneser_ney.estimate_discounts([100, 0, 20, 10]) is None
    assert kneser_ney.estimate_discounts([100, 2, 20, 10]) is None


def test_counts_with_a_missing_suffix_are_refused():
    counts = slow_counts([["a", "b", "c"]], 3)
    counts.update(slow_counts([["a", "b", "c"]], 4))
    del counts["a", "b", "c"]
    with pytest.raises(ValueError, match="suffixes"):
        estimate(counts, 4, [0] * 4, 1)


@given(
    st.lists(st.sampled_from(["\\", "<s>", "</s>", "<unk>", "x", "\n"]), min_size=1).map("".join)
)
def test_escaping_is_reversible_and_never_gives_a_marker(token):
    assert escape_token(token) not in ("<s>", "</s>", "<unk>")
    assert unescape_token(escape_token(token)) == token
    assert escape_tokens(pa.array([token])).to_pylist() == [escape_token(token)]
