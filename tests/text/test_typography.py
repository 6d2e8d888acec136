from dataclasses import replace

import pytest

from phrasemill.text.pipeline import TextPipeline
from phrasemill.text.typography import count_typography


def trained(language, lines):
    pipeline = TextPipeline(language, casing="keep")
    tokenized = [(line, pipeline.tokenize(line)) for line in lines]
    located = [(line, tokens, pipeline.locate(tokens, line)) for line, tokens in tokenized]
    return replace(pipeline, typography_counts=count_typography(located, pipeline.mask_of))


def rejoined(pipeline, line):
    return pipeline.restore(pipeline.tokenize(line))


@pytest.mark.parametrize(
    ("language", "line"),
    [
        ("en", "The cat (a tabby) said \"no\". The dogs' bowl isn't 5% full, at $3..."),
        ("es", "¿Dónde está? ¡Aquí!"),
        ("fr", "C'est l'heure."),
        ("ar", "نعم، أين هو؟"),
        ("hi", "यह घर है।"),
        ("ja", "「京都」へ行く。"),
        ("th", "ฉันชอบแมว แมวชอบปลา"),
    ],
)
def test_unicode_categories_join_tokens_without_a_corpus(language, line):
    assert rejoined(trained(language, []), line) == line


def test_french_typography_carries_over_to_new_words():
    corpus = [
        f"L’{word} dit «\u00a0{word}\u00a0»\u202f?" for word in ("ami", "or", "eau", "île", "os")
    ]
    assert rejoined(trained("fr", corpus), 'D\'abord "toi"?') == "D’abord «\u00a0toi\u00a0»\u202f?"


def test_spaces_around_foreign_words_follow_the_corpus():
    for space in ("", " "):
        corpus = [f"他用{space}{word}{space}写" for word in ("Vim", "Java", "Perl", "Ruby", "Go")]
        assert rejoined(trained("zh", corpus), "我学%s了") == f"我学{space}%s{space}了"


def test_a_word_keeps_its_own_apostrophe():
    pipeline = trained("uk", ["м’яч і п’ять", "об'єкт"])
    assert rejoined(pipeline, "Об’єкт м'яч сім'я") == "Об'єкт м’яч сім’я"


def test_one_typing_error_does_not_outweigh_the_rule():
    corpus = [f"word{number}s, more" for number in range(150)] + ["odd ,one"]
    assert rejoined(trained("en", corpus), "odd, one") == "odd, one"


def test_marks_of_direction_come_in_pairs_or_not_at_all():
    pipeline = trained("he", ["אל \u2068Tom\u2069 עכשיו"])
    assert rejoined(pipeline, "אל Tom עכשיו") == "אל \u2068Tom\u2069 עכשיו"
    assert rejoined(pipeline, "אל Tom מחר") == "אל Tom מחר"
