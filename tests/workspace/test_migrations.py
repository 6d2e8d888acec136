"""A later release, acted out on the released workspace: `lexicon` gets two new format versions."""

import json
import os
import shutil
import signal
import subprocess
import sys
from dataclasses import replace
from pathlib import Path
from typing import Annotated

import polars as pl
import pyarrow as pa
import pyarrow.compute as pc
import pytest

import phrasemill
from emulators import s3_server
from phrasemill.formats import files
from phrasemill.stages.registry import stages_by_table
from phrasemill.workspace import Workspace, commit, settings
from phrasemill.workspace.row_ranges import RowRanges
from phrasemill.workspace.section import Added, Section
from phrasemill.workspace.table import Column, Migration
from phrasemill.workspace.tables import all_tables
from phrasemill.workspace.tables.phrases import LEXICON

RELEASED = Path(__file__).parent / "format_1"
NEW_LEXICON = replace(
    LEXICON,
    columns=(*LEXICON.columns, Column("note", pa.string(), ""), Column("twice", pa.int64(), "")),
    migrations=(
        Migration(("note",)),
        Migration(("twice",), lambda rows: {"twice": pc.multiply(rows["count"], 2)}),
    ),
)


def install_new_lexicon(setitem):
    setitem(all_tables(), "lexicon", NEW_LEXICON)
    stage = replace(stages_by_table()["lexicon"], tables=(NEW_LEXICON,))
    setitem(stages_by_table(), "lexicon", stage)


@pytest.fixture
def work(tmp_path, monkeypatch):
    install_new_lexicon(monkeypatch.setitem)
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))
    return shutil.copytree(RELEASED, tmp_path / "work")


@pytest.fixture
def expected():
    rows = pl.read_parquet(RELEASED / "lexicon")
    return rows.with_columns(note=pl.lit(None, pl.String), twice=2 * pl.col("count")).to_dicts()


def files_of(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def version(work):
    return json.loads((work / "_manifests/lexicon.json").read_text())["format_version"]


def test_every_reader_gets_an_old_table_as_the_new_one(work, expected):
    workspace = Workspace(work)
    assert workspace.read(NEW_LEXICON).to_pylist() == expected
    assert pa.Table.from_batches(workspace.batches(NEW_LEXICON, rows=7)).to_pylist() == expected
    assert RowRanges.of(workspace, NEW_LEXICON).read(3, 9).to_pylist() == expected[3:9]
    assert phrasemill.Query(work).sql("select * from lexicon").to_dicts() == expected
    assert version(work) == 1


def test_unchanged_columns_are_read_without_a_copy(work, expected):
    assert len(Workspace(work).read(NEW_LEXICON, ["source", "count"])) == len(expected)
    status = phrasemill.status(work)["lexicon"]
    assert (status.stale, status.older_format) == (None, True)
    assert not list(work.glob("_cache/*"))


def test_a_read_only_workspace_is_read_and_left_as_it_is(work, expected, monkeypatch):
    before, access = files_of(work), os.access
    # Permissions do not stop root.
    monkeypatch.setattr(os, "access", lambda path, mode: path != str(work) and access(path, mode))
    assert Workspace(work).read(NEW_LEXICON).to_pylist() == expected
    assert files_of(work) == before


def test_a_damaged_copy_is_made_again(work, expected):
    Path(Workspace(work).parts(NEW_LEXICON)[0]).write_bytes(b"cut")
    assert Workspace(work).read(NEW_LEXICON).to_pylist() == expected


def test_a_build_upgrades_without_the_inputs_and_outdates_nothing(work, expected):
    Workspace(work).read(NEW_LEXICON)
    assert phrasemill.build(work) == {}
    assert version(work) == 3
    assert pl.read_parquet(work / "lexicon").to_dicts() == expected
    states = phrasemill.status(work).values()
    assert {(table.stale, table.older_format) for table in states} == {(None, False)}
    assert not list(work.glob("_cache/migrated*+*"))


def test_a_dry_run_upgrades_nothing(work):
    before = files_of(work)
    assert phrasemill.build(work, dry_run=True) == {}
    assert files_of(work) == before


@pytest.mark.slow
@pytest.mark.parametrize(
    ("step", "committed"), [("migrate_part", False), ("write_manifest", True), ("rename", True)]
)
def test_a_kill_during_an_upgrade_loses_nothing(work, expected, step, committed):
    path = [Path(__file__).parents[1], Path(phrasemill.__file__).parents[1]]
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(map(str, path))}
    build = subprocess.run([sys.executable, __file__, work, step], env=environment)
    assert build.returncode == -signal.SIGKILL
    assert version(work) == (3 if committed else 1)
    assert Workspace(work).read(NEW_LEXICON).to_pylist() == expected
    assert phrasemill.build(work) == {}
    assert pl.read_parquet(work / "lexicon").to_dicts() == expected
    assert not (work / "_staging").exists()


@pytest.mark.slow
def test_a_remote_table_is_read_and_upgraded(work, expected):
    with s3_server():
        remote = "s3://mill/work"
        for path, content in files_of(work).items():
            files.write_atomically(f"{remote}/{path.relative_to(work).as_posix()}", content)
        assert Workspace(remote).read(NEW_LEXICON).to_pylist() == expected
        assert phrasemill.build(remote) == {}
        assert Workspace(remote).require(NEW_LEXICON).format_version == 3
        assert Workspace(remote).read(NEW_LEXICON).to_pylist() == expected


def test_added_settings_are_found_by_their_mark():
    class Inner(Section):
        new: Annotated[int, Added(version=2, earlier=0)] = 1
        old: int = 1

    class Outer(Section):
        inner: Inner = Inner()

    assert dict(settings._added(Outer, "")) == {"inner.new": Added(2, 0)}


def test_an_added_setting_keeps_its_earlier_value_until_it_is_set(toy, monkeypatch):
    name = "phrases.max_length"
    toy.build(settings={name: 3})
    # Make it a workspace from a release that had no such setting, and always took 3.
    stored = json.loads((toy.path / "settings.json").read_text())
    del stored["settings"]["phrases"]["max_length"]
    (toy.path / "settings.json").write_text(json.dumps(stored))
    manifest = toy.workspace.require(toy.short)
    older = manifest.model_copy(update={"settings": {}, "settings_version": 1})
    commit.write_manifest(toy.workspace, older)
    monkeypatch.setitem(settings.added_settings(), name, Added(version=2, earlier=3))

    assert toy.workspace.settings().phrases.max_length == 3
    assert toy.build() == {}
    toy.build("words", settings={name: 7})
    assert toy.workspace.settings_of(toy.short).phrases.max_length == 3
    assert toy.build() == {"short": f"{name} changed from 3 to 7"}
    assert Workspace(toy.path / "new").settings().phrases.max_length == 7


if __name__ == "__main__":  # a build that is killed right after the named step
    install_new_lexicon(dict.__setitem__)
    owner = os if sys.argv[2] == "rename" else commit
    original = getattr(owner, sys.argv[2])

    def fatal(*arguments):
        original(*arguments)
        if "lexicon" in repr(arguments):  # other tables are upgraded before it
            os.kill(os.getpid(), signal.SIGKILL)

    setattr(owner, sys.argv[2], fatal)
    phrasemill.build(sys.argv[1])
