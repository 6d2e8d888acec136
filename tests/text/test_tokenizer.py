import pickle
import unicodedata

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from phrasemill.formats.text import read_lines
from phrasemill.text.offsets import gaps_between
from phrasemill.text.pipeline import TextPipeline
from phrasemill.text.scripts import SPACE, is_unsegmented

SPANS = {
    "placeholder": [
        *("%s", "%2$d", "%(name)s", "%-5.2f", "%1", "%@", "%%", "%USERNAME%", "{0}", "{ $n }"),
        *("{{user.name}}", "${HOME}", "%{count}", "$PATH", "&nbsp;", "&#160;", "\\n"),
        "{n, plural, one {# day} other {{g, select, other {# days}}}}",
    ],
    "tag": ["<b>", "</b>", "<br/>", '<a href="x y" id=z>', "<0>", "<!-- a b -->", '<x id="1" />'],
    "address": [
        *("https://example.org/a_(b)?c=1&d=%20#e", "www.example.org", "example.org/help"),
        *("first.last+x@mail.example.org", "/etc/hosts", "~/.config/a.ini", "src/main.py"),
        "C:\\Program Files\\a.exe",
    ],
    "identifier": [
        *("max_len", "__init__", "os.path.join", "open()", "std::vector", "--dry-run", "C++"),
        *("v2.1", "1.2.3-rc1", "192.168.0.1", "`ls -l`", "@user", "0xFF"),
    ],
    "time": ["9:05", "23:59:59"],
    "emoji": ["👍🏽", "🇫🇷", "👨‍👩‍👧", "❤️", "1️⃣"],
}
FRAMES = {"en": "See ({}), then go.", "zh": "请看{}，然后走。", "ja": "{}を見て。", "th": "ดู {} นี้"}
PIECES = [
    *"     ..,'’\"-_:/\\%{}<>`@$&#*()aZé19\t\u00a0\u200b\u200d\u2068\u0301\u00ad…京都か。（=กัｶﾞ😀",
    *("Mr", "No", "z.B", "'s", "l'", "<b>", "%s", "http://", "1:30", "etc.", "C:\\a", "<a b=c"),
]
LINES = st.lists(st.sampled_from(PIECES), max_size=16).map("".join) | st.text(max_size=30)
LANGUAGES = st.sampled_from(["en", "de", "fr", "it", "el", "uk", "zh", "ja", "th", "und"])


@pytest.mark.parametrize("language", FRAMES)
@pytest.mark.parametrize("kind", SPANS)
def test_a_protected_span_is_one_token(language, kind):
    pipeline = TextPipeline(language)
    for span in SPANS[kind]:
        tokens = pipeline.tokenize(FRAMES[language].format(span))
        protected = {token: pipeline.protected.kind(token) for token in tokens}
        assert {t: k for t, k in protected.items() if k} == {span.replace(" ", SPACE): kind}


@pytest.mark.parametrize(
    ("language", "line"),
    [
        ("en", "If a < b and c > d, 50% of it, e.g. 1,000.5 and/or $5, is 100%sure."),
        ("en", "_Open the file, or E_xit"),
        ("de", "Die 5%ige Lösung kostet z.B. 1.000.000 Euro."),
        ("tr", "Yüzde %50 indirim"),
    ],
)
def test_ordinary_text_is_not_protected(language, line):
    pipeline = TextPipeline(language)
    assert [token for token in pipeline.tokenize(line) if pipeline.protected.kind(token)] == []


