"""The cleaning and translate views, against what a build and the `Translator` do."""

import shlex
import shutil

import polars as pl
import pytest

import phrasemill
from explorer.small import client_of, get
from phrasemill.explorer.thresholds import RULES
from phrasemill.explorer.translate import _decoded_phrases, _linked_phrases
from phrasemill.translate.translator import Translation
from phrasemill.workspace.filters import FILTER_DECLARATIONS
from phrasemill.workspace.sections.cleaning import CleaningSettings
from phrasemill.workspace.tables.corpus import SCORES


def test_the_pairs_next_to_a_threshold(client):
    answer = get(client, "cleaning/copy", threshold=0.3, limit=2)
    assert [each["pair"]["id"] for each in answer["just_kept"]] == [30, 29]
    assert [each["pair"]["id"] for each in answer["just_removed"]] == [31, 32]
    assert (answer["removed"], answer["newly_removed"], answer["current"]) == (21, 21, 0.8)
    assert answer["command"].endswith(" corpus --set cleaning.max_copy=0.3")
    for score in get(client, "cleaning")["scores"]:
        assert sum(score["histogram"]["counts"]) == score["scored"] == 52
    for route in ("copy?threshold=2", "copy?threshold=nan", "too_long?threshold=2.5"):
        assert client.get(f"/api/cleaning/{route}").status_code in (400, 422)
    off = client.get("/api/cleaning/script").json()
    assert off["command"].endswith("--set cleaning.filters=copy,script")


def test_each_rule_rejects_what_its_filter_rejects(spark):
    from phrasemill.stages.corpus.filters.registry import active_filters

    settings = CleaningSettings(filters=[each.name for each in FILTER_DECLARATIONS])
    filters = [each for each in active_filters(settings) if each.name in RULES]
    assert {each.name for each in FILTER_DECLARATIONS} - RULES.keys() == {"duplicate"}
    values = pl.Series(
        [None, 0, 0.05, 0.1, 0.3, 0.5, 0.7, 0.8, 1, 2.5, 3, 4, 5000, 6000], dtype=pl.Float64
    )
    columns = [column.name for column in SCORES.columns[1:]]
    scores = pl.DataFrame(
        {name: values.sample(300, with_replacement=True, seed=n) for n, name in enumerate(columns)}
    )
    frame = spark.createDataFrame(scores.to_arrow())
    rejected = frame.select(
        *(each.rejects(settings).alias(each.name) for each in filters)
    ).toArrow()
    for each in filters:
        rule = RULES[each.name]
        value, threshold = rule.value, getattr(settings, rule.setting) if rule.setting else 0
        fails = {"below": value < threshold, "above": value > threshold}.get(
            rule.removes, value >= threshold
        )
        expected = [bool(flag) for flag in rejected[each.name].to_pylist()]
        assert scores.select(fails.fill_null(False)).to_series().to_list() == expected, each.name


def test_the_command_removes_what_the_view_said(sample_copy, cli):
    client = client_of(sample_copy)
    before = get(client, "cleaning")["kept"]
    answer = get(client, "cleaning/ratio", threshold=1.25)
    assert cli(*shlex.split(answer["command"])[1:]).status == 0
    kept = pl.read_parquet(sample_copy / "corpus")["id"]
    assert before - len(kept) == answer["newly_removed"] > 0
    assert all(each["pair"]["id"] in kept for each in answer["just_kept"])
    assert not any(each["pair"]["id"] in kept for each in answer["just_removed"])


@pytest.fixture(scope="module")
def system(sample_workspace, tmp_path_factory):
    return shutil.copytree(sample_workspace, tmp_path_factory.mktemp("explorer") / "work")


def test_translating(system):
    client, line = client_of(system), "Wo kann ich eine Fahrkarte kaufen?"
    answer = get(client, "translate", q=line, limit=3)
    best, *others = phrasemill.Translator(system).nbest([line], 4)[0]
    assert answer["translation"] == best.text and not answer["tuned"]
    assert [each["text"] for each in answer["alternatives"]] == [each.text for each in others]
    assert " ".join(each["source"] for each in answer["phrases"]).split() == best.source_tokens
    assert [len(answer["phrases"])] == best.features["PhrasePenalty0"]
    table = pl.read_parquet(system / "phrases")
    for each in answer["phrases"]:
        rows = table.filter(source=each["source"])
        assert each["target"] in rows["target"]
        assert each["options"][0]["probability"] == rows["p_target_given_source"].max()
    tagged = get(client, "translate", q="der <b>Bus</b>")["phrases"]
    assert [each["target"] for each in tagged] == ["the", "<b>", "bus", "</b>"]
    for odd in ("<b>%s</b> <s> * \x00", "a\nb", "\u200b", "Bus " * 250):
        assert client.get("/translate", params={"q": odd}).status_code == 200
    assert client.get("/api/translate?q=+").status_code == 400


def test_phrases_with_gaps_follow_the_links():
    links = [(0, 0), (1, 1), (1, 4), (3, 3), (4, 3)]
    translation = Translation("", [*"ABCDE"], [*"abcde"], links, 0, {}, [(0, 0), (3, 3), (2, 4)])
    assert _decoded_phrases(translation) == []
    phrases = [
        ("".join(source), "".join(target)) for source, target in _linked_phrases(translation)
    ]
    assert phrases == [("a", "A"), ("b", "BC…E"), ("c", ""), ("de", "D")]
