"""The examples of Koehn (2003), 4.1, with his counts, and the rules that go beyond him."""

from dataclasses import replace

import polars as pl
import pyarrow as pa
import pytest
from hypothesis import given
from hypothesis import strategies as st

from phrasemill.compounds import knowledge
from phrasemill.compounds.evidence import WHOLE, Evidence
from phrasemill.compounds.language import CompoundingRules, known_languages, load_compounding_rules
from phrasemill.compounds.lexicons import join_lexicons, map_lexicon
from phrasemill.compounds.options import OptionFinder, Split, by_part_count
from phrasemill.loaders.compounds import make_splitter
from phrasemill.workspace.sections.compounds import CompoundsSettings

AS_IN_THE_PAPER = {
    "word_lists": False,
    "guess": False,
    "short_parts_per_million": 0,
    "min_evidence": 1,
    "min_support": 0.5,
}
COUNTS = {
    **{"Aktionsplan": 852, "Aktion": 960, "Plan": 710, "Aktions": 5, "Akt": 224, "Ion": 1},
    **{"Freitag": 556, "frei": 885, "Tag": 1864},
    **{"Grundrechte": 230, "Grund": 900, "Rechte": 800},
    **{"folgenden": 300, "Folgen": 400, "den": 9000},
    **{"Voraussetzung": 90, "vor": 3000, "Aussetzung": 20},
    **{"Schweigen": 30, "Minute": 70, "Abend": 200},
}
PAIRS = [
    ("der Aktionsplan", "the plan for action"),
    ("am Freitag", "on Friday"),
    ("die Grundrechte", "the basic rights"),
    ("die folgenden Folgen", "the following consequences"),
]
LINKS = [
    *[("aktion", "action"), ("plan", "plan"), ("aktionsplan", "action"), ("aktionsplan", "plan")],
    *[("frei", "free"), ("tag", "day"), ("freitag", "friday")],
    *[("grund", "reason"), ("rechte", "rights"), ("grundrechte", "basic")],
    *[("grundrechte", "rights"), ("folgen", "consequences"), ("den", "the")],
    ("folgenden", "following"),
]
LEXICON = pl.DataFrame(LINKS, ["source", "target"], orient="row").with_columns(
    count=pl.lit(1, pl.Int64), total=pl.len().over("source").cast(pl.Int64)
)


def train(method, counts=COUNTS, language="de", pairs=PAIRS, function_words=(), **settings):
    """Train a splitter as the stage does, but without Spark."""
    settings = CompoundsSettings(method=method, **settings)
    shares = [0.1 if word in function_words else None for word in counts]
    words = pa.table({"word": [*counts], "count": [*counts.values()], "content_share": shares})
    splitter = make_splitter(words, language, settings)
    options, votes = knowledge.list_options(splitter), None
    if method.startswith("parallel") and pairs:
        lexicons = [LEXICON]
        if settings.second_lexicon == "map":
            by_frequency = knowledge.learn_by_counts(splitter, "frequency", options)
            lexicons.append(map_lexicon(LEXICON, by_frequency.knowledge))
        evidence = knowledge.make_evidence(options, join_lexicons(lexicons, 0.01))
        batch = pa.record_batch([*zip(*pairs, strict=True)], ["source", "target"])
        votes = knowledge.read_votes(options, pa.table(evidence.vote(batch)))
    return knowledge.learn(splitter, options, votes)


def parts(splitter, word):
    return " ".join(splitter.split_token(word))


def test_the_options_of_aktionsplan_and_their_scores():
    options = train("raw", **AS_IN_THE_PAPER).finder.options("aktionsplan")
    assert [(option.parts, option.points, round(option.frequency, 1)) for option in options] == [
        (("aktion", "plan"), (7,), 825.6),
        (("aktions", "plan"), (7,), 59.6),
        (("akt", "ion", "plan"), (3, 7), 54.2),
    ]


