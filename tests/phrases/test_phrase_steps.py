import math
from collections import Counter
from functools import reduce
from itertools import groupby, product

import numpy as np
import pyarrow as pa
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.stats import hypergeom

from phrasemill.phrases import byte_strings, codes, lexicon, pruning, shards, smoothing, steps
from phrasemill.phrases.extraction import distinct_pairs, find_spans
from phrasemill.phrases.sentences import read_aligned_batch
from phrasemill.phrases.waves import plan_waves
from phrasemill.phrases.word_pairs import count_word_pairs, number_lexicon, token_weights
from phrasemill.text.word_table import build_word_table
from phrases.oracle import (
    aligned_pairs,
    as_table,
    consistent_spans,
    fisher_significance,
    good_turing_count,
    kneser_ney_discount,
    lexicon_of,
    pruned,
    run_steps,
    smoothed,
    table_of,
)

quick = settings(max_examples=60, deadline=None)
corpora = st.lists(aligned_pairs(), min_size=1, max_size=5)
# With two words, the same pair comes with many inner links, and ties are common.
repetitive = st.lists(aligned_pairs(st.sampled_from("ab"), longest=3), min_size=1, max_size=30)


@pytest.fixture(scope="module")
def corpus():
    random = np.random.default_rng(1)
    pairs = []
    for _ in range(300):
        words = np.minimum(random.zipf(1.5, random.integers(1, 6)), 30)
        noisy = np.where(random.random(len(words)) < 0.3, random.integers(1, 9, len(words)), words)
        links = [(i, i) for i in range(len(words)) if random.random() < 0.9]
        pairs.append(([f"s{word}" for word in words], [f"t{word}" for word in noisy], links))
    return pairs


def approximately(rows):
    return [{name: pytest.approx(value) for name, value in row.items()} for row in rows]


def strings(values):
    data = np.frombuffer(b"".join(values), np.uint8).copy()
    return byte_strings.from_lengths(data, np.array([len(value) for value in values], np.int64))


@quick
@given(st.data())
def test_rows_are_sorted_and_grouped_as_bytes(data):
    piece = st.sampled_from([b"\0", b"\xff", b"a", b"aaaaaa", b"\xff" * 7])
    text = st.lists(piece, max_size=4).map(b"".join)
    size = data.draw(st.integers(0, 90))
    rows = data.draw(st.lists(st.tuples(text, text), min_size=size, max_size=size))
    order, masks = byte_strings.sort_rows(
        *(strings([row[side] for row in rows]) for side in (0, 1))
    )
    ordered = [rows[row] for row in order]
    assert ordered == sorted(rows)
    for width, mask in enumerate(masks, 1):
        keys = [row[:width] for row in ordered]
        assert mask.tolist() == [at == 0 or keys[at] != keys[at - 1] for at in range(len(keys))]


@quick
@given(corpora, st.integers(1, 7))
def test_extraction_finds_exactly_the_consistent_spans(pairs, max_length):
    spans = zip(*find_spans(read_aligned_batch(as_table(pairs)), max_length), strict=True)
    assert sorted(spans) == sorted(
        (sentence, here.start, here.stop, there.start, there.stop)
        for sentence, pair in enumerate(pairs)
        for here, there in consistent_spans(*pair, max_length)
    )


@quick
@given(corpora)
def test_word_pairs_are_counted_with_null(pairs):
    counted = count_word_pairs(read_aligned_batch(as_table(pairs))).to_pylist()
    assert Counter(tuple(row.values()) for row in counted) == Counter(
        (row["source"], row["target"], row["count"]) for row in lexicon_of(pairs)
    )


@quick
@given(st.lists(corpora, min_size=1, max_size=3), st.sampled_from([1, 2, 7]))
def test_word_translation_probabilities_match_the_oracle(batches, ranges):
    counted = [count_word_pairs(read_aligned_batch(as_table(pairs))) for pairs in batches]
    marginals = reduce(lexicon.add_marginals, map(lexicon.word_marginals, counted))
    indexes = lexicon.index_words(marginals)
    numbered = [lexicon.number_pairs(rows, *indexes, ranges) for rows in counted]
    ours = []
    for number in range(ranges):
        received = pa.Table.from_batches([rows.filter(to == number) for rows, to in numbered])
        ours += lexicon.score_pairs(received, *indexes).to_pylist()
    expected = lexicon_of([pair for pairs in batches for pair in pairs])
    assert ours == sorted(expected, key=lambda row: (row["source"] or "", row["target"] or ""))


@settings(max_examples=120, deadline=None)
@given(corpora | repetitive, st.integers(1, 4), st.sampled_from([1, 2, 7]), st.booleans())
def test_the_phrase_table_matches_the_oracle(pairs, max_length, tasks, best):
    lexical_weight = "best" if best else "frequent"
    ours = run_steps(pairs, tasks, max_length=max_length, lexical_weight=lexical_weight)
    assert ours == table_of(pairs, max_length, best)


