"""Encodes the documents' sentences in parts of a fixed size, which an interrupted job keeps."""

import hashlib
import io
import logging
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from phrasemill.formats import files
from phrasemill.stages.documents.reading import Document, distribute
from phrasemill.stages.encoder import ship_encoder
from phrasemill.stages.engine.context import StageContext

log = logging.getLogger(__name__)

PART_SENTENCES = 1_000


class SavedEmbeddings(NamedTuple):
    folder: str

    def parts(self, document: Document) -> Iterator[tuple[int, str]]:
        """The first sentence and the file of each part."""
        name = hashlib.sha256(repr((document.side, document.path)).encode()).hexdigest()[:24]
        for start in range(0, document.sentences, PART_SENTENCES):
            yield start, f"{self.folder}/{name}-{start}.npy"

    def load(self, document: Document) -> np.ndarray:
        parts = [np.load(io.BytesIO(files.read_bytes(path))) for _, path in self.parts(document)]
        return np.concatenate(parts, dtype=np.float32)


def embed_documents(context: StageContext, documents: list[Document]) -> SavedEmbeddings | None:
    """None if there is no encoder."""
    encoder = ship_encoder(context.spark, context.settings)
    if encoder is None:
        return None
    saved = SavedEmbeddings(context.resumable())
    parts = [(document, *part) for document in documents for part in saved.parts(document)]
    finished = files.listing(saved.folder)
    pending = [part for part in parts if part[2] not in finished]
    log.info("sentence_links: encoding %d of %d parts", len(pending), len(parts))

    def encode(part: tuple[Document, int, str]) -> None:
        document, start, path = part
        texts = document.load()["text"][start : start + PART_SENTENCES].to_pylist()
        content = io.BytesIO()
        np.save(content, encoder.load().sentence_embeddings(texts).astype(np.float16))
        files.write_atomically(path, content.getvalue())

    distribute(context, pending).foreach(encode)
    return saved
