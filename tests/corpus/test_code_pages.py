"""Rival code pages are told apart by the text, or the file is refused. Model-written texts."""

import random

import pytest

from phrasemill.errors import UserError
from phrasemill.formats.text import read_lines

SAMPLES = [
    ("pl", "Książka leży na ławce, a śnieg wciąż pada.", "cp1250 iso8859-2 cp852"),
    ("cs", "Děti běžely přes řeku a ještě šly až domů.", "cp1250 iso8859-2"),
    ("hu", "A fiúk előbb hűvös vizet kértek az úton.", "cp1250"),
    ("ru", "Поезд отправляется в пять часов.", "cp1251 koi8-r iso8859-5 cp866"),
    ("ru", "ПОЕЗД ОТПРАВЛЯЕТСЯ В ПЯТЬ ЧАСОВ", "cp1251 koi8-r"),
    ("uk", "Їхній потяг відправляється о п'ятій годині.", "cp1251 koi8-u"),
    ("el", "Άλλο τρένο φεύγει στις πέντε. Άργησε πολύ.", "cp1253 iso8859-7"),
    ("tr", "Çocuklar dağın ardındaki köye doğru koşuyor.", "cp1254"),
    ("he", "הרכבת יוצאת מהתחנה בשעה חמש.", "cp1255"),
    ("arb_Arab", "يغادر القطار المحطة في الساعة الخامسة.", "cp1256 iso8859-6"),
    ("lt", "Traukinys „Žaibas“ išvyksta į miestą už upės.", "cp1257 iso8859-13"),
    ("lv", "Vilciens uz Rīgu pienāks ļoti vēlu šovakar.", "cp1257 iso8859-4"),
    ("fr", "Ma sœur a payé 5 € pour un bœuf très cher.", "cp1252 iso8859-15 mac-roman"),
    ("de", "Die Größe der Bäume ändert sich früh.", "cp1252 cp850"),
    ("th", "รถไฟออกจากสถานีตอนห้าโมงเย็น", "cp874"),
    ("ja", "電車は五時に駅を出ます。", "cp932 euc_jp gb18030"),
    ("zh", "火车五点从车站出发，我们不能迟到。", "gb18030"),
    ("zh-TW", "火車五點從車站出發，我們不能遲到。", "cp950"),
    ("ko", "기차는 다섯 시에 역을 떠납니다.", "cp949"),
]


@pytest.fixture
def read(tmp_path):
    def read(content, **options):
        (tmp_path / "file").write_bytes(content)
        return "\n".join(read_lines(tmp_path / "file", **options))

    return read


@pytest.mark.parametrize(
    ("language", "text", "encoding"),
    [(language, text, name) for language, text, names in SAMPLES for name in names.split()],
)
def test_the_text_tells_the_code_page(read, language, text, encoding):
    assert read(text.encode(encoding), language=language) == text
    assert read(text.encode(encoding)) == text


def test_a_wrong_language_does_not_decide(read):
    text = SAMPLES[3][1]
    assert read(text.encode("koi8-r"), language="de") == text


def test_a_tie_is_refused_with_both_readings(read):
    content = "Južnej".encode("iso8859-2")
    with pytest.raises(UserError, match=r"'Južnej' in iso8859-2 or 'Juľnej' in cp1250.*--encoding"):
        read(content, language="sk")
    assert read(content, encoding="latin2") == "Južnej"


@pytest.mark.parametrize("form", ["{}’s", "{}®", "“{}”", "{}…", "£5 {}", "{}\u00a0:", "{} Genève"])
@pytest.mark.parametrize("language", ["en", None])
def test_one_recurring_character_does_not_add_up_to_another_page(read, form, language):
    words = (first + last for first in ("rail", "sea", "air", "road") for last in "abcdefghijklmn")
    text = "\n".join(f"We have seen the {form.format(word)} there." for word in words)
    assert read(text.encode("cp1252"), language=language) == text


def test_a_late_letter_decides_between_pages_that_agree_until_then(read):
    text = "\n".join([*(f"był{n} może się" for n in range(3000)), "książka"])
    assert read(text.encode("iso8859-2"), language="pl") == text


def test_bytes_that_are_no_text_are_refused(read):
    chance = random.Random(0)
    lines = (bytes(chance.choices(range(32, 256), k=40)) for _ in range(20))
    with pytest.raises(UserError, match="cannot be told"):
        read(b"\n".join(lines))
