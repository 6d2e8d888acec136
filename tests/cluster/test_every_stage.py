"""Every stage on a cluster with the installed Spark, with a workspace in an object store."""

import pytest

import phrasemill
from helpers import built_tables, descendants, wait_for
from phrasemill.stages.registry import stages_by_table


def is_in_a_task(worker):
    return any(process.status() == "running" for process in descendants(worker, "pyspark.daemon"))


def test_a_system_despite_lost_executors_and_speculation(system, cluster, private):
    """One executor is killed between two rounds of EM, and the other amid the phrase stage."""
    victims = {"Alignment round 2": cluster.workers[0], "phrases: building": cluster.workers[1]}

    def kill_an_executor(line):
        for moment in [moment for moment in victims if line.startswith(moment)]:
            worker = victims.pop(moment).pid
            wait_for(lambda pid=worker: is_in_a_task(pid), "a running task")
            descendants(worker, "CoarseGrainedExecutorBackend")[0].kill()

    work = "s3://mill/system"
    said = cluster.run("train_system", work, *system.arguments, on_line=kill_an_executor)
    assert not victims
    assert "Lost executor" in said
    system.assert_repeated_in(work)
    if cluster.separate:  # Spark repeats a slow task only on another host
        assert any(event["Task Info"]["Speculative"] for event in cluster.events("TaskStart"))
    lines = (private / "test.de").read_text("utf-8").splitlines()
    remote, local = (phrasemill.Translator(w).translate(lines) for w in (work, system.workspace))
    assert remote == local


def test_documents_with_an_encoder(encoded, cluster):
    cluster.run("train_system", "s3://mill/documents", *encoded.arguments)
    encoded.assert_repeated_in("s3://mill/documents")


def test_no_stage_is_left_out(shared, system, encoded):
    built = {*built_tables(system.workspace), *built_tables(encoded.workspace)}
    assert stages_by_table().keys() - built == set()


def test_a_workspace_that_only_the_driver_sees_is_refused(cluster, private):
    if not cluster.separate:
        pytest.skip("hiding a folder from the workers needs root on Linux")
    inputs = ["--source", private / "train.de", "--target", private / "train.en"]
    with cluster.start("prepare_corpus", private / "work", *inputs) as process:
        said = process.communicate()[0]
    assert process.returncode == 2
    assert f"error: the executors cannot see {private / 'work'}" in said
