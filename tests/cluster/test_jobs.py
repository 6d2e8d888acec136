"""Every program in jobs/ through spark-submit. They build on each other in one workspace."""

import pytest

from cluster.standalone import ROOT
from helpers import assert_same_tables, built_tables

JOBS = {
    "prepare_corpus": "corpus",
    "count_ngrams": "ngrams",
    "build_phrase_table": "phrases",
    "extract_nppp": "nppp",
    "split_compounds": "compounds",
    "train_system": "weights",
}


def test_every_job_is_listed_here():
    assert {job.stem for job in ROOT.glob("jobs/*.py")} == JOBS.keys()


@pytest.mark.parametrize(("job", "table"), JOBS.items())
def test_a_job_builds_the_tables_of_local_mode(system, cluster, job, table):
    work = "s3://mill/work"
    cluster.run(job, work, *system.arguments[system.arguments.index("--config") :])
    built = built_tables(work)
    assert table in built
    assert_same_tables(work, system.workspace, built)
