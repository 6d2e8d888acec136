"""What the user typed comes back: through the sample's system, and through a small memory."""

import json
import shutil
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import phrasemill

MEMORY = [
    ("Delete %s", "Supprimer %s"),
    ("Open {file}", "Ouvrir {file}"),
    ("Delete the file?", "Supprimer le fichier\u00a0?"),
    ("Open the folder?", "Ouvrir le dossier\u00a0?"),
    ("the file", "le fichier"),
    ("the folder", "le dossier"),
    ("%1$s by %2$s", "%2$s, auteur de %1$s"),
    ("one message", "%d message"),
    ("one", "un"),
    ("message", "message"),
    ('Say "yes"', "Dire «\u00a0oui\u00a0»"),
    ("Save <b>all</b> now", "<b>Tout</b> enregistrer"),
    ("all", "tout"),
    ("Open The Folder", "Ouvrir le dossier"),
]
SPANS = [
    *("%s", "%2$d", "{ $n }", "{Bus}", "<br/>", "https://example.org/Bus?a=1", "a_b@example.org"),
    *("/opt/Bus/plan", "bus_plan", "10:30", "v1.2", "👩‍🔧"),
]
WORDS = [
    *[
        "der",
        "Bus",
        "fährt",
        "heute",
        "zum",
        "Hafen",
        "nicht",
        "die",
        "Fahrkarte",
        "ist",
        "neu",
        "DER",
        "Xylo",
    ],
    ",",
    "?",
]


@pytest.fixture(scope="module")
def translator(sample_workspace):
    return phrasemill.Translator(sample_workspace, threads=1)


@pytest.fixture(scope="module")
def memory(spark, tmp_path_factory):
    folder = tmp_path_factory.mktemp("memory")
    (folder / "m.tsv").write_text("".join(f"{a}\t{b}\n" for a, b in MEMORY * 3), "utf-8")
    phrasemill.build(
        folder / "work",
        corpus=folder / "m.tsv",
        langs=["en", "fr"],
        settings={"text.protect": r"\[\w+\]"},
    )
    return folder / "work"


@pytest.mark.parametrize(
    ("line", "expected"),
    [
        ("Der Bus %(a)s fährt zum Hafen.", "The bus %(a)s goes to the harbour."),
        ("www.example.org/Bus", "www.example.org/Bus"),
        ("Der Bus: 4,20 € oder 7 °C ", "The bus: 4,20 € or 7 °C "),
        ("Der Bus D’Arcy 1\u202f000 «x»", 'The bus D’Arcy 1\u202f000 "x"'),
        ("Der Bus%s und %d/%d", "The bus%s and %d/%d"),
        ("DER BUS FÄHRT ZUM HAFEN %s.", "THE BUS GOES TO THE HARBOUR %s."),
        ("Der Bus Fährt Zum Hafen.", "The Bus Goes to the Harbour."),
        (
            '<p>Der <a href="x y">Bus</a> fährt<i> zum Hafen</i>.</p>',
            '<p>The <a href="x y">bus</a> goes<i> to the harbour</i>.</p>',
        ),
        ("<b></b>", "<b></b>"),
    ],
)
def test_the_sample_keeps_what_was_typed(translator, line, expected):
    assert translator.translate([line]) == [expected]


@settings(max_examples=150)
@given(st.lists(st.sampled_from(WORDS), max_size=8), st.lists(st.sampled_from(SPANS)), st.randoms())
def test_protected_spans_survive_exactly_once_wherever_they_stand(translator, words, spans, random):
    pieces = [*words, *spans[:5], "<b>", "</b>"]
    random.shuffle(pieces)
    for translation in translator.nbest([" ".join(pieces)], 3)[0]:
        for span in {*SPANS, "<b>", "</b>"}:
            assert translation.text.count(span) == pieces.count(span)
        if pieces.index("<b>") < pieces.index("</b>"):
            assert translation.text.index("<b>") < translation.text.index("</b>")
        assert "⟦" not in translation.text + "".join(translation.tokens)


