import gzip
import random

import kenlm
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from decoder.toy_models import ngram_table, random_ngrams, sentence_probability
from phrasemill.errors import UserError
from phrasemill.formats.text import read_lines
from phrasemill.lm.lookup_build import build_lookup


@given(st.integers(0, 10**6), st.integers(1, 9))
def test_scores_follow_the_definition_of_backoff(seed, order):
    rng = random.Random(seed)
    model = random_ngrams(rng, "abc", order)
    rows = ngram_table(model)
    shuffled = rows.take(rng.sample(range(len(rows)), len(rows)))
    lookup = build_lookup(shuffled.to_batches(max_chunksize=97))
    assert lookup.order == max(map(len, model))
    long_ngrams = sorted(model, key=len)[-5:]
    sentences = [[word for word in ngram if word in "abc"] * 2 for ngram in long_ngrams]
    sentences += [rng.choices("aabbccz", k=rng.randrange(14)) for _ in range(10)]
    for tokens in sentences:
        assert lookup.score(tokens) == pytest.approx(sentence_probability(model, tokens))


def test_agrees_with_kenlm(shared, moses_lm, tmp_path):
    packed = shared / "reference" / "small" / "lm4.arpa.gz"
    (tmp_path / "lm.arpa").write_bytes(gzip.decompress(packed.read_bytes()))
    peer = kenlm.Model(str(tmp_path / "lm.arpa"))
    lines = list(read_lines(shared / "reference" / "de-en" / "dev.en"))[:200]
    lines += list(read_lines(shared / "reference" / "small" / "corpus.en"))[:50]
    ours = [moses_lm.score(line.split(" ")) for line in lines]
    assert ours == pytest.approx([peer.score(line) for line in lines], abs=1e-3)


def test_word_sequences_are_scored_without_context():
    model = {("a",): (-1, -0.5), ("b",): (-2, 0), ("a", "b"): (-0.25, 0), ("<s>",): (0, -4)}
    lookup = build_lookup(ngram_table(model))
    words = lookup.word_ids("abaa")
    scores = lookup.score_words(words, np.array([0, 2, 2, 4]), sentences=False)
    assert scores.tolist() == [-1.25, 0, -2.5]


def test_a_token_that_looks_like_a_sentence_marker_is_a_word():
    model = {("<s>",): (0, 0), ("</s>",): (-1, 0), ("<unk>",): (-8, 0), ("\\<s>",): (-2, 0)}
    lookup = build_lookup(ngram_table(model))
    assert lookup.score(["<s>"]) == -3
    assert lookup.score(["</s>"]) == -9


def test_a_model_without_unk_gives_unknown_words_a_floor():
    lookup = build_lookup(ngram_table({("<s>",): (0, 0), ("</s>",): (-1, 0)}))
    assert lookup.score(["new"]) == -101


def test_a_missing_context_is_named():
    model = {("a",): (-1, 0), ("b",): (-1, 0), ("a", "b", "a"): (-1, 0)}
    with pytest.raises(UserError, match="'a b a' but not its context 'a b'"):
        build_lookup(ngram_table(model))


def test_a_word_without_a_unigram_gets_the_probability_of_unk():
    model = {("<unk>",): (-8, 0), ("</s>",): (-1, 0), ("a",): (-1, 0), ("a", "b"): (-2, 0)}
    lookup = build_lookup(ngram_table(model))
    assert (lookup.score(["a", "b"]), lookup.score(["b"])) == (-4, -9)
