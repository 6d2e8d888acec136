"""The oldest supported Spark gives the tables of the installed one, alone and on a cluster."""

import os
import subprocess

import pytest

from helpers import PHRASEMILL, assert_same_tables, built_tables
from phrasemill.formats import files


@pytest.fixture(scope="module")
def spark_home(oldest_spark):
    return oldest_spark / "pyspark"


@pytest.mark.parametrize("name", ["system", "documents"])
def test_every_stage_in_local_mode(oldest_spark, request, name, tmp_path):
    reference = request.getfixturevalue(name)
    path = os.pathsep.join(filter(None, [str(oldest_spark), os.environ.get("PYTHONPATH")]))
    environment = os.environ | {"PYTHONPATH": path, "SPARK_HOME": str(oldest_spark / "pyspark")}
    command = [*PHRASEMILL, "build", tmp_path / "work", *reference.arguments]
    subprocess.run(command, env=environment, check=True)
    reference.assert_repeated_in(tmp_path / "work")


def test_a_system_is_trained_on_a_cluster(sample_workspace, cluster, private):
    """The driver's Python has the newest pyspark, and spark-submit puts the cluster's before it."""
    files.write_atomically("s3://mill/input/train.de", (private / "train.de").read_bytes())
    inputs = ["--source", "s3://mill/input/train.de", "--target", private / "train.en"]
    cluster.run("train_system", "s3://mill/work", *inputs)
    assert built_tables("s3://mill/work") == built_tables(sample_workspace)
    assert_same_tables("s3://mill/work", sample_workspace)

    assert cluster.events("LogStart")[0]["Spark Version"] == "3.5.0"
    properties = cluster.events("EnvironmentUpdate")[0]["Spark Properties"]
    assert properties["spark.speculation"] == "true"  # from the site's defaults
    assert properties["spark.driver.maxResultSize"] == "6g"  # from conf/spark-cluster.conf
    hosts = {event["Task Info"]["Host"] for event in cluster.events("TaskEnd")}
    assert hosts <= ({"10.77.0.2", "10.77.0.3"} if cluster.separate else {"127.0.0.1"})
