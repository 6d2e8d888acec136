"""Computes the link posteriors of a sentence pair in both directions, in batches of pairs."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from phrasemill.alignment.cells import Cells, index_cells, look_up
from phrasemill.alignment.diagonal import diagonal_posteriors
from phrasemill.alignment.hmm import hmm_posteriors
from phrasemill.alignment.lattice import Lattice, fill_emissions, new_lattice
from phrasemill.alignment.model import PreparedModel
from phrasemill.alignment.vocabulary import Block, EncodedPairs, Words
from phrasemill.kernels.compiled import inlined, kernel

BATCH_CELLS = 4_000_000


class InferenceBatch(NamedTuple):
    """Sentence pairs, the counts of their word pairs, and a lattice for each direction."""

    sentences: EncodedPairs
    words: Words
    cells: Cells
    forward: Lattice
    reverse: Lattice


def batches(block: Block, model: PreparedModel) -> Iterator[InferenceBatch]:
    """Yield the pairs in order, in batches of about BATCH_CELLS cells."""
    sentences, words = block
    for part in sentences.split(1 + int(sentences.cell_counts().sum()) // BATCH_CELLS):
        cells = index_cells(part, len(words.lengths), len(words.stems))
        look_up(cells, part.target, words, model)
        longest = int(max(np.diff(part.source_starts).max(), np.diff(part.target_starts).max()))
        yield InferenceBatch(part, words, cells, new_lattice(longest), new_lattice(longest))


@inlined
def pair_words(sentences: EncodedPairs, pair: int) -> tuple[np.ndarray, np.ndarray]:
    """Return the source and the target words of one pair."""
    source = sentences.source[sentences.source_starts[pair] : sentences.source_starts[pair + 1]]
    target = sentences.target[sentences.target_starts[pair] : sentences.target_starts[pair + 1]]
    return source, target


@kernel
def compute_posteriors(batch: InferenceBatch, pair: int, model: PreparedModel) -> bool:
    """Fill in both lattices and return True. Return False if a side of the pair is empty."""
    source, target = pair_words(batch.sentences, pair)
    if len(source) == 0 or len(target) == 0:
        return False
    counts, first = batch.cells.values, batch.cells.pair_starts[pair]
    for side in range(2):
        lattice = batch.reverse if side else batch.forward
        direction = model.reverse if side else model.forward
        given, generated = (target, source) if side else (source, target)
        strides = (1, len(target)) if side else (len(target), 1)
        fill_emissions(lattice, direction, batch.words, given, generated, counts, first, strides)
        infer(lattice, len(given), len(generated), model, side)
    return True


@kernel
def infer(lattice: Lattice, states: int, steps: int, model: PreparedModel, side: int) -> None:
    """Compute a lattice's posteriors from its emissions. `side` is that of the given words."""
    if model.is_hmm:
        hmm_posteriors(lattice, states, steps, model.reverse if side else model.forward)
    else:
        diagonal_posteriors(lattice, states, steps, model.tension)
