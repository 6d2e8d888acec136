"""What needs no second Spark. `tests/cluster` builds on the oldest one."""

import ast
import inspect
import os
import re
import subprocess
import sys
from pathlib import Path

import pyarrow as pa
import pyspark
import pytest
from pyspark import sql
from pyspark.sql import functions as F

import phrasemill
from phrasemill import UserError
from phrasemill.stages.engine import spark_versions

STAGES = Path(spark_versions.__file__).parents[1]
CLASSES = [pyspark.RDD, pyspark.SparkContext, pyspark.TaskContext, pyspark.Broadcast]
CLASSES += [sql.DataFrame, sql.Column, sql.GroupedData, sql.SparkSession, sql.Window]
CLASSES += [sql.DataFrameReader, sql.DataFrameWriter, sql.types.StructType]
SHARED_NAMES = {"exists", "transpose"}
"""Spark 4 has methods of these names, but so have paths, workspaces and arrays."""


def is_in_oldest(member):
    """By the first `versionadded` of its documentation."""
    added = re.search(r"versionadded:: *(\d+)\.(\d+)", inspect.getdoc(member) or "")
    return not added or (int(added[1]), int(added[2])) <= spark_versions.OLDEST_SPARK


def newer_calls(source):
    members = [(name, getattr(c, name)) for c in CLASSES for name in dir(c) if name[0] != "_"]
    newer = {name for name, _ in members} - {name for name, m in members if is_in_oldest(m)}
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Call) and isinstance(node.func, ast.Attribute):
            owner, name = ast.unparse(node.func.value), node.func.attr
            if owner == "F":
                found = not (hasattr(F, name) and is_in_oldest(getattr(F, name)))
            elif name == "createDataFrame":
                # An Arrow table is told from rows by its maker, or by coming without a schema.
                arguments = [*node.args, *node.keywords]
                found = len(arguments) == 1 or ast.unparse(arguments[0]).startswith("pa.")
            else:
                found = name in newer - SHARED_NAMES and owner not in ("np", "pa", "pc", "pl")
            if found:
                yield name


def test_stages_call_nothing_that_spark_3_5_lacks():
    found = [
        f"{path.relative_to(STAGES)}: {name}"
        for path in STAGES.rglob("*.py")
        if path.name != "spark_versions.py"
        for name in newer_calls(path.read_text("utf-8"))
    ]
    assert found == [], "use or add a function in stages/engine/spark_versions.py"


@pytest.mark.skipif(spark_versions.spark_version() < (4, 1), reason="it does not know them")
def test_newer_calls_are_found():
    source = (
        "a.select(F.try_mod(F.col(b), 2)).repartitionById(2, c).toArrow(); s.createDataFrame(t)"
    )
    found = sorted(newer_calls(source))
    assert found == ["createDataFrame", "repartitionById", "toArrow", "try_mod"]


@pytest.fixture(params=["installed", "as in 3.5"])
def version(request, spark, monkeypatch):
    if request.param != "installed":
        monkeypatch.setattr(spark_versions, "spark_version", lambda: (3, 5))


@pytest.mark.parametrize("rows", [0, 2])
def test_an_arrow_table_goes_to_spark_and_back(spark, version, rows):
    table = pa.table({"word": ["ß", None], "count": [2**40, 1]})[:rows]
    assert spark_versions.collect_arrow(spark_versions.frame_from_arrow(spark, table)) == table


@pytest.mark.parametrize(
    ("version", "message"),
    [
        ("3.3.2", r"runs on Spark 3\.5 and 4, and this is Spark 3\.3\.2.*pip install"),
        ("5.0.0", r"runs on Spark 3\.5 and 4"),
        ("4.1.0", "a client only.*Replace pyspark-client"),
    ],
)
def test_an_unsupported_pyspark_is_refused_before_it_is_used(tmp_path, version, message):
    (tmp_path / "pyspark.py").write_text(f"__version__ = '{version}'")
    path = os.pathsep.join([str(tmp_path), str(STAGES.parents[1])])
    command = [sys.executable, "-m", "phrasemill", "build", tmp_path / "work"]
    environment = os.environ | {"PYTHONPATH": path}
    done = subprocess.run(command, env=environment, capture_output=True, text=True)
    assert done.returncode == 2
    assert re.fullmatch(f"error: .*{message}.*\n", done.stderr)


@pytest.mark.parametrize("how", ["session", "master", "SPARK_REMOTE", "SPARK_CONNECT_MODE_ENABLED"])
def test_spark_connect_is_refused_before_any_work(examples, tmp_path, monkeypatch, how):
    remote = type("SparkSession", (), {"__module__": "pyspark.sql.connect.session"})()
    options = {"session": {"spark": remote}, "master": {"master": "sc://127.0.0.1"}}.get(how, {})
    if not options:
        monkeypatch.setenv(how, "sc://127.0.0.1")
    with pytest.raises(UserError, match=r"Spark Connect.*spark-submit"):
        phrasemill.build(tmp_path / "work", corpus=examples / "train.tmx", **options)
    assert not (tmp_path / "work").exists()


def test_a_spark_home_of_another_release_is_refused(examples, tmp_path, monkeypatch):
    (tmp_path / "jars").mkdir()
    (tmp_path / "jars/spark-core_2.12-3.4.1-amzn-2.jar").touch()
    monkeypatch.setenv("SPARK_HOME", str(tmp_path))
    with pytest.raises(UserError, match=r"holds Spark 3\.4, but pyspark is .* Unset SPARK_HOME"):
        phrasemill.build(tmp_path / "work", corpus=examples / "train.tmx")
