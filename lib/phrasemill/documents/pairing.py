"""Pairs the documents whose names do not match, by their content.

Shared rare terms and similar sizes propose a few partners for each document. The sentence aligner
then scores the start of each proposed pair, and the best pairs are taken first.
"""

import zlib
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np
from scipy import sparse

from phrasemill.kernels import ragged

SAMPLE_SENTENCES = 300
MIN_SCORE = 0.1
_SIGNATURE_TERMS = 1_000
_CANDIDATES = 3


class Signature(NamedTuple):
    terms: np.ndarray
    """The smallest hashes of the document's terms."""
    sentences: int


def signature(terms: Sequence[str]) -> Signature:
    distinct = {term for line in terms[:SAMPLE_SENTENCES] for term in line.split()}
    hashes = np.array([zlib.crc32(term.encode()) for term in distinct], np.uint32)
    return Signature(np.unique(hashes)[:_SIGNATURE_TERMS], len(terms))


def propose(sources: Sequence[Signature], targets: Sequence[Signature]) -> list[tuple[int, int]]:
    """Pairs of positions in the two lists: for each document, its likeliest few partners."""
    if not (sources and targets):
        return []
    every = [*sources, *targets]
    _, columns = np.unique(np.concatenate([each.terms for each in every]), return_inverse=True)
    rows = ragged.row_numbers(ragged.offsets_of([len(each.terms) for each in every]))
    rarity = np.log((len(every) + 1) / np.bincount(columns))[columns]
    norms = np.sqrt(np.bincount(rows, rarity**2))[rows]
    shape = len(every), columns.max(initial=0) + 1
    vectors = sparse.csr_array((rarity / norms, (rows, columns)), shape)
    sizes = np.log([each.sentences for each in every])
    halves = slice(len(sources)), slice(len(sources), None)
    pairs = set()
    for side, (own, other) in enumerate([halves, halves[::-1]]):
        by_term = vectors[other].T.tocsr()
        for index, document in enumerate(range(len(every))[own]):
            cosines = (vectors[[document]] @ by_term).toarray()[0]
            for distances in (-cosines, np.abs(sizes[other] - sizes[document])):
                for partner in np.argsort(distances, kind="stable")[:_CANDIDATES].tolist():
                    pairs.add((partner, index) if side else (index, partner))
    return sorted(pairs)


def choose(scored: Iterable[tuple[float, int, int]]) -> dict[int, int]:
    """Given (score, source, target), pair each document at most once."""
    pairs: dict[int, int] = {}
    taken = set()
    for score, source, target in sorted(scored, key=lambda item: (-item[0], item[1:])):
        if score >= MIN_SCORE and source not in pairs and target not in taken:
            pairs[source] = target
            taken.add(target)
    return pairs
