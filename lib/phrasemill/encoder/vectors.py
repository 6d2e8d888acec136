"""Encodes text of any length.

Input: lists of words, or sentences. Output: a vector for each subword, or for each sentence.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from phrasemill.encoder.models import EncoderModel, resolve_layer
from phrasemill.encoder.windows import Window, batches_by_length
from phrasemill.errors import UserError

if TYPE_CHECKING:
    from phrasemill.encoder.network import Network


class Subwords(NamedTuple):
    vectors: np.ndarray
    """float32, a row for each subword. They are not normalised."""
    words: np.ndarray
    """int32, the index of each subword's word, ascending. An invisible word has no subword."""


@dataclass(frozen=True)
class Encoder:
    """Give it hundreds of lines at a time, so that it can batch those of equal length."""

    network: "Network"
    model: EncoderModel
    layer: int

    def subword_vectors(
        self, sentences: Sequence[Sequence[str]], layer: int | None = None
    ) -> list[Subwords]:
        """The hidden states of one layer; by default the configured one. No higher layer is run."""
        network = self.network
        layer = self.layer if layer is None else resolve_layer(self.model, layer)
        ids, results = [], []
        for words in sentences:
            line = network.tokenizer.encode(
                list(words), is_pretokenized=True, add_special_tokens=False
            )
            ids.append(line.ids)
            vectors = np.empty((len(line), network.dimensions), np.float32)
            results.append(Subwords(vectors, np.array(line.word_ids, np.int32)))
        for window, states in self._run(ids, layer):
            shift = len(network.prefix) - window.start
            kept = states[window.keep_start + shift : window.keep_stop + shift]
            results[window.line].vectors[window.keep_start : window.keep_stop] = kept
        return results

    def sentence_embeddings(self, sentences: Sequence[str]) -> np.ndarray:
        """A float32 row of length 1 for each sentence; zeros for one without subwords.

        The last layer is pooled as the model declares, or else by its mean. Windows are averaged.
        """
        network = self.network
        distinct = {text: row for row, text in enumerate(dict.fromkeys(sentences))}
        ids = [network.tokenizer.encode(text, add_special_tokens=False).ids for text in distinct]
        pooled = np.zeros((len(ids), network.dimensions), np.float32)
        for window, states in self._run(ids, self.model.layers):
            share = (window.keep_stop - window.keep_start) / len(ids[window.line])
            pooled[window.line] += share * (states[0] if network.pools_first else states.mean(0))
        vectors = network.project(pooled)
        vectors[[not line for line in ids]] = 0
        vectors /= np.maximum(np.linalg.norm(vectors, axis=1, keepdims=True), 1e-12)
        return vectors[[distinct[text] for text in sentences]]

    def _run(self, ids: list[list[int]], layer: int) -> Iterator[tuple[Window, np.ndarray]]:
        for width, windows in batches_by_length(list(map(len, ids)), self.network.window):
            lines = [ids[window.line][window.start : window.stop] for window in windows]
            yield from zip(windows, self.network.run(lines, width, layer), strict=True)


def load_model(model: EncoderModel, layer: int | None = None, quantize: bool = True) -> Encoder:
    """Load the model, once per process."""
    layer = resolve_layer(model, layer)
    # A worker can outlive a build, and the user may have retrained the model in between.
    modified = max(path.stat().st_mtime_ns for path in model.contents())
    return Encoder(_load(model, quantize, modified), model, layer)


@lru_cache(maxsize=1)
def _load(model: EncoderModel, quantize: bool, modified: int) -> "Network":
    try:
        from phrasemill.encoder.network import Network

        return Network(model, quantize)
    except (UserError, MemoryError):
        raise
    except Exception as error:
        cause = " ".join(str(error).split())[:400].rstrip(".")
        raise UserError(
            f"the encoder in {model.folder} does not load: {cause}. Download it again, and "
            "install phrasemill[encoder] on every machine."
        ) from error
