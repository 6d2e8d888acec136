"""Every program in jobs/ through spark-submit, on one workspace in an object store.

The tests build on each other, in this order. Each compares its tables with those of local mode.
"""

import os
import shutil
from pathlib import Path

import pytest

import phrasemill
from helpers import assert_same_tables, built_tables, descendants, wait_for
from phrasemill.formats import files

ROOT = Path(__file__).parents[2]
WORK = "s3://mill/work"
DATA = os.environ.get("PHRASEMILL_DATA")


@pytest.fixture(scope="module")
def run(cluster, spark, tmp_path_factory):
    """Run a job on the cluster and the same build here; give what the job printed."""
    from phrasemill.cli._main import main

    local = tmp_path_factory.mktemp("local") / "work"

    def both(job, tables, *options, on_line=lambda line: None):
        with cluster.start(job, WORK, *options) as process:
            said = []
            for line in process.stdout:
                said.append(line)
                on_line(line)
            assert process.wait() == 0, "".join(said)
        with pytest.raises(SystemExit, match=r"^0$"):
            main(["build", str(local), *tables, *map(str, options)])
        assert built_tables(WORK) == built_tables(local)
        assert set(tables) <= set(built_tables(WORK))
        assert_same_tables(WORK, local)
        return "".join(said)

    both.local = local
    return both


@pytest.fixture(scope="module")
def private(cluster, examples):
    """The sample on the driver's own disk."""
    return shutil.copytree(examples, cluster.private / "examples")


def test_every_job_has_a_test_here():
    assert [job for job in ROOT.glob("jobs/*.py") if f"test_{job.stem}" not in globals()] == []


def test_prepare_corpus(run, examples, private):
    files.write_atomically("s3://mill/input/train.de", (examples / "train.de").read_bytes())
    inputs = ["--source", "s3://mill/input/train.de", "--target", private / "train.en"]
    run("prepare_corpus", ["corpus"], *inputs, "--config", ROOT / "conf/clean.yaml")


def test_count_ngrams(run):
    run("count_ngrams", ["ngrams"])


def test_build_phrase_table(run, cluster):
    """One executor is killed between two rounds of EM, and the other amid the phrase stage."""
    victims = {"Alignment round 2": cluster.workers[0], "phrases: building": cluster.workers[1]}

    def kill_an_executor(line):
        for moment in [moment for moment in victims if line.startswith(moment)]:
            worker = victims.pop(moment).pid
            wait_for(lambda pid=worker: _is_in_a_task(pid), "a running task")
            descendants(worker, "CoarseGrainedExecutorBackend")[0].kill()

    said = run("build_phrase_table", ["phrases"], on_line=kill_an_executor)
    assert not victims
    assert "Lost executor" in said


def _is_in_a_task(worker):
    return any(process.status() == "running" for process in descendants(worker, "pyspark.daemon"))


def test_extract_nppp(run, cluster, private):
    """With the real data, the executors are sent a parser that only the driver has."""
    parser = private / "train.de.conllu.gz"
    if DATA:
        parser = shutil.copytree(Path(DATA, "models/de_ud_small"), cluster.private / "parser")
    parsers = ["--source-parser", parser, "--target-parser", private / "train.en.conllu.gz"]
    run("extract_nppp", ["nppp"], *parsers)


def test_split_compounds(run):
    run("split_compounds", ["compounds"])


def test_train_system(run, private):
    dev = ["--dev-source", private / "dev.de", "--dev-target", private / "dev.en"]
    recipes = [f"--config={ROOT}/conf/{name}.yaml" for name in ("compounds", "osm", "sdwl")]
    quick = ["--set=tuning.rounds=1", "--set=sdwl.features=context"]
    run("train_system", [], *dev, *recipes, *quick)
    lines = (private / "test.de").read_text("utf-8").splitlines()
    remote, local = (phrasemill.Translator(place).translate(lines) for place in (WORK, run.local))
    assert remote == local


def test_a_workspace_that_only_the_driver_sees_is_refused(cluster, private):
    if not cluster.hidden:
        pytest.skip("hiding a folder from the workers needs root on Linux")
    inputs = ["--source", private / "train.de", "--target", private / "train.en"]
    work = cluster.private / "work"
    with cluster.start("prepare_corpus", work, *inputs) as process:
        said = process.communicate()[0]
    assert process.returncode == 2
    assert f"error: the executors cannot see {work}" in said
