"""Resolves the encoder's setting to a model folder, and checks the model without loading it."""

import importlib.util
import json
import logging
import os
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

from phrasemill.errors import UserError
from phrasemill.formats import files
from phrasemill.formats.model_folders import local_folder

log = logging.getLogger(__name__)

RECOMMENDED = "sentence-transformers/paraphrase-multilingual-MiniLM-L12-v2"
_SMALL_FILES = ("*.json", "*.txt", "*.model")
_WEIGHTS = ("*.safetensors", "*pytorch_model*.bin")
"""The formats of weights, in order of preference."""
_OTHER_RUNTIMES = ("onnx", "openvino", "coreml")


class EncoderModel(NamedTuple):
    folder: str
    """A local folder in the layout of Hugging Face's `save_pretrained`."""
    layers: int

    def contents(self) -> list[Path]:
        """List the files that an executor needs."""
        root = Path(self.folder)
        patterns = (*_SMALL_FILES, _weights_pattern(root) or _WEIGHTS[0])
        found = (path for pattern in patterns for path in root.rglob(pattern))
        return sorted(p for p in found if p.relative_to(root).parts[0] not in _OTHER_RUNTIMES)


def is_folder(setting: str) -> bool:
    """Return whether the setting is a location rather than a name on the Hugging Face Hub."""
    return os.path.isabs(setting) or "://" in setting or os.path.exists(setting)


def find_model(setting: str) -> EncoderModel:
    """Locate the model, downloading it if needed. Raise `UserError` if it cannot be used."""
    missing = [name for name in ("torch", "transformers") if not importlib.util.find_spec(name)]
    if missing:
        raise UserError(
            f"the encoder needs {' and '.join(missing)}. Install the extra: "
            "pip install 'phrasemill[encoder]'"
        )
    if is_folder(setting) and not files.exists(setting):
        raise UserError(f"{setting}: no such encoder. Check the path.")
    folder = local_folder(setting) if is_folder(setting) else _hub_folder(setting)
    if not _is_complete(folder):
        raise UserError(
            f"{setting} is not an encoder. Name a folder that holds config.json, the weights and "
            f"the tokenizer, or a model on the Hugging Face Hub, such as {RECOMMENDED}."
        )
    config = read_json(folder / "config.json")
    layers = config.get("num_hidden_layers") or config.get("n_layers")
    if not isinstance(layers, int) or config.get("is_encoder_decoder"):
        raise UserError(f"{setting} is not an encoder like BERT. Try {RECOMMENDED}.")
    return EncoderModel(str(folder), layers)


def resolve_layer(model: EncoderModel, layer: int | None) -> int:
    """The layer that gives subword vectors. By default it is two thirds of the way up."""
    if layer is None:
        return round(model.layers * 2 / 3)
    if not 0 <= layer <= model.layers:
        raise UserError(
            f"encoder.layer is {layer}, but the encoder has {model.layers} layers. Lower it."
        )
    return layer


def read_json(path: Path) -> Any:
    """The content of one of a model's JSON files; an empty mapping if the file is absent."""
    try:
        return json.loads(path.read_bytes()) if path.exists() else {}
    except ValueError as error:
        raise UserError(f"{path} is damaged: {error}. Download the encoder again.") from None


def _weights_pattern(folder: Path) -> str | None:
    return next((pattern for pattern in _WEIGHTS if any(folder.glob(pattern))), None)


def _is_complete(folder: Path) -> bool:
    tokenizer = any(any(folder.glob(name)) for name in ("tokenizer.json", "vocab.*", "*.model"))
    return (folder / "config.json").is_file() and tokenizer and bool(_weights_pattern(folder))


@cache
def _hub_folder(name: str) -> Path:
    """The model's folder in Hugging Face's cache. The Hub is asked only if it is not there."""
    from huggingface_hub import snapshot_download

    def snapshot(weights: str, cached: bool) -> Path:
        return Path(
            snapshot_download(
                name,
                allow_patterns=[*_SMALL_FILES, weights],
                ignore_patterns=[f"{runtime}/*" for runtime in _OTHER_RUNTIMES],
                local_files_only=cached,
            )
        )

    for weights in _WEIGHTS:
        with suppress(OSError, ValueError):
            if _is_complete(folder := snapshot(weights, cached=True)):
                return folder
    log.info("Downloading the encoder %s", name)
    try:
        for weights in _WEIGHTS:
            if _is_complete(folder := snapshot(weights, cached=False)):
                break
    except Exception as error:  # the client raises those of its HTTP library too
        cause = str(error).strip().partition("\n")[0][:200].rstrip(".")
        raise UserError(
            f"the encoder '{name}' is not a folder here, and the Hugging Face Hub did not give "
            f"it: {cause}. Check the name and the network, or name a folder."
        ) from error
    return folder
