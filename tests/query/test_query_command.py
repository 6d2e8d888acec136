"""`phrasemill query` on the sample system."""

import csv
import io
import json
import shutil
import subprocess
import sys

import duckdb
import kenlm
import polars as pl
import pytest

import phrasemill
from phrasemill.query.typed_text import tokenize
from phrasemill.text.pipeline import TextPipeline
from query.plain import write_corpus


@pytest.fixture(scope="module")
def work(sample_workspace, tmp_path_factory):
    return shutil.copytree(sample_workspace, tmp_path_factory.mktemp("query") / "work")


@pytest.fixture
def ask(cli, work):
    def rows(*arguments, **options):
        outcome = cli("query", work, *arguments, "--format", "json", **options)
        assert outcome.status == 0, outcome.err
        return json.loads(outcome.out)

    return rows


def occurrences(work, side, phrase):
    sentences = pl.read_parquet(work / "corpus")[side]
    return sum(f" {sentence} ".count(f" {phrase} ") for sentence in sentences)


@pytest.mark.parametrize(
    ("typed", "side", "tokens"),
    [
        ("The bus", "target", "the bus"),
        ("Der Bus fa\u0308hrt", "source", "der Bus fährt"),
        ("zum Bahnhof.", "source", "zum Bahnhof ."),
        ("“Old Town”", "target", '" Old Town "'),
    ],
)
def test_a_query_is_prepared_as_the_corpus_was(ask, work, typed, side, tokens):
    count = occurrences(work, side, tokens)
    assert count and ask("count", typed) == [{"ngram": tokens, "count": count}]


def test_tokenized_takes_the_text_as_typed(ask):
    assert ask("count", "The", "bus", "--tokenized") == [{"ngram": "The bus", "count": 0}]


@pytest.mark.parametrize("language", ["de", "en", "fr"])
def test_plain_words_need_no_tokeniser(language):
    pipeline = TextPipeline(language)
    letters = [chr(code) for code in range(0x100) if chr(code).isalnum()]
    for text in (f"a{letter}b-c  {letter} - d-" for letter in letters):
        assert tokenize(text, pipeline) == pipeline.tokenize(text)


def test_translations_in_either_direction(ask, work):
    table = pl.read_parquet(work / "phrases")
    for side, phrase, best in [
        ("source", "Bahnhof", "station"),
        ("target", "airport", "Flughafen"),
    ]:
        actual = ask("translations", phrase)
        assert best in (actual[0]["source"], actual[0]["target"])
        expected = table.filter(pl.col(side) == phrase)[list(actual[0])].to_dicts()
        assert sorted(actual, key=repr) == sorted(expected, key=repr)


def test_formats_hold_the_same_rows(cli, ask, work):
    arguments = ("count", '* "')
    expected = [{name: str(value) for name, value in row.items()} for row in ask(*arguments)]
    as_csv, as_tsv = (cli("query", work, *arguments, "--format", f).out for f in ("csv", "tsv"))
    assert expected and list(csv.DictReader(io.StringIO(as_csv))) == expected
    assert as_tsv.splitlines() == ["ngram\tcount", *("\t".join(row.values()) for row in expected)]


@pytest.mark.parametrize("question", [("next", "the"), ("sql", "select * from ngrams")])
def test_only_the_table_format_is_truncated(cli, ask, work, question):
    short = cli("query", work, *question)
    assert len(short.out.splitlines()) == 21 and "--limit 0" in short.err
    whole = cli("query", work, *question, "--limit", 0)
    assert len(whole.out.splitlines()) == len(ask(*question)) + 1 > 21 and not whole.err


def test_top_and_collocations(ask, work):
    top = ask("top", "--order", 2, "--side", "de", "-n", 1)
    assert top == [{"ngram": "die Stadt", "count": occurrences(work, "source", "die Stadt")}]
    assert ask("collocations", "hall")[0]["first"] == "town"


def test_concordance_marks_the_phrase_and_its_links(cli, work):
    lines = cli("query", work, "concordance", "Fahrkarte", "--examples", 1).out.splitlines()
    assert lines[0].startswith("ticket: ")
    assert lines[1:4] == [
        "  train.de:3",
        "    Wo kann ich eine «Fahrkarte» kaufen?",
        "    Where can I buy a «ticket»?",
    ]


def test_control_characters_in_corpus_text_are_escaped(cli, tmp_path):
    write_corpus(tmp_path, [(["a", "\x1b[2J"], ["\u202eb", "[red]"], [(0, 0)])])
    for question in (("concordance", "a"), ("sql", "select source, target from corpus")):
        out = cli("query", tmp_path, *question).out
        assert "\\x1b[2J" in out and "\\u202eb" in out and "[red]" in out and "\x1b" not in out


