"""Runs a Hugging Face model and its tokenizer. Importing this module loads PyTorch."""

import threading
from pathlib import Path

import numpy as np
import torch
import transformers
from safetensors.torch import load_file
from tokenizers import Tokenizer
from torch import Tensor, nn

from phrasemill.encoder.models import EncoderModel, read_json
from phrasemill.encoder.quantize import quantize

_MAX_POSITIONS = 512


class _LayerReached(Exception):
    """Stops a forward pass. Its argument is the hidden states."""


class Network:
    def __init__(self, model: EncoderModel, quantized: bool) -> None:
        folder = Path(model.folder)
        transformers.logging.set_verbosity_error()
        transformers.logging.disable_progress_bar()
        self.tokenizer = _load_tokenizer(folder)
        self._model = transformers.AutoModel.from_pretrained(folder, dtype=torch.float32).eval()
        self._layers = next(
            module
            for module in self._model.modules()
            if isinstance(module, nn.ModuleList) and len(module) == model.layers
        )
        if quantized:
            quantize(self._layers)
        self._lock = threading.Lock()
        config = self._model.config
        self.dimensions: int = config.hidden_size
        self._padding: int = config.pad_token_id or 0
        sample = self.tokenizer.encode("a")
        inside = np.flatnonzero(np.logical_not(sample.special_tokens_mask))
        self.prefix: list[int] = sample.ids[: inside[0]]
        self._suffix: list[int] = sample.ids[inside[-1] + 1 :]
        # RoBERTa's first two positions are reserved.
        positions = min(_MAX_POSITIONS, config.max_position_embeddings - 2)
        trained = read_json(folder / "sentence_bert_config.json").get("max_seq_length")
        self.window: int = min(positions, trained or positions) - len(self.prefix + self._suffix)
        self.pools_first, self._dense = _load_pooling(folder)

    def run(self, lines: list[list[int]], width: int, layer: int) -> list[np.ndarray]:
        """Each line's hidden states after this many layers, with those of the special tokens."""
        rows = [self.prefix + line + self._suffix for line in lines]
        ids = np.full((len(rows), len(self.prefix) + width + len(self._suffix)), self._padding)
        mask = np.zeros_like(ids)
        for index, row in enumerate(rows):
            ids[index, : len(row)], mask[index, : len(row)] = row, 1
        with self._lock, torch.inference_mode():
            states = self._forward(torch.from_numpy(ids), torch.from_numpy(mask), layer).numpy()
        return [states[index, : len(row)] for index, row in enumerate(rows)]

    def project(self, pooled: np.ndarray) -> np.ndarray:
        """Apply the dense layers that follow the pooling in some models, such as LaBSE."""
        with torch.inference_mode():
            return self._dense(torch.from_numpy(pooled)).numpy()

    @staticmethod
    def use_one_thread() -> None:
        torch.set_num_threads(1)

    def _forward(self, ids: Tensor, mask: Tensor, layer: int) -> Tensor:
        def stop(module: nn.Module, arguments: tuple, keywords: dict) -> None:
            raise _LayerReached(arguments[0] if arguments else keywords["hidden_states"])

        if layer == len(self._layers):
            return self._model(input_ids=ids, attention_mask=mask)[0]
        with self._layers[layer].register_forward_pre_hook(stop, with_kwargs=True):
            try:
                self._model(input_ids=ids, attention_mask=mask)
            except _LayerReached as reached:
                return reached.args[0]
        raise AssertionError("the model skipped a layer")


def _load_tokenizer(folder: Path) -> Tokenizer:
    if (folder / "tokenizer.json").exists():  # seconds faster than AutoTokenizer
        tokenizer = Tokenizer.from_file(str(folder / "tokenizer.json"))
    else:
        tokenizer = transformers.AutoTokenizer.from_pretrained(folder).backend_tokenizer
    tokenizer.no_truncation()
    tokenizer.no_padding()
    tokenizer.encode_special_tokens = True  # `<s>` in a line is text
    return tokenizer


def _load_pooling(folder: Path) -> tuple[bool, nn.Module]:
    """Read Sentence Transformers' modules: whether it pools the first token, and dense layers."""
    first, dense = False, nn.Sequential()
    for module in read_json(folder / "modules.json"):
        kind, inner = module["type"].rpartition(".")[2], folder / module["path"]
        config = read_json(inner / "config.json")
        if kind == "Pooling":
            first = (
                bool(config.get("pooling_mode_cls_token")) or config.get("pooling_mode") == "cls"
            )
        elif kind == "Dense":
            if (inner / "model.safetensors").exists():
                weights = load_file(inner / "model.safetensors")
            else:
                weights = torch.load(inner / "pytorch_model.bin", "cpu", weights_only=True)
            linear = nn.Linear(config["in_features"], config["out_features"], config["bias"])
            linear.load_state_dict({key.removeprefix("linear."): w for key, w in weights.items()})
            dense.extend([linear, getattr(nn, config["activation_function"].rpartition(".")[2])()])
    return first, dense