@pytest.mark.parametrize(
    ("method", "expected"),
    [
        ("raw", "Aktionsplan, Freitag, Grundrechte, folgenden"),
        ("eager", "Akt Ion Plan, frei Tag, Grund Rechte, Folgen den"),
        ("frequency", "Aktionsplan, frei Tag, Grund Rechte, Folgen den"),
        ("parallel", "Aktion Plan, Freitag, Grund Rechte, Folgen den"),
        ("parallel-pos", "Aktion Plan, Freitag, Grund Rechte, folgenden"),
    ],
)
def test_each_method_fixes_a_mistake_of_the_one_before(method, expected):
    tagged = ("den", "vor") if method == "parallel-pos" else ()
    splitter = train(method, function_words=tagged, **AS_IN_THE_PAPER)
    words = ("Aktionsplan", "Freitag", "Grundrechte", "folgenden")
    assert ", ".join(parts(splitter, word) for word in words) == expected
    whole = method in ("raw", "parallel-pos")
    assert parts(splitter, "Voraussetzung") == ("Voraussetzung" if whole else "vor Aussetzung")


def test_grundrechte_needs_the_second_lexicon():
    splitter = train("parallel", second_lexicon="none", **AS_IN_THE_PAPER)
    assert parts(splitter, "Grundrechte") == "Grundrechte"
    assert parts(splitter, "Aktionsplan") == "Aktion Plan"


def test_a_link_goes_to_the_part_that_explains_it():
    mapped = map_lexicon(LEXICON, {"grundrechte": Split(("grund", "rechte"), (5,))})
    translations = join_lexicons([mapped], 0.01)
    assert translations["grund"] == {"reason", "basic"}
    assert join_lexicons([mapped], 0.6)["rechte"] == {"rights"}
    assert "grundrechte" not in translations


def test_the_defaults_get_the_examples_right_without_tags():
    splitter = train("parallel", pairs=PAIRS * 3)
    text = "Aktionsplan Freitag Grundrechte folgenden Voraussetzung Schweigeminute Freitagabend"
    assert [parts(splitter, word) for word in text.split()] == [
        *("Aktion Plan", "Freitag", "Grund Rechte", "folgenden", "Voraussetzung"),
        *("Schweigen Minute", "Freitag Abend"),
    ]


@pytest.mark.parametrize(
    ("supporting", "others", "expected"),
    [(0, 2, "frei Tag"), (0, 3, "Freitag"), (1, 3, "Freitag"), (2, 4, "frei Tag")],
)
def test_how_much_evidence_decides(supporting, others, expected):
    pairs = [("Freitag", "a free day")] * supporting + [("Freitag", "Friday")] * others
    assert parts(train("parallel", pairs=pairs), "Freitag") == expected


def test_a_target_word_is_evidence_for_one_part_only():
    translations = {"a": frozenset("xy"), "b": frozenset("x")}
    evidence = Evidence({"ab": [(0, ("a", "b"))]}, translations)
    assert evidence.choose("ab", {"x"}) == WHOLE
    assert evidence.choose("ab", {"x", "y"}) == 0


@pytest.mark.parametrize(
    ("language", "word", "expected"),
    [
        ("de", "Hilfsprogramm", "Hilfe Programm"),
        ("de", "Bundesland", "Bund Land"),
        ("de-AT", "Schulbus", "Schule Bus"),
        ("nl", "stadsbestuur", "stad bestuur"),
        ("nl", "boekenkast", "boek kast"),
        ("sv", "kyrkogård", "kyrka gård"),
        ("sv", "nattåg", "natt tåg"),
        ("fi", "kirjakauppa", "kirja kauppa"),
    ],
)
def test_fillers_and_dropped_letters_of_each_language(language, word, expected):
    splitter = train("frequency", dict.fromkeys(expected.split(), 9), language)
    assert parts(splitter, word) == expected


def test_fillers_can_be_set():
    counts = {"vesi": 9, "pullo": 9}
    assert parts(train("frequency", counts, "fi"), "vesinpullo") == "vesinpullo"
    assert parts(train("frequency", counts, "fi", fillers="n"), "vesinpullo") == "vesi pullo"


@pytest.mark.parametrize("code", known_languages())
def test_word_lists_are_in_lower_case(code):
    language = load_compounding_rules(code)
    words = [
        *language.barred_modifiers,
        *language.barred_heads,
        *language.fillers,
        *language.dropped,
    ]
    assert words
    assert all(word == word.lower() for word in words)