def test_counts_too_large_for_narrow_integers_survive():
    pair = (["a"], ["x"], [(0, 0)])
    rows = run_steps([pair] * 3, 2, span_weights=lambda _, spans: np.full(len(spans[0]), 2**32))
    assert [(row["count"], row["target_count"]) for row in rows] == [(3 * 2**32, 3 * 2**32)]


def test_span_weights_drop_and_repeat_occurrences():
    def weights(rows, spans):
        return np.where(spans.source_end - spans.source_start > 1, 0, spans.source_start + 1)

    rows = run_steps([(["a", "a"], ["x", "y"], [(0, 0), (1, 1)])], span_weights=weights)
    assert [(row["target"], row["count"], row["source_count"]) for row in rows] == [
        ("x", 1, 3),
        ("y", 2, 3),
    ]


@pytest.mark.parametrize("link", [(1, 0), (0, 1), (-1, 0)])
def test_a_link_outside_its_sentence_is_refused(link):
    with pytest.raises(ValueError, match="outside the sentence pair with the source 'b'"):
        read_aligned_batch(
            as_table([(["a"], ["x"], []), (["b"], ["y"], [link]), (["c"], ["z"], [])])
        )


def test_the_lexicon_of_other_sentences_is_refused():
    words = build_word_table(pa.array(["a", "x", "y"]))
    other = number_lexicon(pa.Table.from_pylist(lexicon_of([(["a"], ["x"], [(0, 0)])])), words)
    for target in "yz":
        with pytest.raises(ValueError, match="lacks word pairs"):
            sentences = read_aligned_batch(as_table([(["a"], [target], [(0, 0)])]), words)
            token_weights([sentences], [other])


def test_wider_codes_and_many_slices_give_the_same_table(corpus, monkeypatch):
    monkeypatch.setattr(steps, "RECORDS_PER_SLICE", 7)
    assert run_steps(corpus, 2, waves=5, spare_words=70_000) == table_of(corpus)


def test_the_longest_phrases_with_every_link_fit_a_record():
    words = [f"w{number}" for number in range(50)]
    links = list(product(range(50), repeat=2))
    (row,) = run_steps([(words, words, links)], max_length=50)
    assert (row["source"], len(row["links"])) == (" ".join(words), 5000)


def test_waves_shrink_and_their_ranges_are_even():
    random = np.random.default_rng(0)
    lines = [[f"w{word}" for word in random.zipf(1.1, 20) % 5000] for _ in range(2000)]
    rows = as_table([(line, line, [(i, i) for i in range(20)]) for line in lines])
    vocabulary = codes.build_vocabulary(pa.array([f"w{word}" for word in range(5000)]))
    ((chunks, sample),) = shards.cut_into_shards(rows.to_batches(50), vocabulary, 7)
    sizes = []
    for wave in plan_waves(sample, vocabulary, task_multiple=2, waves=3):
        ranges = []
        for chunk in chunks:
            spans, _ = chunk.spans(7, wave.first_words)
            found, numbers, _ = distinct_pairs(chunk.sentences, spans, vocabulary)
            ranges += wave.ranges_of(found.source)[numbers].tolist()
        sizes += np.bincount(ranges).tolist()
    assert np.array(sizes) / sum(sizes) == pytest.approx(np.repeat([9, 6, 4], 2) / 38, rel=0.15)


@quick
@given(st.lists(st.lists(st.sampled_from([b"\0", b"a", b"a" * 8]), max_size=3).map(b"".join)))
def test_distinct_strings_are_numbered_as_they_first_appear(values):
    numbers, firsts = byte_strings.number_distinct(strings(values))
    distinct = list(dict.fromkeys(values))
    assert numbers.tolist() == [distinct.index(value) for value in values]
    assert firsts.tolist() == [values.index(value) for value in distinct]


def test_good_turing_discounts_low_counts_of_the_whole_table(corpus):
    rows = run_steps(corpus, 3, smoothing="good-turing")
    counts_of_counts = Counter(row["count"] for row in rows)
    for row in rows:
        kept = row["p_target_given_source"] * row["source_count"]
        assert kept == pytest.approx(row["p_source_given_target"] * row["target_count"])
        assert kept <= row["count"] + 1e-9
        if row["count"] == 1:
            assert kept == pytest.approx(
                2 * (counts_of_counts[2] + 0.1) / (counts_of_counts[1] + 0.1)
            )
        if row["count"] > 8:
            assert kept == pytest.approx(row["count"])


def test_kneser_ney_follows_its_formula(corpus):
    rows = run_steps(corpus, 3, smoothing="kneser-ney")
    counts_of_counts = Counter(row["count"] for row in rows)
    partners = {side: Counter(row[side] for row in rows) for side in ("source", "target")}
    ratio = counts_of_counts[1] / (counts_of_counts[1] + 2 * counts_of_counts[2])
    for row in rows:
        low = min(row["count"], 3)
        discount = min(
            low - (low + 1) * ratio * counts_of_counts[low + 1] / counts_of_counts[low], low - 0.1
        )
        shared = partners["source"][row["source"]] * partners["target"][row["target"]] / len(rows)
        kept = row["count"] - discount + discount * shared
        assert row["p_target_given_source"] == pytest.approx(kept / row["source_count"])
        assert row["p_source_given_target"] == pytest.approx(kept / row["target_count"])


