import importlib.util

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from sacremoses import MosesTokenizer

from phrasemill.errors import UserError
from phrasemill.formats.text import read_lines
from phrasemill.text import segmenters
from phrasemill.text.moses.pipeline import MosesPipeline
from phrasemill.text.moses.truecase import count_cases
from phrasemill.text.normalize import normalizer

normalize = normalizer("und", cjk=False, for_moses=True)
PIECES = [*"    ..,,''-`\"()?&|<asSé15", "Mr", "No", "z.B", "bzw", "...", "Haus", "n't"]
SACREMOSES = {language: MosesTokenizer(language) for language in ("en", "de", "fr")}


@settings(max_examples=600)
@given(st.lists(st.sampled_from(PIECES), max_size=14).map("".join), st.sampled_from([*SACREMOSES]))
def test_the_fast_path_gives_the_tokens_of_sacremoses(line, language):
    expected = SACREMOSES[language].tokenize(line, escape=False)
    assert MosesPipeline(language).tokenize(line) == expected


@pytest.mark.parametrize("language", ["de", "en"])
def test_real_text_gets_the_tokens_of_sacremoses(shared, language):
    for line in read_lines(shared / f"data/de-en/dev.{language}"):
        expected = SACREMOSES[language].tokenize(normalize(line), escape=False)
        assert MosesPipeline(language).tokenize(line) == expected


def test_nothing_is_escaped_or_unescaped():
    pipeline = MosesPipeline("en", casing="keep")
    assert pipeline.tokenize("a & b | <s>") == ["a", "&", "b", "|", "<", "s", ">"]
    assert pipeline.restore(["write", "&amp;", "here"]) == "write &amp; here"


@pytest.mark.parametrize("stray", "\r\u2028\x85\f\0\u00a0\t")
def test_stray_characters_separate_words(stray):
    assert MosesPipeline("en").tokenize(f"one{stray}two") == ["one", "two"]


@pytest.mark.parametrize(
    ("language", "line"),
    [
        ("hi", "हिन्दी ज़िंदगी क्\u200dष"),
        ("ta", "தமிழ் மொழி"),
        ("fa", "می\u200cروم کِتاب"),
        ("yo", "ẹ́kọ̀ ilé"),
    ],
)
def test_combining_marks_stay_in_their_word(language, line):
    assert MosesPipeline(language).tokenize(line) == normalize(line).split(" ")


def test_quotes_and_accents_are_normalized():
    assert MosesPipeline("de").tokenize("„Ba\u0308\u00adren“") == ['"', "Bären", '"']
    assert MosesPipeline("en").tokenize("it’s") == ["it", "'s"]


def test_truecasing_changes_only_a_capital_that_starts_a_sentence():
    pipeline = MosesPipeline("en", forms=["the", "covid", "mcdonald"])
    assert pipeline.prepare('"The cat. The Hague, The end') == (
        ['"', "the", "cat", ".", "the", "Hague", ",", "The", "end"]
    )
    for word in ("COVID", "McDonald", "Berlin"):
        assert pipeline.prepare(f"{word} came") == [word, "came"]


def test_cases_are_counted_inside_sentences_only():
    counts = count_cases([["The", "cat", "saw", "The", "Hague", ".", "Cat", "the", "EU"]])
    assert counts == {"the": [1, 1], "cat": [1, 0], "saw": [1, 0], "hague": [0, 1]}


@pytest.mark.parametrize(
    "line", ['The cat (a tabby) said "no". The dog didn\'t, at 5%.', "iPhone sales rose."]
)
def test_restore_undoes_prepare(line):
    pipeline = MosesPipeline("en-GB", forms=["the"])
    assert pipeline.restore(pipeline.prepare(line)) == line


def test_other_casings():
    assert MosesPipeline("en", casing="lower").prepare("The EU") == ["the", "eu"]
    assert MosesPipeline("en", casing="keep").prepare("The EU") == ["The", "EU"]


def test_tokenized_text_is_split_on_ascii_spaces_and_nothing_else():
    pipeline = MosesPipeline("ja", tokenized=True, casing="lower")
    assert pipeline.prepare(" The  a\u00a0b\tc, „d“ ") == ["The", "a\u00a0b\tc,", "„d“"]
    assert pipeline.restore(["the", "end", "."]) == "the end ."


@pytest.mark.parametrize(
    ("language", "package", "line", "word"),
    [
        ("zh", "rjieba", "我们在北京用Visual Studio学习。", "北京"),
        ("ja", "fugashi", "京都の寺は3.5キロ先にあります。", "京都"),
    ],
)
def test_segmenters_find_words_and_restore_the_line(language, package, line, word):
    pytest.importorskip(package)
    pipeline = MosesPipeline(language)
    assert word in pipeline.prepare(line)
    assert pipeline.restore(pipeline.prepare(line)) == line


def test_a_missing_segmenter_says_what_to_install(monkeypatch):
    monkeypatch.setattr(importlib.util, "find_spec", lambda name: None)
    with pytest.raises(UserError, match=r"pip install 'phrasemill\[ja\]'"):
        segmenters.require_segmenter("ja")
