import csv
import json
import math
import shutil
from collections import Counter
from xml.etree import ElementTree

import polars as pl
import pytest

import phrasemill
from phrasemill.loaders.nppp import load_detector
from phrasemill.stages.nppp import pairs as stage
from phrasemill.syntax.columns import read_trees
from phrasemill.workspace import Workspace
from phrasemill.workspace.tables.nppp import NPPP
from phrasemill.workspace.tables.parses import SOURCE_PARSES

SIDES = ("source", "target")
FROM_NPPP = {"glossary.method": "nppp"}


@pytest.fixture(scope="module")
def work(sample_workspace, examples, tmp_path_factory):
    path = shutil.copytree(sample_workspace, tmp_path_factory.mktemp("nppp") / "work")
    phrasemill.build(
        path,
        *("nppp", "glossary", "phrases"),
        source_parser=examples / "train.de.conllu.gz",
        target_parser=examples / "train.en.conllu.gz",
        settings={"nppp.exception_count": 1, "phrases.syntactic_weight": 3} | FROM_NPPP,
    )
    return path


def table(work, name):
    return pl.read_parquet(work / name)


def test_the_pairs_are_spans_of_the_aligned_sentences(work):
    pairs = table(work, "nppp")
    assert pairs.equals(pairs.sort("id", "source_start"))
    assert ("der Bus", "the bus") in pairs.select(SIDES).rows()
    for row in pairs.join(table(work, "alignments"), on="id").iter_rows(named=True):
        for side in SIDES:
            tokens = row[f"{side}_right"].split(" ")[row[f"{side}_start"] : row[f"{side}_end"]]
            assert row[side] == " ".join(tokens)


def test_the_last_row_of_the_analysis_matches_the_tables(work, cli):
    unpaired = table(work, "nppp_unpaired")
    assert unpaired.equals(unpaired.sort("id", "side", "start"))
    counters = Workspace(work).require(NPPP).counters
    for side, name in zip(SIDES, ("source", "en"), strict=True):
        printed = cli("analyze", "nppp", work, "--json", "--side", name).out
        first, *_, last = rows = list(map(json.loads, printed.splitlines()))
        assert (len(rows), first["step"]) == (7, "no cleaning")
        assert first["aligned"] < last["aligned"] == len(table(work, "nppp"))
        for kind, count in unpaired.filter(side=side)["class"].value_counts().rows():
            assert last[kind] == count == counters[f"{side}_{kind}"]
    assert "+ strip punctuation" in cli("analyze", "nppp", work, "--limit", 10).out


def test_exceptions_are_the_phrases_that_are_mostly_unaligned(work):
    pairs, unpaired = table(work, "nppp"), table(work, "nppp_unpaired")
    seen = Counter(unpaired.select("side", "phrase").rows())
    seen.update((side, phrase) for side in SIDES for phrase in pairs[side])
    unaligned = unpaired.filter(pl.col("class") == "unaligned")
    lost = Counter(unaligned.select("side", "phrase").rows())
    ways = Counter(unaligned.select("side", "phrase", "linked").rows())
    expected = sorted((*key, seen[key], n) for key, n in lost.items() if n / seen[key] >= 0.6)
    found = table(work, "nppp_exceptions").rows()
    assert [row[:4] for row in found] == expected != []
    assert all(ways[side, phrase, words] == count for side, phrase, _, _, words, count in found)


def test_the_loaded_detector_uses_the_cleaning_steps_of_the_table(work):
    trees = read_trees(Workspace(work).read(SOURCE_PARSES), "source")
    spans = zip(
        table(work, "corpus")["id"], load_detector(Workspace(work)).spans(trees), strict=True
    )
    detected = {(pair, *span) for pair, found in spans for span in found}
    stored = set(table(work, "nppp").select("id", "source_start", "source_end").rows())
    assert len(stored & detected) > 0.7 * len(stored)  # the others were broken up or joined


