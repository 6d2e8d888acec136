import pytest

import phrasemill
from phrasemill.decoder.sentence import SuppliedOption
from phrasemill.errors import UserError
from phrasemill.formats.glossary_file import GlossaryEntry, read_glossary_entries
from phrasemill.text.pipeline import TextPipeline
from phrasemill.translate.source_sentence import SourceSentence
from phrasemill.translate.supplied_options import SuppliedOptionReader


def read(line, **options):
    supplier = SuppliedOptionReader(
        TextPipeline("de"), TextPipeline("en"), **({"markup": True} | options)
    )
    _, tokens, supplied = supplier.read(line, 7)
    options_as_text = [
        (" ".join(tokens[option.start : option.end]), " ".join(option.tokens), option.probability)
        for option in supplied
    ]
    return " ".join(tokens), options_as_text


HOUSES = [("ein kleines Haus", "a small house", 0.6), ("ein kleines Haus", "a little house", 0.4)]


@pytest.mark.parametrize(
    ("line", "tokens", "supplied"),
    [
        (
            "Er erzielte <NUMBER english='17.55'>17,55</NUMBER> Punkte .",
            "Er erzielte 17,55 Punkte .",
            [("17,55", "17.55", 1)],
        ),
        (
            "Es ist <NPPP english='a small house'>ein kleines Haus</NPPP> .",
            "Es ist ein kleines Haus .",
            [("ein kleines Haus", "a small house", 1)],
        ),
        (
            "Es ist <NPPP english='a small house|a little house' prob='0.6|0.4'> ein kleines "
            "Haus</NPPP> .",
            "Es ist ein kleines Haus .",
            HOUSES,
        ),
        (
            'Es ist <np translation="a small house||a little house" prob="0.6||0.4">ein kleines '
            "Haus</np>.",
            "Es ist ein kleines Haus .",
            HOUSES,
        ),
        ("<n english='a > b &amp; c'>x</n> < 3 &lt;b", "x < 3 < b", [("x", "a > b & c", 1)]),
        ("Bus<n english='stop'>haltestelle</n>", "Bus haltestelle", [("haltestelle", "stop", 1)]),
        ("am 3. <n english='May'>Mai</n>", "am 3. Mai", [("Mai", "May", 1)]),
    ],
)
def test_markup(line, tokens, supplied):
    assert read(line) == (tokens, supplied)


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("ein <n english='a'>Haus", "column 5: <n> is never closed"),
        ("ein Haus</n>", "column 9: </n> closes no open"),
        ("<a english='x'><b english='y'>z</a></b>", "column 32: .*Close <b> first"),
        ("ein <n english=house>Haus</n>", "column 8: expected name='value'"),
        ("ein <n englsh='a'>Haus</n>", "column 5: <n> needs one of"),
        ("<n english='a|b' prob='1'>x</n>", "column 1: <n> has 2 translations and 1 prob"),
        ("<n english='a' prob='nan'>x</n>", "column 1: 'nan' is not a probability"),
        ("<n english='a' english='b'>x</n>", "column 16: english is given twice"),
        ("a <n english='a'> </n>", "column 3: this element holds no words"),
        ("a <wall/> b", "column 3: <wall/> holds no words"),
        ("<a english='x'>y <b english='y'>z</b></a>", "column 1: this element has another inside"),
    ],
)
def test_bad_markup(line, message):
    with pytest.raises(UserError, match=f"line 7, {message}"):
        read(line)


def test_inclusive_elements_may_nest():
    line = "<a english='x'>y <b english='w'>z</b></a>"
    assert read(line, exclusive=False)[1] == [("z", "w", 1), ("y z", "x", 1)]


def test_terms_match_by_the_case_rules_of_the_language():
    terms = [GlossaryEntry("istasyon", "station", 1.0)]
    reader = SuppliedOptionReader(TextPipeline("tr"), TextPipeline("en"), terms=terms)
    assert [option.start for option in reader.read("İstasyon Istasyon İSTASYON", 1).supplied] == [
        0,
        2,
    ]


