"""Tests stems and spelling similarity, in several scripts."""

import numpy as np
import pyarrow as pa
import pytest
from hypothesis import given
from hypothesis import strategies as st

from alignment.oracle import slow_similarity
from phrasemill.alignment.spelling import ALPHABET, find_spellings, mark_positions, similarity
from phrasemill.alignment.stems import count_letters, cut_stems
from phrasemill.kernels.jit import njit


@njit
def _compare(spellings):
    positions = np.zeros(ALPHABET, np.uint64)
    mark_positions(spellings, 0, positions)
    return similarity(spellings, 0, positions, 1)


def compare(first, second):
    return _compare(find_spellings(pa.array([first, second])))


@given(*[st.text("abcpthx1-", min_size=1, max_size=30)] * 3)
def test_similarity_agrees_with_dynamic_programming(first, shared, second):
    for pair in ((first, second), (first + shared, shared + second), (shared, shared + first)):
        assert compare(*pair) == pytest.approx(slow_similarity(*pair))


@pytest.mark.parametrize(
    ("word", "alike", "unlike"),
    [
        ("philosophy", "философия", "физика"),
        ("democracy", "δημοκρατία", "δικαίωμα"),
        ("toyota", "トヨタ", "ホンダ"),
        ("beijing", "北京", "上海"),
        ("esperanto", "esperantocursussen", "cursussen"),
    ],
)
def test_similarity_crosses_scripts(word, alike, unlike):
    assert compare(word, alike) > 0.05 > 0.005 > compare(word, unlike)


def test_a_word_without_a_romanisation_is_like_no_other():
    assert compare("\u200b", "\u200b") == compare("\u200b", "a") == 0


@given(st.lists(st.text(max_size=9)), st.integers(0, 6))
def test_narrow_stems_are_prefixes_in_characters(words, length):
    stems = cut_stems(pa.array(words, pa.string()), length, wide=False)
    assert stems.to_pylist() == [word[: length or None] for word in words]


def test_wide_characters_count_for_several_letters():
    words = pa.array(["中华人民", "𠮷野家", "ありがとう", "대한민국", "größer", "😀😀😀😀😀😀"])
    stems = ["中华", "𠮷野", "ありが", "대한민", "größe", "😀" * 5]
    assert cut_stems(words, 5, wide=True).to_pylist() == stems
    assert count_letters(words, wide=True).tolist() == [12, 9, 10, 8, 6, 6]
