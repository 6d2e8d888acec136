"""Measures what 8-bit quantisation gains in speed and loses in exactness, on one thread."""

import argparse
import gzip
import time

import numpy as np

from phrasemill.encoder.models import find_model
from phrasemill.encoder.vectors import load_model

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("model")
parser.add_argument("text", help="a gzipped file with a sentence a line")
parser.add_argument("--lines", type=int, default=300)
options = parser.parse_args()
with gzip.open(options.text, "rt") as file:
    lines = file.read().splitlines()[: options.lines]

exact = {}
for quantize in (False, True):
    encoder = load_model(find_model(options.model), quantize=quantize)
    encoder.network.use_one_thread()
    for kind in ("subwords", "sentences"):
        start = time.process_time()
        if kind == "sentences":
            vectors = encoder.sentence_embeddings(lines)
        else:
            encoded = encoder.subword_vectors([line.split() for line in lines])
            vectors = np.concatenate([line.vectors for line in encoded])
        speed = len(lines) / (time.process_time() - start)
        vectors /= np.linalg.norm(vectors, axis=1, keepdims=True)
        cosines = (exact.setdefault(kind, vectors) * vectors).sum(axis=1)
        print(
            f"{kind}, quantize={quantize}: {speed:.0f} lines a second; "
            f"cosine with float32: mean {cosines.mean():.4f}, least {cosines.min():.4f}"
        )
