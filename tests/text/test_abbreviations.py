from pathlib import Path

from sacremoses.corpus import NonbreakingPrefixes

from phrasemill.text.abbreviations import Abbreviations, load_abbreviations


def test_the_data_file_gives_what_the_package_does(monkeypatch):
    languages = sorted({*NonbreakingPrefixes().available_langs.values(), "sw"})
    direct = list(map(load_abbreviations, languages))
    monkeypatch.setattr(Path, "is_file", lambda path: False)
    assert list(map(load_abbreviations, languages)) == direct
    english = direct[languages.index("en")]
    assert "Mr" in english.always and "No" in english.before_digits
    assert direct[languages.index("sw")] == Abbreviations()