@quick
@given(repetitive, st.sampled_from(["good-turing", "kneser-ney"]))
def test_smoothing_gives_probabilities_on_tiny_data(pairs, method):
    for row in run_steps(pairs, smoothing=method):
        assert 0 < row["p_target_given_source"] <= 1 + 1e-12
        assert 0 < row["p_source_given_target"] <= 1 + 1e-12


@settings(max_examples=300)
@given(st.lists(st.integers(0, 3) | st.integers(0, 10**5), min_size=10, max_size=10))
def test_discounts_and_their_bounds_match_the_oracle(counts_of_counts):
    n = [0, *counts_of_counts]
    factors = smoothing.good_turing_factors(np.array(n))
    discounts = smoothing.kneser_ney_discounts(np.array(n))
    for count in range(1, 10):
        assert count * factors[count] == pytest.approx(good_turing_count(count, n))
    assert discounts[1:] == pytest.approx([kneser_ney_discount(count, n) for count in (1, 2, 3)])


@pytest.mark.parametrize("method", ["good-turing", "kneser-ney"])
@given(pairs=corpora | repetitive, tasks=st.sampled_from([1, 3]))
def test_smoothed_tables_of_tiny_data_match_the_oracle(method, pairs, tasks):
    expected = smoothed(table_of(pairs), method)
    assert run_steps(pairs, tasks, smoothing=method) == approximately(expected)


@pytest.mark.parametrize("method", ["none", "good-turing", "kneser-ney"])
@pytest.mark.parametrize(("min_count", "threshold", "top_n"), [(1, 0.0, 3), (2, 2.0, 2)])
def test_smoothing_with_all_filters_matches_the_oracle(corpus, method, min_count, threshold, top_n):
    expected = pruned(smoothed(table_of(corpus), method), min_count, threshold, top_n)
    filters = {"min_count": min_count, "significance": threshold or None, "top_n": top_n}
    ours = run_steps(corpus, 3, smoothing=method, **filters)
    assert ours == approximately(expected)
    assert {1, 2} <= set(Counter(row["source"] for row in ours).values())


def test_significance_of_every_small_contingency_table():
    for cells in product(range(1, 7), range(6), range(6), range(6)):
        counts, total = (cells[0], cells[0] + cells[1], cells[0] + cells[2]), sum(cells)
        (ours,) = pruning.significance(*(np.array([count]) for count in counts), total)
        assert ours == pytest.approx(fisher_significance(*counts, total), abs=1e-9)


def test_undefined_discounts_fall_back():
    assert smoothing.kneser_ney_discounts(np.zeros(11)).tolist() == [0, 0.5, 1, 1.5]


@quick
@given(st.lists(st.integers(0, 3000), min_size=4, max_size=4))
def test_significance_is_fishers_exact_test(cells):
    joint, only_source, only_target, neither = cells[0] // 10 + 1, *cells[1:]
    source, target = joint + only_source, joint + only_target
    total = source + only_target + neither
    ours = pruning.significance(*(np.array([count]) for count in (joint, source, target)), total)
    assert ours[0] == pytest.approx(-hypergeom.logsf(joint - 1, total, source, target), abs=1e-7)


@pytest.mark.parametrize("setting", ["alpha+epsilon", "alpha-epsilon", 3.0])
def test_significance_pruning_keeps_the_significant_rows_unchanged(corpus, setting):
    whole = run_steps(corpus)
    total = sum(row["count"] for row in whole)
    thresholds = {"alpha+epsilon": math.log(total) + 0.01, "alpha-epsilon": math.log(total) - 0.01}
    count, source, target = (
        np.array([row[name] for row in whole]) for name in ("count", "source_count", "target_count")
    )
    keep = -hypergeom.logsf(count - 1, total, source, target) >= thresholds.get(setting, setting)
    kept = run_steps(corpus, 3, significance=setting)
    assert kept == [row for row, wanted in zip(whole, keep, strict=True) if wanted]
    assert 0 < len(kept) < len(whole)
    has_singletons = any(row["source_count"] == row["target_count"] == 1 for row in kept)
    assert has_singletons == (setting != "alpha+epsilon")


@pytest.mark.parametrize(("min_count", "top_n"), [(2, None), (1, 2), (2, 1), (10**6, 1)])
def test_min_count_and_top_n_pruning_keep_the_best_rows_unchanged(corpus, min_count, top_n):
    frequent = [row for row in run_steps(corpus) if row["count"] >= min_count]
    expected = []
    for _, rows in groupby(frequent, key=lambda row: row["source"]):
        ranked = sorted(rows, key=lambda row: (-row["count"], -row["lex_target_given_source"]))
        expected += sorted(ranked[:top_n], key=lambda row: row["target"])
    assert run_steps(corpus, 3, min_count=min_count, top_n=top_n) == expected
