"""Builds `format_N` for the present format version, from 40 pairs of the sample.

    PYTHONPATH=tests python tests/workspace/make_fixture.py

It has every table but `alignment_factors`, with which aligning would need the encoder.
Run it again whenever a table is added, until that version has been released.
"""

import gzip
import shutil
import tempfile
from pathlib import Path
from unittest.mock import patch

import phrasemill
from phrasemill.stages.engine.session import spark_session
from phrasemill.syntax import parsers
from phrasemill.workspace.sections.spark import SparkSettings
from phrasemill.workspace.settings import FORMAT_VERSION
from phrasemill.workspace.tables import all_tables
from rerank.test_reranked_systems import lookup_parser

EXAMPLES = Path(__file__).parents[2] / "examples"
PAIRS = 40
SETTINGS = {
    "cleaning": {"filters": ["numbers", "duplicate"]},
    "phrases": {"max_length": 2},
    "lm": {"order": 2},
    "word_classes": {"classes": 4},
    "class_lm": {"enabled": True, "order": 2},
    "tuning": {"rounds": 1, "nbest": 10},
    "compounds": {"enabled": True},
    "osm": {"enabled": True, "order": 2, "prune": [0]},
    "subsystem": {
        "enabled": True,
        "features": ["ngrams", "starts", "syntax"],
        "nbest": 10,
        "split_compounds": True,
        "lm_order": 2,
        "rounds": 1,
    },
    "rerank": {"enabled": True, "features": ["ngrams", "sdwl", "consensus"], "nbest": 10},
    "sdwl": {"features": ["context", "contextVec"], "dimensions": 4},
    "spark": {"partitions": 1},
}


def write_inputs(folder):
    given = {}
    for side, language in (("source", "de"), ("target", "en")):
        lines = (EXAMPLES / f"train.{language}").read_text("utf-8").splitlines(keepends=True)
        trees = gzip.decompress((EXAMPLES / f"train.{language}.conllu.gz").read_bytes()).decode()
        contents = {
            side: ("train", "".join(lines[1:PAIRS])),
            f"{side}_documents": ("page", lines[0]),
            f"dev_{side}": ("dev", "".join(lines[:10])),
            f"{side}_parser": ("trees", "\n\n".join([*trees.split("\n\n")[:PAIRS], ""])),
        }
        for option, (name, text) in contents.items():
            suffix = {"page": ".txt", "trees": ".conllu"}.get(name, "")
            given[option] = folder / f"{name}.{language}{suffix}"
            given[option].write_text(text, "utf-8")
    return given


def main():
    fixture = Path(__file__).parent / f"format_{FORMAT_VERSION}"
    with tempfile.TemporaryDirectory() as name, spark_session(SparkSettings(), small_input=True):
        given, work = write_inputs(Path(name)), Path(name) / "work"
        phrasemill.build(work, "parses", **given, settings=SETTINGS | {"subsystem": {}})
        trees = [given["source_parser"], given["target_parser"]]
        known = {str(path): lookup_parser(path) for path in trees}
        with patch.multiple(parsers, is_model=known.__contains__, load_parser=known.__getitem__):
            phrasemill.build(
                work, *sorted(all_tables().keys() - {"alignment_factors"}), settings=SETTINGS
            )
        shutil.rmtree(fixture, ignore_errors=True)
        shutil.copytree(work, fixture, ignore=shutil.ignore_patterns("_cache", "_lock"))


if __name__ == "__main__":
    main()
