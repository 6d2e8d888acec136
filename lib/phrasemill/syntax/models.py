"""Resolves a parser setting to a model folder, and checks the model without loading it."""

import importlib.util
import json
import os
from pathlib import Path
from typing import NamedTuple

from phrasemill.errors import UserError
from phrasemill.formats import conllu, files, penn
from phrasemill.formats.compression import without_suffix
from phrasemill.formats.model_folders import local_folder
from phrasemill.syntax.schemes import detect_scheme


class ParserModel(NamedTuple):
    library: str
    """`spacy` or `stanza`."""
    folder: str
    """A local folder. For Stanza it holds `resources.json` and a subfolder for each language."""
    language: str

    def contents(self) -> list[Path]:
        """List the files that an executor needs."""
        root = Path(self.folder)
        if self.library == "spacy":
            return sorted(path for path in root.rglob("*") if path.is_file())
        inside = (path for path in (root / self.language).rglob("*") if path.is_file())
        # Stanza leaves the downloaded archive beside the unpacked files.
        return [root / "resources.json", *sorted(path for path in inside if path.suffix != ".zip")]


def is_model(setting: str) -> bool:
    """Return whether the setting names a parser model rather than a file of trees."""
    if setting.startswith(("spacy:", "stanza:")):
        return True
    if files.exists(setting):
        return not files.info(setting).is_file
    return not without_suffix(setting).lower().endswith((*conllu.SUFFIXES, *penn.SUFFIXES))


def find_model(setting: str) -> ParserModel:
    """Locate the model. Raise `UserError` if it is missing or its label scheme is unknown."""
    library, _, name = setting.partition(":")
    if library == "stanza":
        return _stanza_model(name)
    if not is_model(setting):
        raise UserError(
            f"{setting} is a file of trees, which cannot parse new text. Name a spaCy pipeline or "
            "stanza:LANG as the parser."
        )
    folder = _package_folder(name) if library == "spacy" else _local_folder(setting)
    # An installed package keeps the pipeline in a subfolder whose name has the version.
    configs = [*folder.glob("config.cfg"), *sorted(folder.glob("*/config.cfg"))]
    if not configs or (len(configs) > 1 and configs[0].parent != folder):
        raise UserError(
            f"{folder} is not a spaCy pipeline. Name the folder that holds its config.cfg and "
            "meta.json, or a single file of trees."
        )
    folder = configs[0].parent
    try:
        meta = json.loads((folder / "meta.json").read_bytes())
        language, labels = meta["lang"], meta.get("labels", {}).get("parser")
    except (OSError, ValueError, KeyError, TypeError, AttributeError) as error:
        raise UserError(f"{folder}/meta.json is missing or damaged. Install it again.") from error
    if not labels:
        raise UserError(f"the pipeline {setting} has no trained `parser`. Name one that has.")
    detect_scheme(dict.fromkeys(labels, 1), setting)
    return ParserModel("spacy", str(folder), language)


def _package_folder(name: str) -> Path:
    package = importlib.util.find_spec(name) if name.isidentifier() else None
    if package is None or not package.submodule_search_locations:
        raise UserError(
            f"the parser '{name}' is neither an installed spaCy pipeline nor a file or folder "
            f"here. Check the path, or install it: python -m spacy download {name}"
        )
    return Path(next(iter(package.submodule_search_locations)))


def _local_folder(location: str) -> Path:
    if not files.exists(location):
        raise UserError(f"{location}: no such parser or file of trees. Check the path.")
    return local_folder(location)


def _stanza_model(language: str) -> ParserModel:
    if importlib.util.find_spec("stanza") is None:
        raise UserError("Stanza is not installed. Install it: pip install 'phrasemill[stanza]'")
    if not (folder := os.environ.get("STANZA_RESOURCES_DIR")):
        from stanza.resources.common import DEFAULT_MODEL_DIR

        folder = DEFAULT_MODEL_DIR
    root = Path(files.absolute(str(folder)))
    try:
        resources = json.loads((root / "resources.json").read_bytes())
    except (OSError, ValueError):
        resources = {}
    name = resources.get(language, {}).get("alias", language)
    if name not in resources or not (root / name).is_dir():
        raise UserError(
            f"Stanza has no models for '{language}' in {root}. Set STANZA_RESOURCES_DIR, or "
            f"download them: python -c \"import stanza; stanza.download('{language}')\""
        )
    return ParserModel("stanza", str(root), name)
