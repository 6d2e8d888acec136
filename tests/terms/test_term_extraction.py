"""The steps on plain data. The sentences are model-written, and their links are given."""

import pyarrow as pa
import pytest

from phrasemill.terms.extraction import Limits, OneBlock, extract_terms, in_order
from phrasemill.terms.language import term_language
from phrasemill.terms.sentences import read_block
from phrasemill.terms.splitting import split_compound


def glossary(lines, languages=("en", "de"), tags=None, probabilities=None, **limits):
    """Each line is `source | target | links`, tokenised. `~` glues two tokens together."""
    sources, targets, links = zip(*(line.split(" | ") for line in lines), strict=True)
    columns = {"links": [[int(n) for n in text.replace("-", " ").split()] for text in links]}
    for side, texts in (("source", sources), ("target", targets)):
        columns[f"{side}_text"] = [text.replace("~", "") for text in texts]
        columns[f"{side}_cased"] = [text.replace("~", " ") for text in texts]
    if probabilities:
        columns["probabilities"] = probabilities
    if tags:
        columns["source_pos"] = [text and text.split() for text in tags]
        blank = [text and [""] * len(text.split()) for text in tags]
        columns["source_labels"] = columns["source_lemmas"] = blank
    block = OneBlock(read_block(pa.table(columns), languages))
    pairs, _ = extract_terms(block, tuple(map(term_language, languages)), Limits(**limits))
    return in_order(pairs.collect()).to_dicts()


def first(rows):
    return {row["source"]: row["target"] for row in rows if row["preference"] == 1}


def entry(rows, source):
    return next(row for row in rows if row["source"] == source)


def test_inflected_forms_are_one_entry_in_dictionary_form():
    rows = glossary(
        [
            "Delete the transactions | Die Buchungen löschen | 0-2 1-0 2-1",
            "This transaction is open | Diese Buchung ist offen | 0-0 1-1 2-2 3-3",
            "Transactions | Buchungen | 0-0",
            "the wear of the brake lining | der Verschleiß des Bremsbelags | 0-0 1-1 3-2 4-3 5-3",
        ]
    )
    row = entry(rows, "transaction")
    assert (row["target"], row["count"], row["part_of_speech"]) == ("Buchung", 3, "noun")
    assert (row["source_variants"], row["target_variants"]) == (["transactions"], ["Buchungen"])
    assert "transactions" not in first(rows)
    assert first(rows)["brake lining"] == "Bremsbelag"