RARE_WORDS = "Wasser Industrie Stahl Kraft Glas Auto Tunnel Regierung Dienst Verb Ringe"
RARE_COMPOUNDS = "Wasserkraft Wasserglas Wasserdienst Stahlindustrie Glasindustrie Autoindustrie"
CHANCE = "verbinden verbieten verbessern verbrauchen verbreiten verbleiben verbergen verbuchen"


@pytest.mark.parametrize(
    ("word", "expected"),
    [
        ("Wasserkocher", "Wasser Kocher"),
        ("Kakaoindustrie", "Kakao Industrie"),
        ("Stahlkocher", "Stahlkocher"),
        ("Autotunnels", "Auto Tunnels"),
        ("Wasserglases", "Wasser Glases"),
        ("Entrümpelungsdienst", "Entrümpelung Dienst"),
        ("Obama-Regierung", "Obama Regierung"),
        ("E-Auto", "E-Auto"),
        ("wasserhaft", "wasserhaft"),
        ("verbringe", "verbringe"),
    ],
)
def test_rare_words_are_judged_by_the_productivity_of_their_parts(word, expected):
    counts = dict.fromkeys(RARE_WORDS.split(), 9)
    counts |= dict.fromkeys(f"{RARE_COMPOUNDS} {CHANCE}".split(), 1)
    assert parts(train("parallel", counts, pairs=()), word) == expected
    plain = "Verb Ringe" if word == "verbringe" else word
    assert parts(train("parallel", counts, pairs=(), guess=False), word) == plain


@pytest.mark.parametrize("method", ["eager", "frequency", "parallel"])
def test_a_long_word_does_not_blow_up(method):
    """A word of 200 letters has over 10**30 options, of which few are kept."""
    splitter = train(method, {"a" * size: 20 - size for size in range(3, 12)}, pairs=())
    assert len(splitter.finder.options("a" * 200)) < 200
    assert "".join(splitter.split_token("a" * 200)) == "a" * 200
    assert len(splitter.split_token("a" * 200)) > 1
    assert splitter.split_token("a" * 100_000) == ["a" * 100_000]


def test_guessing_terminates_on_a_long_word():
    counts = dict.fromkeys(f"{RARE_WORDS} {RARE_COMPOUNDS}".split(), 9)
    split = train("parallel", counts, pairs=()).split_token("wasser" * 80 + "kocher")
    assert split == ["Wasser"] * 80 + ["kocher"]


def all_options(word, counts, fillers):
    """Enumerate all splitting options, as Koehn does."""
    if word in counts:
        yield (word,)
    for end in range(3, len(word)):
        for filler in ("", *fillers):
            if word[:end] in counts and word.startswith(filler, end):
                for rest in all_options(word[end + len(filler) :], counts, fillers):
                    yield word[:end], *rest


@given(
    st.dictionaries(st.text("as", min_size=3, max_size=5), st.integers(1, 50), min_size=6),
    st.data(),
)
def test_the_best_options_are_those_of_an_exhaustive_search(counts, data):
    word = "".join(data.draw(st.lists(st.sampled_from(sorted(counts)), min_size=2, max_size=4)))
    options = OptionFinder(counts, CompoundingRules(fillers=("s", "as"))).options(word)
    means = {
        option: pl.Series([counts[part] for part in option]).product() ** (1 / len(option))
        for option in all_options(word, counts, ("s", "as"))
        if len(option) > 1
    }
    assert {option.parts for option in options} <= means.keys()
    assert options[0].frequency == pytest.approx(max(means.values()))
    biggest, (size, mean) = (
        min(options, key=by_part_count),
        max((len(k), v) for k, v in means.items()),
    )
    assert (len(biggest.parts), biggest.frequency) == (size, pytest.approx(mean))


@given(st.lists(st.sampled_from([*COUNTS, "s", "-", "İ", "ß", "7", "ungs", "\u0301"]), min_size=1))
def test_any_token_gives_tokens(pieces):
    tokens = DEFAULT.split_token("".join(pieces))
    assert tokens
    assert all(part and " " not in part for part in tokens)


def test_the_stored_knowledge_gives_the_same_splitter():
    rows = pa.Table.from_pylist(knowledge.knowledge_rows(DEFAULT))
    assert replace(DEFAULT, knowledge=knowledge.read_knowledge(rows)) == DEFAULT


DEFAULT = train("parallel", pairs=PAIRS * 3)
