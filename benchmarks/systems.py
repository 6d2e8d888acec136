"""German-English systems, each tuned several times.

    python benchmarks/systems.py FOLDER [STUDY ...] [--seeds N]

best         conf/best.yaml, one model at a time
subsystem    the NP/PP subsystem beside none, with compounds split in both
splitters    the five splitters with phrases; Koehn (2003), Table 4.3
splitters-4  the same with Model 4; Table 4.2

FOLDER gets the workspace and each run's translations, so a study that is stopped goes on later.
"""

import argparse
import logging
import os
from pathlib import Path
from typing import Any, get_args

import yaml
from tuned import TunedSystems

import phrasemill
from phrasemill.stages.engine.session import spark_session
from phrasemill.workspace.sections.compounds import SplitMethod
from phrasemill.workspace.settings import Settings, flattened

Study = dict[str, dict[str, Any]]
MODELS = {
    "compound splitting": ["compounds"],
    "phrase smoothing": ["phrases"],
    "operation sequence model": ["osm"],
    "class-based language model": ["word_classes", "class_lm"],
    "NP/PP subsystem": ["subsystem"],
    "reranking": ["sdwl", "rerank"],
}


def recipe(name: str, sections: list[str] | None = None) -> dict[str, Any]:
    path = Path(__file__).parent.parent / "conf" / f"{name}.yaml"
    return {
        f"{section}.{setting}": value
        for section, values in yaml.safe_load(path.read_text("utf-8")).items()
        if sections is None or section in sections
        for setting, value in values.items()
    }


def best() -> Study:
    study, settings = {"default": {}}, {}
    for model, sections in MODELS.items():
        if added := recipe("best", sections):
            study[f"+ {model}"] = settings = settings | added
    assert settings == recipe("best"), "MODELS lacks a section of the recipe"
    return study


def subsystem() -> Study:
    split = recipe("compounds")
    return {"no subsystem": split, "multi-path": split | recipe("nppp")}


def splitters(system: str | None = None) -> Study:
    base = recipe(system) if system else {}
    return {
        method: base
        | ({} if method == "raw" else recipe("compounds") | {"compounds.method": method})
        for method in get_args(SplitMethod)
    }


STUDIES = {
    "best": best,
    "subsystem": subsystem,
    "splitters": splitters,
    "splitters-4": lambda: splitters("ibm4"),
}


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("folder", type=Path)
    parser.add_argument("studies", nargs="*", metavar="STUDY")
    parser.add_argument("--seeds", type=int, default=3)
    shared = os.environ.get("PHRASEMILL_DATA")
    parser.add_argument("--data", type=Path, default=shared, required=not shared)
    options = parser.parse_args()
    if unknown := set(options.studies) - STUDIES.keys():
        parser.error(f"unknown studies: {', '.join(sorted(unknown))}")
    logging.basicConfig(format="%(asctime)s %(message)s")
    logging.getLogger("phrasemill").setLevel(logging.INFO)
    corpus, models, work = (
        options.data / "data/de-en",
        options.data / "models",
        options.folder / "work",
    )
    systems = TunedSystems(corpus, ("de", "en"), options.folder / "results", options.seeds)
    defaults = flattened(Settings())
    varied = {name for study in STUDIES.values() for each in study().values() for name in each}
    with spark_session(Settings().spark):
        phrasemill.build(
            work,
            "corpus",
            source=corpus / "train.de.gz",
            target=corpus / "train.en.gz",
            source_parser=models / "de_ud_small",
            target_parser=models / "en_core_web_sm",
        )
        for name in options.studies or STUDIES:
            runs = {
                system: systems.runs(work, changes, {key: defaults[key] for key in varied})
                for system, changes in STUDIES[name]().items()
            }
            print(f"\n{name}\n")
            systems.print(runs, cumulative=name == "best")


if __name__ == "__main__":
    main()
