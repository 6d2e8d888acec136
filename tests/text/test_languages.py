"""Language codes and names, their scripts, and what is not taken for a language."""

import pytest

from phrasemill.formats.corpus.names import language_in_name, languages_in_name
from phrasemill.formats.languages import (
    is_language,
    pick_language,
    primary_language,
    primary_language_v1,
    script_of,
)


@pytest.mark.parametrize(
    ("code", "language", "script"),
    [
        ("DE_de", "de", "Latn"),
        ("ger", "de", "Latn"),
        ("arb_Arab", "ar", "Arab"),
        ("arb_Latn", "ar", "Latn"),
        ("arz", "arz", "Arab"),
        ("cmn", "zh", "Hans"),
        ("zho_Hant", "zh", "Hant"),
        ("zh-TW", "zh", "Hant"),
        ("Chinese (Traditional)", "zh", "Hant"),
        ("Traditional Chinese", "zh", "Hant"),
        ("tha_Thai", "th", "Thai"),
        ("khm", "km", "Khmr"),
        ("Burmese", "my", "Mymr"),
        ("Lao", "lo", "Laoo"),
        ("Scottish Gaelic", "gd", "Latn"),
        ("iw", "he", "Hebr"),
        ("pes_Arab", "fa", "Arab"),
        ("prs", "fa", "Arab"),
        ("tgl", "tl", "Latn"),
        ("sr", "sr", "Cyrl"),
        ("sr@latin", "sr", "Latn"),
        ("pa-PK", "pa", "Arab"),
        ("ja", "ja", "Jpan"),
        ("de-1996", "de", "Latn"),
        ("qaa-Cyrl", "qaa", "Cyrl"),
        ("xx", "xx", None),
        ("src", "src", None),
        ("tgt", "tgt", None),
        ("", "", None),
    ],
)
def test_a_code_gives_its_language_and_script(code, language, script):
    assert (primary_language(code), script_of(code)) == (language, script)


def test_the_first_release_knew_fewer_codes():
    codes = ["deu_Latn", "arb_Arab", "iw", "Burmese"]
    assert [primary_language_v1(code) for code in codes] == ["de", "arb", "iw", "burmese"]


@pytest.mark.parametrize("name", ["train.src", "a.txt", "dev.tok", "a.bak", "run.bin", "a_lg.txt"])
def test_an_extension_is_no_language(name):
    assert language_in_name(name) is None


def test_rare_languages_in_names():
    assert language_in_name("dev.khm_Khmr") == "khm_Khmr"
    assert language_in_name("train_km.txt") == "km"
    assert languages_in_name("a.eng_Latn-arb_Arab.tsv") == ("eng_Latn", "arb_Arab")
    assert languages_in_name("de-to-en.tsv") is None
    assert is_language("Amharic") and is_language("my-MM")
    assert not any(map(is_language, ["my", "tok_text", "Even", "source", "und", "new"]))


def test_a_script_subtag_matches_a_region_that_uses_it():
    assert pick_language("eng_Latn", ["de-DE", "en-US"]) == "en-US"
    assert pick_language("zho_Hant", ["zh-CN", "zh-TW"]) == "zh-TW"
    assert pick_language("sr-Latn", ["sr-Cyrl"]) is None
    assert pick_language("pt-BR", ["pt-PT"]) is None
