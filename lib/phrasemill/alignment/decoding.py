"""Aligns sentence pairs with a trained model, by posterior decoding or by symmetrisation.

Input: tokenised sentence pairs. Output: the links and a score of each pair. The score is the
expected number of links on which both directions agree, divided by the length of the longer side. A
pair's result depends on the pair and the model alone, never on the rest of its batch.
"""

from typing import NamedTuple

import numpy as np
import pyarrow as pa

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
from phrasemill.alignment.vocabulary import Column, renumber, stem_sentences
from phrasemill.kernels.compiled import inlined, kernel
from phrasemill.kernels.ragged import Ragged
from phrasemill.text.tokens import to_lists

POSTERIOR = "posterior"


class _LinkRule(NamedTuple):
    by_posterior: bool
    threshold: float
    heuristic: Heuristic


class Aligner:
    """A trained model with a `method` of choosing links.

    `posterior` keeps the links whose mean posterior in the two directions exceeds `threshold`. The
    name of a heuristic takes each word's most probable link, and symmetrises the two directions.
    """

    def __init__(self, trained: TrainedModel, method: str, threshold: float) -> None:
        self._model = prepare_model(trained)
        self._stems, self._stem_length = trained.vocabulary.stems, trained.stem_length
        heuristic = HEURISTICS["union" if method == POSTERIOR else method]
        self._rule = _LinkRule(method == POSTERIOR, float(threshold), heuristic)

    def align(self, source: Column, target: Column) -> tuple[pa.Array, pa.Array]:
        """Return the links and the scores for two columns of space-separated tokens."""
        sentences = renumber(stem_sentences(source, target, self._stem_length), self._stems)
        links, scores = [pa.array([], pa.list_(pa.int16()))], [np.empty(0, np.float32)]
        for batch in batches(sentences, self._model):
            pairs = len(batch.cells.pair_starts) - 1
            buffer = np.empty(2 * len(batch.cells.values), np.int16)
            batch_links = Ragged(buffer, np.zeros(pairs + 1, np.int64))
            scores.append(np.zeros(pairs, np.float32))
            grid = new_grid(len(batch.forward.null_posterior))
            _decode(batch, self._model, self._rule, grid, batch_links, scores[-1])
            links.append(
                to_lists(batch_links._replace(values=buffer[: batch_links.offsets[-1]].copy()))
            )
        return pa.concat_arrays(links), pa.array(np.concatenate(scores))


@inlined
def _most_probable_link(lattice: Lattice, step: int, states: int) -> int:
    """Return the given word that most probably generated this step's word, or -1 for NULL."""
    row = lattice.posterior[step * padded(states) :]
    best, highest = -1, lattice.null_posterior[step]
    for state in range(states):
        if row[state] > highest:
            best, highest = state, row[state]
    return best


@kernel
def _decode(
    batch: InferenceBatch,
    model: PreparedModel,
    rule: _LinkRule,
    grid: LinkGrid,
    links: Ragged,
    scores: np.ndarray,
) -> None:
    forward, reverse = batch.forward, batch.reverse
    for pair in range(len(scores)):
        source, target = pair_words(batch.sentences, pair)
        start = links.offsets[pair + 1] = links.offsets[pair]
        if not compute_posteriors(batch, pair, model):
            continue
        source_width, target_width = padded(len(source)), padded(len(target))
        size, agreement = 0, 0.0
        for i in range(len(source)):
            for j in range(len(target)):
                p_forward = forward.posterior[np.uint64(j * source_width + i)]
                p_reverse = reverse.posterior[np.uint64(i * target_width + j)]
                agreement += p_forward * p_reverse
                if rule.by_posterior and p_forward + p_reverse > 2 * rule.threshold:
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
        scores[pair] = min(1.0, agreement / max(len(source), len(target)))
