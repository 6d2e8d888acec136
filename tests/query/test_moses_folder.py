"""The exports for other tools: the lexicon, and the folder that Moses runs."""

import gzip
import os
import shutil
import subprocess

import polars as pl
import pytest

import phrasemill
from phrasemill.formats.moses_text import unescape
from query.plain import put


def section(ini, name):
    return ini.read_text().split(f"[{name}]\n")[1].split("\n\n")[0].splitlines()


def test_lexicon_has_three_columns(cli, sample_workspace):
    lines = cli("export", sample_workspace, "lexicon").out.splitlines()
    rows = (line.split("\t") for line in lines)
    actual = {(source, target): float(probability) for source, target, probability in rows}
    table = pl.read_parquet(sample_workspace / "lexicon").drop_nulls()
    expected = {(row[0], row[1]): row[-1] for row in table.rows()}
    assert actual == pytest.approx(expected, rel=1e-5) and actual["Bus", "bus"] > 0.9


def test_the_folder_has_what_its_configuration_names(sample_copy, tmp_path):
    put(sample_copy, "weights", [{"feature": "LM0", "weights": [0.25]}])
    folder = tmp_path / "moses"
    phrasemill.export(sample_copy, "moses", folder)
    features = " ".join(section(folder / "moses.ini", "feature")).split()
    paths = {word.removeprefix("path=") for word in features if word.startswith("path=")}
    assert paths == {str(file) for file in folder.iterdir() if file.name != "moses.ini"}
    assert "order=5" in features and "LM0= 0.25" in section(folder / "moses.ini", "weight")
    with gzip.open(folder / "phrase-table.gz") as table:
        assert sum(1 for _ in table) == len(pl.read_parquet(sample_copy / "phrases"))


def test_a_path_that_moses_would_split_is_left_out(cli, sample_workspace, tmp_path):
    outcome = cli("export", sample_workspace, "moses", "-o", tmp_path / "my system")
    assert "Start it from inside" in outcome.err
    assert " path=lm.arpa " in (tmp_path / "my system" / "moses.ini").read_text()


def test_a_failed_export_leaves_an_earlier_one(cli, sample_copy, tmp_path):
    assert "-o FOLDER" in cli("export", sample_copy, "moses").err
    (tmp_path / "moses.ini").write_text("earlier")
    (sample_copy / "_manifests" / "lm.json").unlink()
    assert f"build {sample_copy} lm" in cli("export", sample_copy, "moses", "-o", tmp_path).err
    assert (tmp_path / "moses.ini").read_text() == "earlier"


def test_moses_gives_the_same_translations(cli, sample_workspace, examples, tmp_path):
    moses = os.environ.get("MOSES") or shutil.which("moses2") or shutil.which("moses")
    if not moses:
        pytest.skip("neither moses2 nor moses is on PATH, and MOSES is not set")
    text = (examples / "test.de").read_text() + "Der Bus | [1] <b> & mehr.\n"
    phrasemill.export(sample_workspace, "moses", tmp_path)
    tokens = cli("query", sample_workspace, "tokens", "--escape", stdin=text).out
    command = [moses, "-f", tmp_path / "moses.ini"]
    theirs = subprocess.check_output(command, input=tokens, text=True).splitlines()
    ours = phrasemill.Translator(sample_workspace).nbest(text.splitlines(), 1)
    assert [unescape(line).split() for line in theirs] == [best.tokens for (best,) in ours]