def test_supplied_text_is_written_as_supplied(sample_workspace, tmp_path):
    (tmp_path / "terms.tsv").write_text("Fahrkarte\t“24/7” pass ( A+ )\n", "utf-8")
    translator = phrasemill.Translator(
        sample_workspace, markup=True, glossary=tmp_path / "terms.tsv"
    )
    lines = ["Die Fahrkarte ist neu.", 'Der Bus <x translation="%d?a=1">%s</x>']
    assert translator.translate(lines) == ["The “24/7” pass ( A+ ) is new.", "The bus %d?a=1"]


@pytest.mark.parametrize(
    ("line", "expected"),
    [
        ("Delete {name}", "Supprimer {name}"),
        ("Open [Name]", "Ouvrir [Name]"),
        ("{a} by {b}", "{b}, auteur de {a}"),
        ("Delete the folder?", "Supprimer le dossier\u00a0?"),
        ('Say "yes"', "Dire «\u00a0oui\u00a0»"),
        ("Save <i>all</i> now", "<i>Tout</i> enregistrer"),
        ("Delete The File", "Supprimer le fichier"),
        ("one message", "%d message"),
        ("Delete one message", "Supprimer un message"),
    ],
)
def test_a_memory_teaches_across_placeholders_and_gives_its_typography(memory, line, expected):
    assert phrasemill.Translator(memory).translate([line]) == [expected]


def test_typography_is_counted_when_its_table_was_not_built(memory, tmp_path):
    work = shutil.copytree(memory, tmp_path / "work")
    (work / "_manifests/typography.json").unlink()
    assert phrasemill.Translator(work).translate(['Say "yes"']) == ["Dire «\u00a0oui\u00a0»"]


def test_queries_take_placeholders(memory, cli):
    query = phrasemill.Query(memory)
    assert query.count("%s", side="target")["count"].to_list() == [3]
    assert query.translations("by %d", side="source")["target"][0].startswith("⟦placeholder⟧")
    shown = cli("query", memory, "concordance", "yes", "--side", "source").out
    assert 'Say "«yes»"' in shown
    line = "Open <b>{a b}</b>\n"
    assert cli("query", memory, "tokens", stdin=line).out == "Open <b> {a␣b} </b>\n"
    assert cli("query", memory, "tokens", "--mask", stdin=line).out == "Open ⟦placeholder⟧\n"


def test_offsets_lead_back_to_the_raw_text(memory, cli, tmp_path):
    exported = [json.loads(line) for line in cli("export", memory, "offsets").out.splitlines()]
    assert [(row["source_text"], row["target_text"]) for row in exported] == MEMORY * 3
    (tmp_path / "a.fr").write_text(MEMORY[10][1], "utf-8")
    arguments = ("align", memory, "--source", "-", "--target", tmp_path / "a.fr", "--json")
    aligned = json.loads(cli(*arguments, stdin=MEMORY[10][0]).out)
    for row in (exported[10], aligned):
        assert row["source_offsets"] == [[0, 3], [4, 5], [5, 8], [8, 9]]
        assert row["target_offsets"] == [[0, 4], [5, 6], [7, 10], [11, 12]]
    assert aligned["links"] == exported[10]["links"]


def test_a_released_workspace_keeps_its_tokeniser_until_it_is_set(tmp_path):
    work = shutil.copytree(Path(__file__).parents[1] / "workspace/format_1", tmp_path / "work")
    translator = phrasemill.Translator(work, settings={"subsystem.enabled": False})
    assert translator.translate(["%s 10:30"]) == ["% s 10: 30"]
    with pytest.raises(phrasemill.UserError, match="no such file"):  # its inputs are gone
        phrasemill.build(work, settings={"text.tokenizer": "unicode"}, dry_run=True)


def test_a_bad_pattern_is_refused(tmp_path):
    for pattern, cause in (("(", "not a regular expression"), ("a*", "empty text")):
        with pytest.raises(phrasemill.UserError, match=cause):
            phrasemill.build(tmp_path / "work", settings={"text.protect": [pattern]})