@pytest.mark.parametrize(
    ("line", "languages", "source", "target"),
    [
        (
            "in the European Union | in der Europäischen Union | 0-0 1-1 2-2 3-3",
            ("en", "de"),
            "European Union",
            "Europäische Union",
        ),
        (
            "for the current price | für den aktuellen Preis | 0-0 1-1 2-2 3-3",
            ("en", "de"),
            "current price",
            "aktueller Preis",
        ),
        (
            "für das übergeordnete Konto | for the parent account | 0-0 1-1 2-2 3-3",
            ("de", "en"),
            "übergeordnetes Konto",
            "parent account",
        ),
        (
            "the viral infections | les infections virales | 0-0 1-2 2-1",
            ("en", "fr"),
            "viral infection",
            "infection virale",
        ),
        (
            "the incubation period | la période d'~incubation | 0-0 1-3 2-1",
            ("en", "fr"),
            "incubation period",
            "période d'incubation",
        ),
        ("of the data | der Daten | 1-0 2-1", ("en", "de"), "data", "Daten"),
        ("in the column | in der Spalte | 0-0 1-1 2-2", ("en", "de"), "column", "Spalte"),
        ("of the valve | клапана | 2-0", ("en", "ru"), "valve", "клапан"),
        (
            "of the brake fluid | тормозной жидкости | 2-0 3-1",
            ("en", "ru"),
            "brake fluid",
            "тормозная жидкость",
        ),
        (
            "in the file lists | в списках файлов | 0-0 2-2 3-1",
            ("en", "ru"),
            "file list",
            "список файлов",
        ),
        ("of the main menu | головного меню | 2-0 3-1", ("en", "uk"), "main menu", "головне меню"),
        (
            "of the bank account | konta bankowego | 2-1 3-0",
            ("en", "pl"),
            "bank account",
            "konto bankowe",
        ),
        (
            "of the credit card | kreditní karty | 2-0 3-1",
            ("en", "cs"),
            "credit card",
            "kreditní karta",
        ),
        (
            "the medical visits | le visite mediche | 0-0 1-2 2-1",
            ("en", "it"),
            "medical visit",
            "visita medica",
        ),
        ("the scientists | 과학자들은 | 1-0", ("en", "ko"), "scientist", "과학자"),
        ("the cat | 고양이 | 1-0", ("en", "ko"), "cat", "고양이"),
        ("the animals | الحيوانات | 1-0", ("en", "ar"), "animal", "حيوان"),
        ("the behavior | davranışı | 1-0", ("en", "tr"), "behavior", "davranış"),
        ("to Izmir | sonra İzmir'e | 1-1", ("en", "tr"), "Izmir", "İzmir"),
        ("in the NPWS | 在 NPWS 中 | 0-0 2-1", ("en", "zh"), "NPWS", "NPWS"),
        (
            "of the master data | der Stammdaten | 1-0 2-1 3-1",
            ("en", "de"),
            "master data",
            "Stammdaten",
        ),
        ("Cancel | Abbrechen | 0-0", ("en", "de"), "cancel", "abbrechen"),
        ("_Account | &~Konto | 0-1", ("en", "de"), "account", "Konto"),
        ("E&xport | E&xport | 0-0", ("en", "de"), "export", "Export"),
        ("the hot spring | 温泉 | 1-0 2-0", ("en", "ja"), "hot spring", "温泉"),
        ("Select it . | Wählen Sie es aus . | 0-0 1-2 2-4", ("en", "de"), "select", "auswählen"),
    ],
)
def test_phrases_stay_grammatical(line, languages, source, target):
    assert first(glossary([line] * 2, languages))[source] == target


@pytest.mark.parametrize(
    ("found", "expected"),
    [("Hinweisen", "Hinweise"), ("Filtern", "Filter"), ("Aufwendungen", "Aufwendungen")],
)
def test_a_usual_plural_stays_and_is_put_into_the_nominative(found, expected):
    rows = glossary([f"with the guidelines | mit den {found} | 0-0 1-1 2-2"] * 2)
    assert first(rows) == {"guidelines": expected}


def test_a_german_noun_keeps_its_capital_though_the_memory_once_lacks_it():
    lines = ["the information | die Informationen | 0-0 1-1"] * 4
    lines += ["the information | die information | 0-0 1-1"]
    assert first(glossary(lines)) == {"information": "Information"}


def test_the_corpus_groups_the_forms_that_the_dictionary_does_not_know():
    lines = ["a split | ein Buchungsteil | 0-0 1-1", "the splits | die Buchungsteile | 0-0 1-1"]
    (row,) = glossary(lines)
    assert (row["target"], row["target_variants"]) == ("Buchungsteil", ["Buchungsteile"])


def test_all_occurrences_outvote_a_link_that_drags_in_a_verb():
    rows = glossary(
        [
            "Use an air tool | Ein Luftwerkzeug verwenden | 1-0 2-1 3-2",
            "Clean the air tool | Das Luftwerkzeug reinigen | 0-2 1-0 2-1 3-1",
            "The air tool is heavy | Das Luftwerkzeug ist schwer | 0-0 1-1 3-2 4-3",
        ]
    )
    row = entry(rows, "air tool")
    assert (row["target"], row["alternatives"]) == ("Luftwerkzeug", [])


def test_a_compound_pairs_with_all_of_its_phrase_and_its_parts_with_the_words():
    rows = glossary(
        [
            "Check the brake fluid | Die Bremsflüssigkeit prüfen | 0-2 1-0 2-1",
            "The brake fluid is old | Die Bremsflüssigkeit ist alt | 0-0 1-1 3-2 4-3",
            "Open the table view | Die Tabellenansicht öffnen | 0-2 1-0 2-1",
        ]
    )
    assert first(rows)["brake fluid"] == "Bremsflüssigkeit"
    assert first(rows)["brake"] == "Bremse"
    assert first(rows)["table"] == "Tabelle"


