from importlib import resources
from types import SimpleNamespace

import numpy as np
import pyarrow as pa
import pytest
from datasketch import MinHash
from hypothesis import given
from hypothesis import strategies as st
from py3langid.langid import MODEL_FILE, LanguageIdentifier

from phrasemill.stages.corpus import filters
from phrasemill.stages.corpus.filters import registry
from phrasemill.stages.corpus.filters.base import SideBatch
from phrasemill.text import languageid, minhash
from phrasemill.workspace.sections.cleaning import FilterName
from phrasemill.workspace.settings import Settings


def sides(*pairs):
    columns = [pa.array(column, pa.string()) for column in zip(*pairs, strict=True)]
    return SideBatch("source", columns[0], columns[0]), SideBatch("target", columns[1], columns[1])


def score(module, source, target, *options):
    (values,) = module.score(*options, *sides((source, target))).values()
    return float(np.array(values)[0])


def test_every_filter_can_be_named_in_the_settings():
    stored = resources.files("phrasemill.workspace").joinpath("filters.json").read_text("utf-8")
    assert stored == registry.declarations_json(), "run `make schemas`"
    assert tuple(filter_.name for filter_ in registry.FILTERS) == FilterName.__args__


def test_a_japanese_sentence_is_about_as_long_as_its_english():
    english = "The temple was founded in Kyoto in the eighth century."
    assert score(filters.characters, english, "この寺は八世紀に京都で創建された。") < 1.2
    assert score(filters.characters, english, "寺") > 2.5


@given(st.lists(st.tuples(*[st.lists(st.sampled_from("abAc,1"), min_size=1)] * 2), min_size=1))
def test_copy_is_the_dice_coefficient_of_the_words(pairs):
    expected = []
    for pair in pairs:
        left, right = ({word.lower() for word in side if word.isalpha()} for side in pair)
        same = "".join(pair[0]).lower() == "".join(pair[1]).lower()
        expected.append(1 if same else 2 * len(left & right) / max(1, len(left) + len(right)))
    batch = sides(*[map(" ".join, pair) for pair in pairs])
    assert filters.copy.score(*batch)["copy"] == pytest.approx(expected)


def test_script_shares():
    scripts = [filters.script.scripts_of(code) for code in ("en-US", "ja")]
    batch = sides(("Café 12!", "ラーメン屋です。"), ("ab да", "Ramen"), ("12", "寺 abc"))
    scores = filters.script.score(scripts, *batch)
    assert list(scores["source_script"]) == [1, 0.5, 1]
    assert list(scores["target_script"]) == [1, 0, 0.5]


@pytest.mark.parametrize(
    ("code", "own", "foreign"),
    [
        ("arb_Arab", "مرحبا", "hello"),
        ("arb_Latn", "marhaban", "مرحبا"),
        ("sr", "Zdravo Здраво", "γεια"),
        ("sr-Latn", "Zdravo", "Здраво"),
        ("zho_Hant", "車站", "えき"),
        ("kor", "역 驛", "station"),
        ("dv", "ދިވެހި", "Dhivehi"),
        ("Amharic", "ሰላም", "selam"),
        ("yo", "Ẹ̀kọ́", "урок"),
        ("uz", "Oʻzbek", "ئۇيغۇر"),
    ],
)
def test_the_code_decides_the_script(code, own, foreign):
    scripts = [filters.script.scripts_of(code)] * 2
    scores = filters.script.score(scripts, *sides((own, foreign)))
    assert (scores["source_script"][0], scores["target_script"][0]) == (1, 0)


def test_vowel_signs_count_as_letters():
    scores = filters.script.score([["Latin"], ["Deva"]], *sides(("Open Word", "Word खोलें")))
    assert scores["target_script"][0] == 5 / 9


@pytest.mark.parametrize(
    ("name", "code", "pair"),
    [
        ("script", "tgt", ("Hello.", "Привет.")),
        ("ending", "tha_Thai", ("It costs 5 baht.", "ราคา 5 THB")),
        ("ending", "lo", ("Hello.", "ສະບາຍດີ")),
        ("numbers", "yo", ("5 days", "ọjọ́ márùn-ún")),
    ],
)
def test_a_filter_says_what_it_cannot_judge(name, code, pair, monkeypatch, caplog):
    module = getattr(filters, name)
    monkeypatch.setattr(module, "load_languages", lambda workspace: ("en", code))
    scorer = module.FILTER.scorer(SimpleNamespace(workspace=None, settings=Settings()))
    scores = {column: pa.array(x).to_pylist() for column, x in scorer(*sides(pair)).items()}
    assert scores in ({"source_script": [1]}, {"ending": [None]}, {"numbers": [1]})
    assert f"The {name} filter" in caplog.text and f"'{code}'" in caplog.text


