"""One system with splitting, built from the sample and its stored parses."""

import json
import shutil

import pytest

import phrasemill
from phrasemill.syntax.treebanks import read_tree_file
from phrasemill.workspace import Workspace
from phrasemill.workspace.tables import table_named


@pytest.fixture(scope="module")
def work(sample_workspace, examples, tmp_path_factory):
    path = shutil.copytree(sample_workspace, tmp_path_factory.mktemp("split") / "work")
    phrasemill.build(
        path,
        source_parser=examples / "train.de.conllu.gz",
        config=examples.parent / "conf/compounds.yaml",
        settings={"compounds.method": "parallel-pos"},
    )
    return path


def rows(work, name):
    return Workspace(work).read(table_named(name)).to_pylist()


def test_the_knowledge_has_its_evidence(work):
    known = {row["word"]: row for row in rows(work, "compounds")}
    ticket = known["Monatskarte"]
    assert (ticket["parts"], ticket["points"]) == ("Monat Karte", [6])
    assert ticket["split_count"] + ticket["whole_count"] == ticket["count"]
    assert ticket["split_count"] > ticket["whole_count"]
    assert not {"Flughafen", "Bahnhof"} & known.keys()


def test_tags_identify_content_words(work):
    shares = {row["word"]: row["content_share"] for row in rows(work, "compound_vocabulary")}
    assert min(shares["Stadt"], shares["neue"], shares["nicht"]) > 0.5
    assert max(shares["den"], shares["mit"]) < 0.5


def test_training_text_is_split_as_new_text_is(work):
    corpus, pairs = rows(work, "corpus"), rows(work, "training_pairs")
    split = phrasemill.split(work, [row["source"] for row in corpus], tokenized=True)
    assert [row["source"].split() for row in pairs] == list(split)
    for old, new in zip(corpus, pairs, strict=True):
        assert len(new["origins"]) == len(new["source"].split()) > max(new["links"][::2], default=0)
        assert set(new["origins"]) == set(range(len(old["source"].split())))
    sources = {row["source"] for row in rows(work, "phrases")}
    assert "Monat Karte" in sources
    assert "Monatskarte" not in sources


def test_unseen_compounds_are_translated_by_their_parts(work, sample_workspace):
    lines = ["Der Hafenbus fährt alle zehn Minuten.", "Die Sommerkarte ist zu teuer."]
    before = phrasemill.Translator(sample_workspace).translate(lines)
    after = phrasemill.Translator(work).translate(lines)
    assert "Hafenbus" in before[0]
    assert {"harbour", "bus"} <= set(after[0].lower().split())
    assert "summer" in after[1].lower()


def test_translation_uses_the_built_tables_and_not_later_settings(work, tmp_path, cli):
    copy = shutil.copytree(work, tmp_path / "work")
    stored = json.loads((copy / "settings.json").read_text())
    stored["settings"]["compounds"] = {"enabled": False, "method": "raw"}
    (copy / "settings.json").write_text(json.dumps(stored))
    assert cli("query", copy, "tokens", stdin="der Hafenbus\n").out == "der Hafen Bus\n"


def test_split_keeps_lines(work, cli):
    text = "Der Stadttunnel, am Flughafen.\r\n\n" + "Hafenbus" * 25
    lines = cli("split", work, stdin=text).out.splitlines()
    assert lines == ["der Stadt Tunnel , am Flughafen .", "", " ".join(["Hafen Bus"] * 25)]
    assert cli("split", work, "--tokenized", stdin="Der Hafenbus x,\n").out == "Der Hafen Bus x,\n"


def test_trees_are_mapped_across(work, tmp_path):
    phrasemill.export(work, "split-conllu", tmp_path / "split.conllu")
    phrasemill.export(work, "conllu", tmp_path / "whole.conllu")
    trees = (read_tree_file(str(tmp_path / f"{name}.conllu")) for name in ("whole", "split"))
    pairs = rows(work, "training_pairs")
    for whole, split, pair in zip(*trees, pairs, strict=True):
        assert " ".join(split.tokens).lower() == pair["source"].lower()
        last = {old: new for new, old in enumerate(pair["origins"])} | {-1: -1}
        assert split.heads == [
            last[whole.heads[old]] if new == last[old] else last[old]
            for new, old in enumerate(pair["origins"])
        ]


def test_query_shows_the_options(work, cli):
    shown = json.loads(cli("query", work, "compound", "Flughafenbus", "--format", "json").out)
    assert (shown[0]["parts"], shown[0]["chosen"]) == ("Flughafen Bus", True)
    assert shown[0]["frequency"] == pytest.approx(
        (shown[0]["counts"][0] * shown[0]["counts"][1]) ** 0.5
    )
    assert [row["chosen"] for row in shown if row["parts"] == "Flughafenbus"] == [False]
    assert phrasemill.Query(work).compound("xyz")["parts"].to_list() == ["xyz"]
    assert cli("query", work, "compound", "two words").status == 2


def test_analyze_scores_the_methods(work, cli, tmp_path):
    gold = tmp_path / "gold"
    gold.write_text("hafenbus ||| # hafen bus\nflughafen ||| # flughafen\nxylofon\txylo fon\n")
    lines = cli("analyze", "compounds", work, "--gold", gold, "--json").out.splitlines()
    scores = {row["method"]: row for row in map(json.loads, lines)}
    assert list(scores) == ["raw", "eager", "frequency", "parallel-pos"]
    assert (scores["raw"]["wrong_not"], scores["raw"]["precision"]) == (2, None)
    assert (scores["parallel-pos"]["precision"], scores["parallel-pos"]["recall"]) == (100, 50)


def test_only_settings_that_affect_the_splits_rebuild_them(work):
    assert not phrasemill.build(work, dry_run=True)
    stale = phrasemill.build(work, settings={"compounds.links": "map"}, dry_run=True)
    assert "training_pairs" in stale
    assert "compounds" not in stale
    assert "compounds" in phrasemill.build(work, settings={"compounds.guess": False}, dry_run=True)


@pytest.mark.parametrize(
    ("setting", "message"),
    [
        ("compounds.method=parallel-pos", "--source-parser"),
        ("compounds.language=tlh", "word lists exist only for"),
        ("compounds.fillers=s s", "compounds.fillers"),
    ],
)
def test_bad_settings_are_refused(sample_copy, cli, setting, message):
    outcome = cli("build", sample_copy, "compounds", "--set", setting)
    assert outcome.status == 2
    assert message in outcome.err


def test_split_names_the_missing_table(sample_workspace, cli):
    outcome = cli("split", sample_workspace, stdin="Hafenbus\n")
    assert outcome.status == 2
    assert f"phrasemill build {sample_workspace} compounds" in outcome.err