def test_a_translation_is_not_cut_where_it_always_goes_on():
    line = "the dashboard | le tableau de bord | 0-0 1-3"
    assert first(glossary([line] * 4, ("en", "fr")))["dashboard"] == "tableau de bord"


def test_an_unsure_link_gives_less_confidence():
    lines = ["the valve | das Ventil | 0-0 1-1", "the gasket | die Dichtung | 0-0 1-1"]
    rows = glossary(lines, probabilities=[[1, 0.6], None])
    assert entry(rows, "valve")["confidence"] < entry(rows, "gasket")["confidence"]


def test_a_wrong_or_missing_tree_loses_no_term():
    lines = ["the gear oil | das Getriebeöl | 0-0 1-1 2-1"] * 4
    tags = ["DET NOUN NOUN", "DET NOUN NOUN", "DET VERB NOUN", None]
    assert entry(glossary(lines, tags=tags), "gear oil")["count"] == 4


def test_terms_lead_and_common_words_months_and_placeholders_do_not():
    rows = glossary(
        ["the people | die Leute | 0-0 1-1", "in March | im März | 0-0 1-1"] * 6
        + ["the %~s file | die %~s Datei | 0-0 1-1 2-2 3-3", "a {name} | ein {name} | 0-0 1-1"] * 6
        + ["the two | die zwei | 0-0 1-1", "the 10mm | die 10mm | 0-0 1-1"] * 6
        + ["the camshaft | die Nockenwelle | 0-0 1-1"] * 4
        + ["and so it is | und so ist es | 0-0 1-1 2-3 3-2"] * 2000
    )
    order = [row["source"] for row in rows]
    assert order.index("camshaft") < min(order.index("people"), order.index("March"))
    assert not {"two", "10mm"} & set(order[: order.index("camshaft")])
    assert not {"s", "s file", "{name}", "name"} & set(order)
    assert [row["relevance"] for row in rows] == sorted(
        (r["relevance"] for r in rows), reverse=True
    )


def test_names_and_what_stays_untranslated_are_marked():
    lines = [
        "in China | en Chine | 0-0 1-1",
        "of the United States | des États-Unis | 0-0 2-1 3-1",
        "with GnuCash | avec GnuCash | 0-0 1-1",
        "the budget | le budget | 0-0 1-1",
    ]
    kinds = {row["source"]: row["kind"] for row in glossary(lines * 2, ("en", "fr"))}
    assert kinds["China"] == kinds["United States"] == "name"
    assert (kinds["GnuCash"], kinds["budget"]) == ("do_not_translate", "term")


def test_other_translations_are_listed_with_less_confidence():
    lines = ["the invoice | die Rechnung | 0-0 1-1"] * 5 + [
        "an invoice | eine Faktura | 0-0 1-1"
    ] * 2
    best, other = glossary(lines)
    assert best["alternatives"] == [{"target": "Faktura", "count": 2}]
    assert (other["preference"], other["alternatives"]) == (2, [{"target": "Rechnung", "count": 5}])
    assert 1 > best["confidence"] > other["confidence"] > 0
    (only,) = glossary(lines, min_count=3)
    assert (only["p_target_given_source"], only["alternatives"]) == (5 / 7, [])


@pytest.mark.parametrize("line", ["1 2 | 3 . | 0-0", "the | der | 0-0", "valve | . | 0-0"])
def test_a_corpus_without_terms_gives_no_rows(line):
    assert glossary([line]) == []


def test_a_language_that_nothing_is_known_of_still_gives_terms():
    assert first(glossary(["the valve | vlorp | 1-0"] * 2, ("en", "und"))) == {"valve": "vlorp"}


@pytest.mark.parametrize(
    ("word", "parts"),
    [
        ("Bremsflüssigkeit", ("Bremse", "Flüssigkeit")),
        ("Auftragsposition", ("Auftrag", "Position")),
        ("Datenmodell", ("Daten", "Modell")),
        ("SQL-Skript", ("SQL", "Skript")),
        ("Rechnung", None),
    ],
)
def test_compounds_split_into_dictionary_forms(word, parts):
    german = term_language("de")
    assert split_compound(word, german, german.frequencies()) == parts