def test_the_longest_term_wins_outside_markup():
    entries = {"Haus": "house", "kleines Haus": "cottage", "Essen": "Essen", "essen": "eat"}
    terms = [GlossaryEntry(*entry, 1.0) for entry in entries.items()]
    _, supplied = read("Kleines Haus, kleines <n english='home'>Haus</n> essen HAUS", terms=terms)
    assert [text for _, text, _ in supplied] == ["home", "cottage", "eat", "house"]


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("g.tsv", "Haus\thouse, home\t0.5\n\n"),
        ("g.tsv", "source\ttarget\tcount\tp_target_given_source\nHaus\thouse, home\t7\t0.5\n"),
        ("g.csv", '\ufeffTarget,Source,prob\r\n"house, home",Haus,0.5\r\n'),
        ("g.csv", "Haus;house, home;0,5\n"),
        ("g.txt", '"Haus"\t"house, home"\t"0.5"\n'),
    ],
)
def test_glossary_files(tmp_path, name, text):
    (tmp_path / name).write_text(text)
    assert read_glossary_entries(str(tmp_path / name)) == [
        GlossaryEntry("Haus", "house, home", 0.5)
    ]


def test_a_bad_glossary_line_is_named(tmp_path):
    (tmp_path / "g.tsv").write_text("Haus\thouse\nBus bus\n")
    with pytest.raises(UserError, match="line 2: this is not a glossary entry"):
        read_glossary_entries(str(tmp_path / "g.tsv"))


def test_spans_and_links_follow_the_source_steps():
    words = ["a", "bc", "d", "e"]
    moved = SourceSentence(list("adbce"), original=words, cased=words, origins=[0, 2, 1, 1, 3])
    (split,) = moved.with_supplied(
        [SuppliedOption(1, 3, ["x", "y"], links=[(0, 0), (1, 1)])]
    ).supplied
    assert (split.start, split.end, split.links) == (1, 4, [(0, 1), (1, 0), (2, 0)])
    gathered = moved.with_supplied([SuppliedOption(0, 2, ["x"])])
    assert (gathered.tokens, gathered.exclusive_spans()) == (list("dabce"), [(1, 4)])
    assert not moved.with_supplied([SuppliedOption(0, 2, ["x"], exclusive=False)]).supplied


def test_exclusive_and_inclusive_translation(sample_workspace):
    lines = [
        "Der <n english='Omnibus'>Bus</n> fährt zum Bahnhof.",
        "Der <n english='zeppelin|bus' prob='0.6|0.4'>Bus</n> fährt zum Bahnhof.",
        "Der Bus <n english=''>leider</n> fährt zum Bahnhof.",
    ]
    (plain,) = phrasemill.Translator(sample_workspace).translate(["Der Bus fährt zum Bahnhof."])
    forced, in_context, deleted = phrasemill.Translator(sample_workspace, markup=True).translate(
        lines
    )
    assert "Omnibus" in forced
    assert in_context == deleted == plain
    free = phrasemill.Translator(sample_workspace, markup=True, inclusive=True)
    assert free.translate(lines[:1]) == [plain]


def test_the_command(cli, sample_workspace, tmp_path):
    assert "<" in cli("translate", sample_workspace, stdin="<n english='a'>Bus</n>\n").out
    (tmp_path / "terms").write_text("bahnhof\tRailway Palace\n")
    text = "Der Bus fährt zum Bahnhof.\nDer <n>Bus</n>\n"
    options = "--markup", "--glossary", tmp_path / "terms"
    status, out, err = cli("translate", sample_workspace, *options, stdin=text)
    assert status == 2
    assert out.count("\n") == 1
    assert "Railway Palace" in out
    assert "standard input, line 2, column 5" in err
