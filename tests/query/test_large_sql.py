import os

import pyarrow as pa
import pyarrow.parquet as pq
import pytest

import phrasemill
from phrasemill import UserError
from phrasemill.workspace import Workspace
from phrasemill.workspace.commit import collect_parts, commit, save_settings
from phrasemill.workspace.manifest import Manifest
from phrasemill.workspace.settings import Settings
from phrasemill.workspace.table import Column, Table
from phrasemill.workspace.tables import all_tables

HUGE = Table("huge", "Zeros, and then a 7.", (Column("number", pa.int8(), "A number."),))


def make_huge(path):
    """2³² + 1 rows, in links to one small file."""
    workspace = Workspace(path)
    save_settings(workspace, Settings())
    folder = workspace.staging_folder("build", "huge")
    os.makedirs(folder)
    zeros = pa.table({"number": pa.repeat(pa.scalar(0, pa.int8()), 2**24)})
    pq.write_table(zeros, f"{folder}/000.parquet")
    for number in range(1, 256):
        os.link(f"{folder}/000.parquet", f"{folder}/{number:03}.parquet")
    pq.write_table(pa.table({"number": [7]}, HUGE.schema), f"{folder}/256.parquet")
    empty = {name: {} for name in ("settings", "inputs", "needs", "counters")}
    names = {"table": "huge", "fingerprint": "", "build": "build", "finished": ""}
    numbers = {"format_version": 1, "rows": 2**32 + 1, "seconds": 0}
    commit(workspace, Manifest(parts=collect_parts(folder), **empty, **names, **numbers))
    return phrasemill.Query(path)


@pytest.fixture(autouse=True)
def known(monkeypatch):
    monkeypatch.setitem(all_tables(), "huge", HUGE)


def test_rows_past_2_to_the_32_are_counted_and_nothing_else_is_touched(tmp_path):
    query = make_huge(tmp_path / "work")
    assert query.sql("SELECT COUNT(*) AS n FROM huge").to_dicts() == [{"n": 2**32 + 1}]
    assert query.sql("SELECT * FROM huge", limit=2).rows() == [(0,), (0,)]
    assert query.sql("SHOW TABLES").rows() == [("huge",)]
    for statement, message in [
        ("SELECT missing FROM huge", "missing"),
        (f"COPY (FROM huge LIMIT 1) TO '{tmp_path}/work/huge/copy'", "only reads"),
        (f"SELECT 1 FROM huge, read_text('{tmp_path}/work/settings.json') LIMIT 1", "disabled"),
    ]:
        with pytest.raises(UserError, match=message):
            query.sql(statement)


def test_a_path_is_not_taken_for_a_glob(tmp_path):
    assert make_huge(tmp_path / "[work]").sql("SELECT * FROM huge WHERE number > 0").rows() == [
        (7,)
    ]
