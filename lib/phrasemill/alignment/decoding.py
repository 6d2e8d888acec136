"""Aligns sentence pairs with a trained model, by posterior decoding or by symmetrisation.

Input: tokenised sentence pairs. Output: the links, their probabilities, and a score of each pair.

A link's probability is the mean of its posteriors in the two directions, after `fertility`. The
score is the expected number of links on which both directions agree, divided by the length of the
longer side. It is taken before `fusion`, so that pairs with and without factors can be compared. A
pair's result depends on the pair and the model alone, never on its batch.
"""

from typing import NamedTuple

import numpy as np
import pyarrow as pa

from phrasemill.alignment.fertility import MIN_POSTERIORS, shared_agreement
from phrasemill.alignment.fusion import fuse_factors
from phrasemill.alignment.lattice import Lattice
from phrasemill.alignment.model import PreparedModel, TrainedModel, prepare_model
from phrasemill.alignment.posteriors import InferenceBatch, batches, compute_posteriors, pair_words
from phrasemill.alignment.simd import padded
from phrasemill.alignment.symmetrize import (
    FORWARD,
    HEURISTICS,
    REVERSE,
    Heuristic,
    LinkGrid,
    add_candidate,
    apply_heuristic,
    new_grid,
)
from phrasemill.alignment.vocabulary import Column, encode_words, make_block, shorten_stems
from phrasemill.kernels.compiled import inlined, kernel
from phrasemill.kernels.ragged import Ragged
from phrasemill.text.tokens import to_lists

POSTERIOR = "posterior"
_DECIMALS = 3  # of a link's probability; few values take little room in Parquet


class LinkColumns(NamedTuple):
    """The columns that aligning adds; `workspace.tables.alignment` describes them."""

    links: pa.Array
    score: pa.Array
    probabilities: pa.Array


class _LinkRule(NamedTuple):
    by_posterior: bool
    threshold: float
    heuristic: Heuristic


class Aligner:
    """A trained model with a `method` of choosing links.

    `posterior` keeps the links whose probability exceeds `threshold`. The name of a heuristic takes
    each word's most probable link, and symmetrises the two directions.
    """

    def __init__(self, trained: TrainedModel, method: str, threshold: float) -> None:
        self._model = prepare_model(trained)
        self._options = trained.options
        self._stems = shorten_stems(trained.vocabulary.stems, trained.options).stems
        heuristic = HEURISTICS["union" if method == POSTERIOR else method]
        self._rule = _LinkRule(method == POSTERIOR, float(threshold), heuristic)

    def align(self, source: Column, target: Column, factors: Column | None = None) -> LinkColumns:
        """Align two columns of space-separated tokens, with the `factors` of an encoder if any."""
        block = make_block(encode_words(source, target, factors), self._stems, self._options)
        parts = [self._decode(batch) for batch in batches(block, self._model)]
        kinds = (pa.list_(pa.int16()), pa.float32(), pa.list_(pa.float32()))
        empty = [pa.array([], kind) for kind in kinds]
        return LinkColumns(*map(pa.concat_arrays, zip(empty, *parts, strict=True)))

    def _decode(self, batch: InferenceBatch) -> LinkColumns:
        pairs, cells = len(batch.cells.pair_starts) - 1, batch.cells.values.shape[1]
        links = Ragged(np.empty(2 * cells, np.int16), np.zeros(pairs + 1, np.int64))
        probabilities, scores = np.empty(cells, np.float32), np.zeros(pairs, np.float32)
        grid = new_grid(len(batch.forward.null_posterior))
        _decode(batch, self._model, self._rule, grid, links, probabilities, scores)
        end = links.offsets[-1]
        rounded = probabilities[: end // 2].clip(0, 1).round(_DECIMALS)
        return LinkColumns(
            to_lists(Ragged(links.values[:end].copy(), links.offsets)),
            pa.array(scores),
            to_lists(Ragged(rounded, links.offsets // 2)),
        )


@inlined
def _most_probable_link(lattice: Lattice, step: int, states: int) -> int:
    """Return the given word that most probably generated this step's word, or -1 for NULL."""
    row = lattice.posterior[step * padded(states) :]
    best, highest = -1, lattice.null_posterior[step]
    for state in range(states):
        if row[state] > highest:
            best, highest = state, row[state]
    return best


@inlined
def _score(forward: Lattice, reverse: Lattice, source_length: int, target_length: int) -> float:
    source_width, target_width, agreement = padded(source_length), padded(target_length), 0.0
    for i in range(source_length):
        for j in range(target_length):
            p_forward = forward.posterior[np.uint64(j * source_width + i)]
            agreement += p_forward * reverse.posterior[np.uint64(i * target_width + j)]
    return min(1.0, agreement / max(source_length, target_length))


@kernel
def _decode(
    batch: InferenceBatch,
    model: PreparedModel,
    rule: _LinkRule,
    grid: LinkGrid,
    links: Ragged,
    probabilities: np.ndarray,
    scores: np.ndarray,
) -> None:
    forward, reverse = batch.forward, batch.reverse
    for pair in range(len(scores)):
        source, target = pair_words(batch.sentences, pair)
        start = links.offsets[pair + 1] = links.offsets[pair]
        if not compute_posteriors(batch, pair, model):
            continue
        source_width, target_width = padded(len(source)), padded(len(target))
        scores[pair] = _score(forward, reverse, len(source), len(target))
        fuse_factors(batch, pair, model)
        size = 0
        by_cell = batch.cells.values[0, batch.cells.pair_starts[pair] :]
        for i in range(len(source)):
            for j in range(len(target)):
                p_forward = forward.posterior[np.uint64(j * source_width + i)]
                p_reverse = reverse.posterior[np.uint64(i * target_width + j)]
                votes = p_forward + p_reverse
                if model.fertility and votes > MIN_POSTERIORS:
                    votes += shared_agreement(batch, source, target, i, j)
                by_cell[np.uint64(i * len(target) + j)] = votes / 2
                if rule.by_posterior and votes > 2 * rule.threshold:
                    size = add_candidate(grid, size, i, j, FORWARD | REVERSE)
        if not rule.by_posterior:
            for i in range(len(source)):
                best = _most_probable_link(reverse, i, len(target))
                if best >= 0:
                    size = add_candidate(grid, size, i, best, REVERSE)
            for j in range(len(target)):
                best = _most_probable_link(forward, j, len(source))
                if best >= 0:
                    size = add_candidate(grid, size, best, j, FORWARD)
        links.offsets[pair + 1] += apply_heuristic(grid, size, rule.heuristic, links.values[start:])
        for at in range(start, links.offsets[pair + 1], 2):
            probabilities[at // 2] = by_cell[links.values[at] * len(target) + links.values[at + 1]]