def test_language_probabilities_match_py3langid():
    lines = ["Das ist ein Haus.", "THIS IS A HOUSE", "これは家です。", "Ceci est une maison.", "1"]
    original = LanguageIdentifier.from_model_file(MODEL_FILE, norm_probs=True)
    ranks = [dict(original.rank(line)) for line in lines[:4]]
    actual = languageid.relative_probability(pa.array(lines), "de")
    assert actual[:4] == pytest.approx(
        [rank["de"] / max(rank.values()) for rank in ranks], rel=0.01
    )
    assert actual[0] == 1 and actual[4] > 0.1 and max(actual[1:4]) < 0.05


def test_a_japanese_title_without_kana_is_not_taken_for_chinese():
    lines = pa.array(["国宝、重要文化財", "我们明天去北京看朋友，然后一起回到上海。"])
    title, chinese = languageid.relative_probability(lines, "ja")
    assert title > 0.5 and chinese < 0.05


@pytest.mark.parametrize(
    ("source", "target", "expected"),
    [
        ("1.000,50 Euro", "1,000.50 euros", 1),
        ("10 000 Leute, 2019", "10,000 people in ２０１９", 1),
        ("2万人", "20,000 people", 1),
        ("5 Äpfel", "five apples", 1),
        ("5 Äpfel", "7 apples", 0),
        ("10 Äpfel", "100 apples", 0),
        ("1990 bis 1995", "1990 to 1996", 0.5),
        ("im Jahr 1990", "that year", 0),
    ],
)
def test_numbers(source, target, expected):
    assert score(filters.numbers, source, target, ("de", "en")) == expected


@pytest.mark.parametrize(
    ("text", "expected"),
    [('<a href="x">link</a>&nbsp;<br/>', 4), ("a < b and c > d, R&D; <me@example.org>", 0)],
)
def test_markup(text, expected):
    assert score(filters.markup, "plain", text) == expected


@pytest.mark.parametrize(
    ("text", "expected"),
    [("a b c", 1), ("so so SO", 3), ("x of the , of the , of the , of", 3), ("wait . . . .", 1)],
)
def test_repetition(text, expected):
    assert score(filters.repetition, "plain", text) == expected


def test_mojibake():
    assert score(filters.mojibake, "„Größe“ à côté", "日本語 Привет") == 0
    for damaged in ("GrÃ¶ÃŸe", "itâ€™s", "Gr\ufffde"):
        assert score(filters.mojibake, damaged, "size") > 0


def test_ending():
    assert score(filters.ending, "Er sagte: „Ja.“", 'He said "yes". ') == 0
    assert score(filters.ending, "Titel", "題名") == 0
    assert score(filters.ending, "Er sagte,", "He said yes.") == 1
    assert score(filters.ending, "قال،", "He said yes.") == 1
    assert score(filters.ending, "قال نعم\u200f", "He said yes.") == 1
    assert score(filters.ending, "उसने हाँ कहा।\u200b", "He said yes.") == 0


def test_shingles_are_the_words_and_bigrams_of_each_side():
    sources = pa.array(["a b , a b", "A b a B !", "x", "."])
    sets = minhash.shingle_sets(sources, pa.array(["x", "x", "a b a", "!"]))
    first, second, third, fourth = map(set, np.split(sets.values, sets.offsets[1:-1]))
    assert len(first) == len(third) == 5 and first == second
    assert not first & third and not fourth


def test_signatures_match_datasketch():
    sets = minhash.shingle_sets(pa.array(["ein kleines Haus", "ja"]), pa.array(["a house", "yes"]))
    rows = np.split(sets.values, sets.offsets[1:-1])
    for shingles, signature in zip(rows, minhash.signatures(sets), strict=True):
        expected = MinHash(len(signature), hashfunc=int, scheme="affine32")
        expected.update_batch(shingles)
        assert list(signature) == list(expected.hashvalues)
