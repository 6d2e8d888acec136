"""A lexicon between the lemmas of the two sides, which also looks inside compounds.

`fluid` seldom has a link to `Bremsflüssigkeit`. But the compound splits into `Brems` and
`Flüssigkeit`, and the links of that word show that `fluid` translates it.
"""

from typing import NamedTuple

import numpy as np
import polars as pl
from scipy import sparse

from phrasemill.kernels.compiled import inlined

_MIN_PART = 4
_MIN_REST = 3
_MAX_WORD = 60
_MIN_PROBABILITY = 0.03


class SparseScores(NamedTuple):
    """A matrix in CSR form, with a row for each source lemma and a column for each target one."""

    starts: np.ndarray
    columns: np.ndarray
    values: np.ndarray


class Lexicon(NamedTuple):
    words: SparseScores
    """The geometric mean of the two translation probabilities."""
    parts: SparseScores
    """The probability that one of the two words translates to a part of the other."""


def build_lexicon(source: pl.DataFrame, target: pl.DataFrame, linked: sparse.csr_array) -> Lexicon:
    """`linked` counts the links between the words of the two vocabularies."""
    groups = [_lemma_groups(words) for words in (source, target)]
    content = [sparse.diags_array(1.0 * (w["function"].to_numpy() < 0.5)) for w in (source, target)]
    counts = sparse.csr_array(groups[0].T @ content[0] @ linked @ content[1] @ groups[1])
    counts.data -= 0.5  # a single link is weak evidence
    per_source, per_target = (
        sparse.diags_array(1 / (group.T @ words["count"].to_numpy()))
        for group, words in zip(groups, (source, target), strict=True)
    )
    forward, reverse = _pruned(per_source @ counts), _pruned(counts @ per_target)
    both = (per_source @ counts).multiply(counts @ per_target).sqrt()
    best = _pruned(forward.maximum(both)), _pruned(reverse.maximum(both))
    parts = (best[0] @ _parts(target).T).maximum(_parts(source) @ best[1])
    return Lexicon(_scores(both), _scores(parts))


@inlined
def look_up(scores: SparseScores, row: int, column: int) -> float:
    low, high = scores.starts[row], scores.starts[row + 1]
    end = high
    while low < high:
        middle = (low + high) // 2
        if scores.columns[middle] < column:
            low = middle + 1
        else:
            high = middle
    return scores.values[low] if low < end and scores.columns[low] == column else 0.0


def _lemma_groups(words: pl.DataFrame) -> sparse.csr_array:
    entries = words["entry"].to_numpy()
    shape = len(words), entries.max(initial=-1) + 1
    return sparse.csr_array((np.ones(len(words)), (np.arange(len(words)), entries)), shape)


def _parts(words: pl.DataFrame) -> sparse.csr_array:
    """Mark for each lemma the other lemmas with which it begins or ends, or which it hyphenates."""
    content = words.filter(pl.col("function") < 0.5).select("word", "stem", "entry").rows()
    known = {stem.removesuffix("e"): entry for _, stem, entry in content}
    known |= {word.lower(): entry for word, _, entry in content}
    known |= {stem: entry for _, stem, entry in content}
    cells = set()
    for word, stem, entry in content:
        sizes = range(_MIN_PART, min(len(stem), _MAX_WORD) - _MIN_REST + 1)
        pieces = [*word.lower().split("-"), *(p for n in sizes for p in (stem[:n], stem[-n:]))]
        cells |= {(entry, known[piece]) for piece in pieces if known.get(piece, entry) != entry}
    rows, columns = np.array(sorted(cells), np.int64).reshape(-1, 2).T
    size = words["entry"].to_numpy().max(initial=-1) + 1
    return sparse.csr_array((np.ones(len(rows)), (rows, columns)), (size, size))


def _pruned(matrix: sparse.sparray) -> sparse.csr_array:
    matrix = sparse.csr_array(matrix, copy=True)
    matrix.data[matrix.data < _MIN_PROBABILITY] = 0
    matrix.eliminate_zeros()
    matrix.sort_indices()
    return matrix


def _scores(matrix: sparse.sparray) -> SparseScores:
    kept = _pruned(matrix)
    values = np.minimum(kept.data, 1).astype(np.float32)
    return SparseScores(kept.indptr.astype(np.int64), kept.indices.astype(np.int32), values)
