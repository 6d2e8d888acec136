import json
import os
import shutil
from pathlib import Path
from typing import NamedTuple

import pyspark
import pytest

from cluster.standalone import ROOT, standalone_cluster
from helpers import assert_same_tables, built_tables
from phrasemill.cli._main import main

TABLES = [
    *("corpus", "scores", "typography", "class_lm", "preordered", "phrases", "lm", "weights"),
    *("operation_lm", "prior_lm", "tuples", "nppp", "phrase_starts", "glossary", "sdwl"),
    *("large_ngrams", "subsystem_phrases", "subsystem_lm", "subsystem_memory"),
    *("parses", "ibm_translation", "joint_alignments", "syntactic_phrases"),
]
TABLES_WITH_A_PARSER = ["subsystem_weights", "rerank_weights"]
SETTINGS = {
    "cleaning": {
        "filters": ["characters", "numbers", "alignment", "duplicate", "near_duplicate", "quality"]
    },
    "alignment": {"model": "model4"},
    "ibm": {"model4_rounds": 1},
    "joint": {"rounds": 2},
    "tuning": {"rounds": 1, "max_sentences": 10},
    "compounds": {"enabled": True},
    "osm": {"enabled": True},
    "sdwl": {"features": ["context", "contextVec"], "dimensions": 4},
    "subsystem": {"rounds": 1, "nbest": 10, "features": ["ngrams", "starts"]},
    "rerank": {"nbest": 10},
}


class Build(NamedTuple):
    """A build in local mode on the installed Spark, to repeat elsewhere."""

    workspace: Path
    arguments: list

    def assert_repeated_in(self, workspace):
        assert built_tables(workspace) == built_tables(self.workspace)
        assert_same_tables(workspace, self.workspace)


@pytest.fixture(scope="session")
def build_here(spark, tmp_path_factory):
    def build(*arguments):
        done = Build(tmp_path_factory.mktemp("local") / "work", list(map(str, arguments)))
        with pytest.raises(SystemExit, match=r"^0$"):
            main(["build", str(done.workspace), *done.arguments])
        return done

    return build


@pytest.fixture(scope="session")
def private(examples, tmp_path_factory):
    """The sample, on the driver's own disk."""
    return shutil.copytree(examples, tmp_path_factory.mktemp("driver") / "private")


@pytest.fixture(scope="session")
def system(build_here, private):
    """Every stage that starts from sentence pairs. A few need the parser in the real data."""
    tables, parser = TABLES, private / "train.de.conllu.gz"
    if data := os.environ.get("PHRASEMILL_DATA"):
        tables = TABLES + TABLES_WITH_A_PARSER
        parser = shutil.copytree(Path(data, "models/de_ud_small"), private / "parser")
    (private / "recipe.yaml").write_text(json.dumps(SETTINGS))
    return build_here(
        *(*tables, "--config", private / "recipe.yaml"),
        *("--source", private / "train.de", "--target", private / "train.en"),
        *("--dev-source", private / "dev.de", "--dev-target", private / "dev.en"),
        *("--source-parser", parser, "--target-parser", private / "train.en.conllu.gz"),
    )


@pytest.fixture(scope="session")
def documents(build_here, private):
    """The stages that start from documents."""
    for language in ("de", "en"):
        lines = (private / f"train.{language}").read_text("utf-8").splitlines()
        (private / language).mkdir()
        for number in range(3):
            text = " ".join(lines[40 * number : 40 * (number + 1)])
            (private / language / f"{number}.txt").write_text(text, "utf-8")
    folders = ["--source-documents", private / "de", "--target-documents", private / "en"]
    return build_here("corpus", *folders, "--langs", "de", "en")


@pytest.fixture(scope="session")
def encoded(build_here, documents, private, tiny_encoder):
    """The stages that use an encoder, which only the driver has."""
    encoder = shutil.copytree(tiny_encoder, private / "encoder")
    return build_here("alignments", *documents.arguments, "--encoder", encoder)


@pytest.fixture(scope="session")
def oldest_spark():
    folder = ROOT / "build/oldest-spark"
    if not (folder / "pyspark").exists():
        pytest.skip("the oldest Spark is not installed: make oldest-spark")
    return folder.resolve()


@pytest.fixture(scope="module")
def spark_home():
    return Path(pyspark.__file__).parent


@pytest.fixture(scope="module")
def cluster(spark_home, private, tmp_path_factory):
    with standalone_cluster(spark_home, tmp_path_factory.mktemp("cluster"), private) as running:
        yield running
