import pytest

from phrasemill.text.pipeline import TextPipeline

GERMAN = TextPipeline("de", forms=["die", "Straße", "ist", "neu", "EU", "der", "max_len"])


@pytest.mark.parametrize(
    ("line", "expected"),
    [
        ("Die Straße ist neu. Der Die", "die Straße ist neu . der Die"),
        ("DIE STRASSE DER EU IST NEU, XYZ", "die Straße der EU ist neu , XYZ"),
        ("Die Straße Ist Neu", "die Straße ist neu"),
        ("<b>Die</b> Straße ist Neu heute", "<b> die </b> Straße ist Neu heute"),
        ("DIE MAX_LEN %s", "die MAX_LEN %s"),
    ],
)
def test_words_get_their_usual_case_at_a_start_and_in_headings(line, expected):
    assert GERMAN.prepare(line) == expected.split()


def test_spellings_are_counted_where_their_case_is_free():
    lines = ["Der Bus ist da. Bus und der Zug", "DER BUS", "Hallo %s"]
    counts = GERMAN.case_rules.count_forms(map(GERMAN.tokenize, lines))
    assert {form: count for _, form, count in counts} == (
        {"Der": 0, "Bus": 1, "ist": 1, "da": 1, "und": 1, "der": 1, "Zug": 1, "Hallo": 0}
    )


@pytest.mark.parametrize(
    ("language", "lower", "capitalized", "upper"),
    [
        ("tr", "izin", "İzin", "İZİN"),
        ("tr", "ırmak", "Irmak", "IRMAK"),
        ("nl", "ijs", "IJs", "IJS"),
        ("el", "οδός", "Οδός", "ΟΔΟΣ"),
    ],
)
def test_case_follows_the_language(language, lower, capitalized, upper):
    pipeline = TextPipeline(language, forms=[lower])
    assert pipeline.prepare(capitalized) == pipeline.prepare(upper) == [lower]
    assert TextPipeline(language, casing="lower").prepare(capitalized) == [lower]
    assert (pipeline.restore([lower]), pipeline.case_rules.upper(lower)) == (capitalized, upper)


def test_protected_spans_keep_their_case():
    pipeline = TextPipeline("en", casing="lower")
    assert pipeline.prepare("See {Name} at www.X.org") == ["see", "{Name}", "at", "www.X.org"]
    assert pipeline.restore(["www.x.org", ".", "go"]) == "www.x.org. Go"
