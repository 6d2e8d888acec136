"""Numbers agree however each language writes them, and other numbers do not."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from phrasemill.text.numbers import agreement


@pytest.mark.parametrize(
    ("english", "language", "same", "different"),
    [
        ("We close at 8 pm.", "de", "Wir schließen um 20 Uhr.", "Wir schließen um 21 Uhr."),
        ("at 6:45 p.m.", "fr", "à 18 h 45", "à 19 h 15"),
        ("at 1430 GMT", "it", "alle 14:30 GMT", "alle 15:20 GMT"),
        ("1,234,567 people", "hi", "१२,३४,५६७ लोग", "१२,४३,५६७ लोग"),
        ("2,500 books", "arb_Arab", "٢٬٥٠٠ كتاب", "٢٥٠ كتاب"),
        ("17.25 metres", "fa", "۱۷٫۲۵ متر", "۷۱٫۵۲ متر"),
        ("1.5 million cars", "ja", "150万台", "250万台"),
        ("35,000 yen", "ja", "3万5000円", "4万6000円"),
        ("20 million", "zh", "2千万", "3千万"),
        ("40,000 fans", "ru", "40 тысяч болельщиков", "50 тысяч болельщиков"),
        ("four million", "ko", "400만", "500만"),
        ("3 billion", "es", "3000 millones", "4000 millones"),
        ("with 19 guests", "ru", "с девятнадцатью гостями", "с двадцатью гостями"),
        ("twenty-one days", "tr", "21 gün", "31 gün"),
        ("a hundred days", "th", "100 วัน", "200 วัน"),
        ("45 days", "de", "fünfundvierzig Tage", "vierundfünfzig Tage"),
        ("16 days", "zh", "十六天", "十七天"),
        ("the 17th century", "fr", "le XVIIe siècle", "le XVIIIe siècle"),
        ("the 1970s", "zh", "20世纪70年代", "19世纪80年代"),
        ("the 1970s", "de", "die siebziger Jahre", "die achtziger Jahre"),
        ("in 2001", "th", "พ.ศ. 2544", "พ.ศ. 2554"),
        ("On May 15 200 came.", "de", "Am 15. Mai kamen 200.", "Am 16. Mai kamen 300."),
        ("28 March 2019", "xx", "28.03.2019", "18.03.2091"),
    ],
)
def test_formats_agree_and_faults_do_not(english, language, same, different):
    assert agreement(english, same, ("en", language)) == 1
    assert agreement(same, english, (language, "en")) == 1
    assert agreement(english, different, ("en", language)) < 0.5


_TEXT = st.lists(st.sampled_from([*"0019٣.,: h万", "000", "9" * 5000, " million", "pm"])).map(
    "".join
)


@settings(derandomize=True, max_examples=100, deadline=None)
@given(_TEXT, _TEXT)
def test_any_digits_give_a_share_in_either_direction(first, second):
    share = agreement(first, second, ("en", "ja"))
    assert 0 <= share <= 1 and share == agreement(second, first, ("ja", "en"))
