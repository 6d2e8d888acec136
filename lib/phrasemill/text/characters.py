"""Counts the characters of a string column by their Unicode class."""

from functools import cache

import numpy as np
import pyarrow as pa
import regex

from phrasemill.kernels.compiled import kernel
from phrasemill.kernels.ragged import Ragged
from phrasemill.text.tokens import from_strings

_CODE_POINTS = 0x32400
"""The tables end after the last Han character. Later code points are tags and private use."""
_WEIGHTS = {r"\p{Han}": 3.0, r"\p{Hangul}": 2.0, r"[\p{Hiragana}\p{Katakana}]": 1.5}


def weighted_count(texts: pa.Array, pattern: str) -> np.ndarray:
    """Count the matching characters of each text, weighted by their length in Latin letters."""
    totals = np.zeros(len(texts))
    _sum_weights(from_strings(texts), _weights(pattern), totals)
    return totals


@cache
def _weights(pattern: str) -> np.ndarray:
    weights = _matching(pattern).astype(np.float32)
    for wide, weight in _WEIGHTS.items():
        weights[_matching(wide)] *= weight
    return weights


@cache
def _matching(pattern: str) -> np.ndarray:
    everything = np.arange(_CODE_POINTS, dtype="<u4").tobytes().decode("utf-32-le", "surrogatepass")
    matching = np.zeros(_CODE_POINTS, bool)
    for run in regex.finditer(f"(?:{pattern})+", everything, regex.V1):
        matching[run.start() : run.end()] = True
    return matching


@kernel
def _sum_weights(texts: Ragged, weights: np.ndarray, totals: np.ndarray) -> None:
    """Decode each text's UTF-8, and add the weights of its code points to its total."""
    for row in range(len(totals)):
        position = texts.offsets[row]
        while position < texts.offsets[row + 1]:
            code = np.int64(texts.values[position])
            size = 1 if code < 0x80 else 2 if code < 0xE0 else 3 if code < 0xF0 else 4
            if size > 1:
                code &= 0x7F >> size
                for following in range(position + 1, position + size):
                    code = (code << 6) | (texts.values[following] & 0x3F)
            if code < len(weights):
                totals[row] += weights[code]
            position += size
