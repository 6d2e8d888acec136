import csv
import json
import math
import shutil
import tempfile
import zipfile
from pathlib import Path
from xml.etree import ElementTree

import polars as pl
import pytest

import phrasemill
from phrasemill.stages.glossary import table as stage
from phrasemill.workspace import Workspace
from phrasemill.workspace.tables.glossary import GLOSSARY

SIDES = ("source", "target")
RELEASED = Path(__file__).parents[1] / "workspace/format_1"


@pytest.fixture(scope="module")
def work(sample_workspace, tmp_path_factory):
    path = shutil.copytree(sample_workspace, tmp_path_factory.mktemp("terms") / "work")
    phrasemill.build(path, "glossary", settings={"glossary.auto_parser": False})
    return path


def terms_of(work):
    return pl.read_parquet(work / "glossary")


def test_the_sample_gives_its_terms_with_and_without_trees(work, examples, tmp_path):
    expected = {("Rathaus", "town hall"), ("Haltestelle", "stop"), ("Bahnhof", "station")}
    copy = shutil.copytree(work, tmp_path / "work")
    phrasemill.build(copy, "glossary", target_parser=examples / "train.en.conllu.gz")
    for terms in map(terms_of, (work, copy)):
        assert expected <= set(terms.filter(preference=1).head(100).select(SIDES).rows())
        assert terms["relevance"].is_sorted(descending=True)
        assert not terms["source"].str.contains("^(der|die|das|ein|mit) ").any()


def test_the_counts_keep_their_meaning(work):
    from scipy.stats import chi2_contingency

    total = Workspace(work).require(GLOSSARY).counters["occurrences"]
    corpus = pl.read_parquet(work / "corpus")
    for row in terms_of(work).head(20).iter_rows(named=True):
        both, source, target = row["count"], row["source_count"], row["target_count"]
        cells = [[both, source - both], [target - both, total - source - target + both]]
        expected = chi2_contingency(cells, correction=False, lambda_="log-likelihood").statistic
        assert math.isclose(row["score"], expected, abs_tol=1e-5)
        assert row["p_target_given_source"] == both / source
        assert row["p_source_given_target"] == both / target
        assert corpus.filter(id=row["example_id"])["source_text"].item() == row["source_example"]
        for side in SIDES:
            forms = (row[side], *row[f"{side}_variants"])
            assert any(form.lower()[:-1] in row[f"{side}_example"].lower() for form in forms)


def test_spark_gives_the_rows_of_the_driver(work, tmp_path, monkeypatch):
    copy = shutil.copytree(work, tmp_path / "work")
    shutil.rmtree(copy / "glossary")
    monkeypatch.setattr(stage, "BLOCK_ROWS", 170)
    phrasemill.build(copy, "glossary", settings={"spark.partitions": 3})
    assert len(list((copy / "glossary").iterdir())) == 3
    assert terms_of(copy).equals(terms_of(work))


def test_every_export_has_the_terms_in_order(work, cli, tmp_path):
    terms = terms_of(work)

    def exported(name, *options):
        assert cli("export", work, "glossary", "-o", tmp_path / name, *options).status == 0
        return tmp_path / name

    with open(exported("terms.csv"), encoding="utf-8-sig", newline="") as file:
        rows = list(csv.DictReader(file))
    assert [(row["source"], row["target"]) for row in rows] == terms.select(SIDES).rows()
    assert [row["source_variants"] for row in rows] == list(
        terms["source_variants"].list.join("; ")
    )

    space = "{urn:iso:std:iso:30042:ed-2}"
    entries = ElementTree.parse(exported("terms.tbx", "--format", "tbx3")).iter(
        f"{space}conceptEntry"
    )
    path = f"{space}langSec/{space}termSec/{space}term"
    assert [tuple(t.text for t in e.findall(path)) for e in entries] == terms.select(SIDES).rows()

    sheet = zipfile.ZipFile(exported("terms.xlsx")).read("xl/worksheets/sheet1.xml")
    cells = [
        tuple(cell.findtext("{*}is/{*}t") for cell in row[:2])
        for row in ElementTree.fromstring(sheet).findall(".//{*}row")
    ]
    assert cells == [SIDES, *terms.select(SIDES).rows()]

    lines = exported("terms.tsv", "--format", "two-column").read_text("utf-8").splitlines()
    firsts = terms.filter(pl.col("source").str.to_lowercase().is_first_distinct())
    assert [tuple(line.split("\t")) for line in lines] == firsts.select(SIDES).rows()
    assert len(firsts) < len(terms)