def test_a_phrase_is_looked_up_from_either_side(work, cli):
    count = len(table(work, "nppp").filter(source="der Bus", target="the bus"))
    for phrase, side in (("Der Bus", "de"), ("the bus", "en")):
        rows = phrasemill.Query(work).nppp(phrase, side=side)
        assert ("der Bus", "the bus", "aligned", count) in [row[:4] for row in rows.rows()]
        assert rows["share"].sum() == pytest.approx(1)
    assert "the bus" in cli("query", work, "nppp", "der Bus").out
    assert phrasemill.Query(work).nppp("kein Wort davon").is_empty()


def test_the_glossary_is_ranked_by_the_log_likelihood_ratio(work):
    from scipy.stats import chi2_contingency

    terms = table(work, "glossary")
    assert terms["score"].is_sorted(descending=True)
    assert ("Bus", "bus") in terms.select(SIDES).rows()
    assert not terms["source"].str.contains("^(der|die|das|ein|mit) ").any()
    assert not terms["target"].str.contains("^(the|a|an|of|in) ").any()
    total = json.loads((work / "_manifests/glossary.json").read_text())["counters"]["occurrences"]
    for row in terms.head(20).iter_rows(named=True):
        both, source, target = row["count"], row["source_count"], row["target_count"]
        cells = [[both, source - both], [target - both, total - source - target + both]]
        expected = chi2_contingency(cells, correction=False, lambda_="log-likelihood").statistic
        assert math.isclose(row["score"], expected, abs_tol=1e-5)
        assert row["p_target_given_source"] == both / source
        assert row["p_source_given_target"] == both / target
        assert all(row[side].lower() in row[f"{side}_example"].lower() for side in SIDES)


def test_every_export_has_all_terms_in_order(work, cli, tmp_path):
    terms = table(work, "glossary").select(SIDES).rows()
    for name, dialect in (("terms.csv", "excel"), ("terms.tsv", "excel-tab"), ("terms.tbx", None)):
        assert cli("export", work, "glossary", "-o", tmp_path / name).status == 0
        if dialect:
            with open(tmp_path / name, encoding="utf-8-sig", newline="") as file:
                rows = [(r["source"], r["target"]) for r in csv.DictReader(file, dialect=dialect)]
        else:
            entries = ElementTree.parse(tmp_path / name).iter("termEntry")
            rows = [tuple(term.text for term in entry.iter("term")) for entry in entries]
        assert rows == terms
    assert "der Bus\tthe bus\n" in cli("export", work, "nppp").out


def test_syntactic_phrases_count_more(work, sample_workspace):
    plain, weighted = table(sample_workspace, "phrases"), table(work, "phrases")
    assert plain.select(SIDES).equals(weighted.select(SIDES))
    factors = plain.with_columns(factor=weighted["count"] / plain["count"])
    assert (factors["factor"].min(), factors["factor"].max()) == (1, 3)
    assert factors.filter(source="der Bus", target="the bus")["factor"].item() > 2
    assert (factors["factor"] == 1).mean() > 0.5


def test_blocks_and_partitions_change_no_row(work, tmp_path, monkeypatch):
    copy = shutil.copytree(work, tmp_path / "work")
    shutil.rmtree(copy / "nppp")
    monkeypatch.setattr(stage, "BLOCK_ROWS", 70)
    phrasemill.build(copy, "nppp", settings={"spark.partitions": 3})
    assert len(list((copy / "nppp").iterdir())) == 3
    for name in ("nppp", "nppp_unpaired", "nppp_exceptions"):
        assert table(copy, name).equals(table(work, name))


def test_one_parsed_side_is_enough_for_a_glossary(work, tmp_path):
    copy = shutil.copytree(work, tmp_path / "work")
    phrasemill.build(copy, "glossary", settings={"parsing.source_parser": None})
    best = set(table(copy, "glossary").head(50).select(SIDES).rows())
    assert len(best & set(table(work, "glossary").select(SIDES).rows())) >= 40


def test_without_a_parser_the_message_names_the_option(sample_copy, cli):
    for arguments in (("build", sample_copy, "nppp"), ("analyze", "nppp", sample_copy)):
        status, _, message = cli(*arguments)
        assert status == 2
        assert "--source-parser" in message