@pytest.mark.parametrize(
    ("language", "line", "expected"),
    [
        ("en", "O'Brien didn’t pay 1,200.50.", "O'Brien didn 't pay 1,200.50 ."),
        ("en", "Mr. Lee's No. 5, or No. Yes", "Mr. Lee 's No. 5 , or No . Yes"),
        (
            "de",
            "Am 3. Mai: Lehrer:innen, Ein- und -ausgang",
            "Am 3. Mai : Lehrer:innen , Ein- und -ausgang",
        ),
        ("de", "30 km/h bei -4 °C, R&D 1/2", "30 km/h bei -4 °C , R&D 1/2"),
        ("fr", "Qu’il l'aime aujourd’hui ?", "Qu' il l' aime aujourd'hui ?"),
        ("it", "un po' dell'acqua", "un po' dell' acqua"),
        ("ca", "l'il·lusió", "l' il·lusió"),
        ("uk", "м’яч, обʼєкт", "м'яч , об'єкт"),
        ("tr", "İzmir'de", "İzmir'de"),
        ("el", "γι' αυτό", "γι' αυτό"),
        ("sv", "USA:s mål: ett", "USA:s mål : ett"),
        ("he", 'צה"ל, ג׳ירפה', 'צה"ל , ג׳ירפה'),
        ("fa", "می\u200cخواهم ۲٫۵؟", "می\u200cخواهم ۲٫۵ ؟"),
        ("hi", "ज़िंदगी है।", "ज़िंदगी है ।"),
        ("de", "\u2066Haus\u2069 \u061cda", "Haus da"),
        ("zh-TW", "在Köln和Киев", "在 Köln 和 Киев"),
        ("tha_Thai", "ฉันชอบแมว แมวชอบปลา", f"ฉัน ชอบ แมว {SPACE} แมว ชอบ ปลา"),
        ("km", "ខ្ញុំ\u200bចូលចិត្តទឹក", "ខ្ញុំ ចូលចិត្ត ទឹក"),
        ("lo", "ຂ້ອຍມັກນ້ຳ", "ຂ້ອຍ ມັກ ນ້ຳ"),
        ("my", "ရေကိုကြိုက်", "ရေ ကို ကြိုက်"),
    ],
)
def test_words_are_split_as_the_language_writes_them(language, line, expected):
    assert TextPipeline(language).tokenize(line) == unicodedata.normalize("NFC", expected).split()


def test_the_users_patterns_come_first():
    pipeline = TextPipeline("en", casing="lower", patterns=(r"ACME \d+", r"\[\w+\]"))
    assert pipeline.prepare("Buy ACME 12, [Now]") == ["buy", f"ACME{SPACE}12", ",", "[Now]"]
    assert pipeline.mask(["a", "[Now]"]) == ["a", "⟦placeholder⟧"]
    assert pickle.loads(pickle.dumps(pipeline)) == pipeline


@settings(max_examples=400)
@given(LINES, LANGUAGES)
def test_the_cached_path_agrees_with_the_pattern(line, language):
    pipeline = TextPipeline(language)
    assert pipeline.tokenize(line) == pipeline._tokenizer.split_slowly(pipeline._normalize(line))


def assert_gives_the_line_back(pipeline, line):
    tokens = pipeline.tokenize(line)
    spans = pipeline.locate(tokens, line)
    gaps, texts = gaps_between(spans, line), [line[start:end] for start, end in spans]
    assert "".join(gap + text for gap, text in zip(gaps, [*texts, ""], strict=True)) == line
    assert all(token and not any(map(str.isspace, token)) for token in tokens)
    assert pipeline.tokenize("".join(gaps)) == []


@settings(max_examples=400)
@given(LINES, LANGUAGES)
def test_tokens_with_their_gaps_give_the_line_back(line, language):
    assert_gives_the_line_back(TextPipeline(language), line)


def test_real_text_of_every_language_comes_back(shared):
    for path in (shared / "data/languages").iterdir():
        pipeline = TextPipeline(path.stem)
        for line in list(read_lines(path))[:100]:
            assert_gives_the_line_back(pipeline, line)


def test_offsets_count_raw_characters():
    pipeline, line = TextPipeline("de"), "„Ba\u0308\u00adr“ …ok"
    assert pipeline.locate(pipeline.tokenize(line), line) == [
        (0, 1),
        (1, 6),
        (6, 7),
        (8, 9),
        (9, 11),
    ]


@pytest.mark.parametrize("piece", ["{", "<a ", "a_", "a.", "%", "`", "1.", "a/", "\\", "a@", "a-"])
def test_a_long_repetitive_line_is_split(piece):
    line = piece * 3000
    assert "".join(TextPipeline("en").tokenize(line)) == line.replace(" ", "")


def test_unsegmented_text_is_noticed():
    line = "ฉันชอบแมวและแมวชอบปลามากที่สุด"
    assert is_unsegmented([" ".join(TextPipeline("en").tokenize(line))])
    assert not is_unsegmented([" ".join(TextPipeline("th").tokenize(line))])