def test_perplexity_matches_kenlm(ask, cli, work, examples, tmp_path):
    file = tmp_path / "text.en"
    file.write_text((examples / "dev.en").read_text() + "The zeppelin is late.\n")
    phrasemill.export(work, "arpa", tmp_path / "lm.arpa")
    model = kenlm.Model(str(tmp_path / "lm.arpa"))
    lines = cli("query", work, "tokens", file, "--side", "en").out.splitlines()
    scores = [(score, unknown) for line in lines for score, _, unknown in model.full_scores(line)]
    known = [score for score, unknown in scores if not unknown]
    (actual,) = ask("coverage", file)
    assert actual["unknown_words"] == len(scores) - len(known) > 0
    everything = sum(score for score, _ in scores)
    assert actual["perplexity"] == pytest.approx(10 ** (-everything / len(scores)), rel=1e-5)
    assert actual["perplexity_of_known"] == pytest.approx(
        10 ** (-sum(known) / len(known)), rel=1e-5
    )


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16", "cp1252"])
def test_coverage_detects_the_side_from_the_text(ask, examples, encoding):
    text = (examples / "test.de").read_text().replace("\n", "\r\n").encode(encoding)
    unknown = ask("coverage", "-", "--unknown", stdin=text)
    assert [row["word"] for row in unknown] == ["Hafenbus", "Sommerkarte", "Stadttunnel"]


def test_sql_agrees_with_duckdb(ask, work):
    statement = (
        "select c.line, a.target from {corpus} c join {alignments} a on c.id = a.id "
        "where c.source like '%Hafen%' order by c.line"
    )
    names = ("corpus", "alignments")
    theirs = duckdb.sql(statement.format(**{n: f"'{work}/{n}/*.parquet'" for n in names}))
    ours = ask("sql", statement.format(**{name: name for name in names}))
    assert ours and [tuple(row.values()) for row in ours] == theirs.fetchall()
    assert {"name": "phrases"} in ask("sql", "SHOW TABLES")


@pytest.mark.parametrize(
    ("question", "message"),
    [
        (("count", " "), "has no words"),
        (("count", "a <s>"), "can only start"),
        (("count", "a", "--side", "fr"), "unknown side 'fr'"),
        (("collocations", "a *"), "wildcard"),
        (("collocations", "--measure", "pim"), "Did you mean 'pmi'"),
        (("concordance", "* *"), "at least one word"),
        (("coverage", "absent.txt"), "absent.txt: no such file"),
        (("coverage", "-"), "standard input has no words"),
        (("sql", "select * from phrase"), "Did you mean 'phrases'"),
        (("sql", "select nothing from corpus"), "nothing"),
        (("sql", "delete from corpus"), "only reads"),
    ],
)
def test_a_mistake_gets_one_message(cli, work, question, message):
    status, out, err = cli("query", work, *question)
    assert (status, out) == (2, "") and message in err.splitlines()[-1]


@pytest.mark.parametrize(
    ("question", "table"),
    [
        (("count", "bus"), "ngrams"),
        (("top",), "ngrams"),
        (("translations", "Bus"), "phrases"),
        (("concordance", "Bus"), "alignments"),
        (("sql", "select * from lm"), "lm"),
    ],
)
def test_the_error_for_a_missing_table_gives_the_build_command(cli, sample_copy, question, table):
    (sample_copy / "_manifests" / f"{table}.json").unlink()
    status, _, err = cli("query", sample_copy, *question)
    assert status == 2 and f"phrasemill build {sample_copy} {table}\n" in err


def test_a_damaged_part_is_named(cli, sample_copy):
    for part in (sample_copy / "phrases").iterdir():
        part.write_bytes(bytes(part.stat().st_size))
    # From the target side, a cached copy that an earlier test made would answer.
    status, _, err = cli("query", sample_copy, "translations", "Bus", "--side", "source")
    assert status == 2 and "is damaged" in err and f"build {sample_copy} phrases" in err


def test_look_ups_import_nothing_slow(work):
    script = (
        "import sys, phrasemill\n"
        "query = phrasemill.Query(sys.argv[1])\n"
        "for ask in (query.count, query.translations, query.concordance):\n"
        "    assert len(ask('Bus')) and len(ask('bus'))\n"
        "print(*{'pyspark', 'numba', 'sacremoses', 'pandas'} & set(sys.modules))"
    )
    runs = [subprocess.check_output([sys.executable, "-c", script, work]) for _ in range(2)]
    assert b"pyspark" not in runs[0]  # the first run makes the indexes
    assert runs[1].strip() == b""