def test_one_command_goes_from_a_memory_to_a_termbase(work, examples, cli, tmp_path, monkeypatch):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    status, printed, _ = cli("glossary", examples / "train.tmx", "--no-parser")
    assert (status, printed) == (0, cli("export", work, "glossary").out)
    assert list(tmp_path.iterdir()) == []


def test_a_named_workspace_is_kept_and_reused(work, cli, tmp_path):
    copy = shutil.copytree(work, tmp_path / "work")
    arguments = ("--workspace", copy, "--set", "glossary.min_count=20", "-o", tmp_path / "t.tbx")
    status, _, progress = cli("glossary", *arguments)
    assert status == 0 and "alignments" not in progress
    assert len(ElementTree.parse(tmp_path / "t.tbx").findall(".//termEntry")) == len(terms_of(copy))
    assert terms_of(copy)["count"].min() >= 20


def test_mistakes_are_reported_before_any_work(examples, cli, tmp_path):
    memory = shutil.copy(examples / "train.tmx", tmp_path)
    for arguments, message in (
        ((), "Name a memory"),
        ((tmp_path / "missing.tmx",), "missing.tmx"),
        ((memory, "--format", "xslx"), "xlsx"),
        ((memory, "-o", tmp_path), "is a folder"),
        ((memory, "-o", tmp_path / "terms.xls"), "tells no format"),
        ((memory, "-o", f"{memory}/terms.tsv"), "cannot be written"),
        ((memory, "-o", memory), "would be overwritten"),
        ((memory, "--no-parser", "--source-parser", "auto"), "exclude each other"),
    ):
        status, _, said = cli("glossary", *arguments)
        assert status == 2 and message in said and "building" not in said


def test_a_released_glossary_stays_fresh_and_exports_its_own_columns(cli, tmp_path):
    copy = shutil.copytree(RELEASED, tmp_path / "work")
    assert phrasemill.build(copy, "glossary", dry_run=True) == {}
    header, *rows = cli("export", copy, "glossary").out.splitlines()
    released = terms_of(RELEASED)
    assert (header.split("\t"), len(rows)) == (released.columns, len(released))
    lines = cli("export", copy, "glossary", "--format", "two-column").out.splitlines()
    assert len(lines) == released["source"].str.to_lowercase().n_unique()


def test_a_released_workspace_can_change_to_the_method_terms(spark, tmp_path):
    copy = shutil.copytree(RELEASED, tmp_path / "work")
    assert list(phrasemill.build(copy, "glossary", settings={"glossary.method": "terms"})) == [
        "glossary"
    ]
    assert terms_of(copy)["confidence"].min() >= 0.2


@pytest.fixture(scope="module")
def memory(spark, tmp_path_factory):
    folder = tmp_path_factory.mktemp("memory")
    lines = ["invoice\tRechnung", "the invoice\tdie Rechnung", "the invoices\tdie Rechnungen"]
    lines += ["the customer\tder Kunde", "an invoice\teine Faktura", "invoice\tFaktura"]
    (folder / "memory.tsv").write_text("\n".join(lines), "utf-8")
    (folder / "links").write_text("".join("0-0 1-1\n" if " " in x else "0-0\n" for x in lines))
    phrasemill.build(
        folder / "work",
        "glossary",
        corpus=folder / "memory.tsv",
        links=folder / "links",
        langs=("en", "de"),
        settings={"glossary.auto_parser": False},
    )
    return folder


def test_inconsistent_terms_are_listed_with_a_place_for_each_translation(memory, cli):
    rows = json.loads(cli("analyze", "terms", memory / "work", "--format", "json").out)
    assert [(row["source"], row["target"], row["count"]) for row in rows] == [
        ("invoice", "Rechnung", 3),
        ("invoice", "Faktura", 2),
    ]
    for row in rows:
        assert row["target"] in Path(row["file"]).read_text("utf-8").splitlines()[row["line"] - 1]


def test_the_segments_that_break_a_glossary_are_listed(memory, cli, tmp_path):
    (tmp_path / "terms.tsv").write_text("Invoice\tRechnung\ncustomer\tKunde\n", "utf-8")
    options = ("--glossary", tmp_path / "terms.tsv", "--format", "json")
    rows = json.loads(cli("analyze", "terms", memory / "work", *options).out)
    assert [
        (Path(row["file"]).name, row["line"], row["expected"], row["target"]) for row in rows
    ] == [
        ("memory.tsv", 5, "Rechnung", "eine Faktura"),
        ("memory.tsv", 6, "Rechnung", "Faktura"),
    ]
