"""Links and a score for each sentence pair under a trained model.

A pair's result depends on the pair and the model alone, never on its neighbours in a batch.
"""

from typing import NamedTuple

import numpy as np
import pyarrow as pa

from phrasemill.alignment.lattice import Lattice
from phrasemill.alignment.model import Estimates, Model, prepare_model
from phrasemill.alignment.posteriors import Batch, batches, infer, words_of
from phrasemill.alignment.symmetrize import (
    FORWARD,
    HEURISTICS,
    REVERSE,
    Grid,
    Heuristic,
    new_grid,
    propose,
    settle,
)
from phrasemill.alignment.vectors import padded
from phrasemill.alignment.vocabulary import Column, renumber, stem_sentences
from phrasemill.kernels.compiled import inlined, kernel
from phrasemill.kernels.ragged import Ragged
from phrasemill.text.tokens import to_lists

POSTERIOR = "posterior"


class _Rule(NamedTuple):
    by_posterior: bool
    threshold: float
    heuristic: Heuristic


class Aligner:
    """A model with a way to choose links: `posterior`, or the name of a heuristic."""

    def __init__(self, estimates: Estimates, method: str, threshold: float) -> None:
        self._model = prepare_model(estimates)
        self._stems, self._stem_length = estimates.vocabulary.stems, estimates.stem_length
        heuristic = HEURISTICS["union" if method == POSTERIOR else method]
        self._rule = _Rule(method == POSTERIOR, float(threshold), heuristic)

    def align(self, source: Column, target: Column) -> tuple[pa.Array, pa.Array]:
        """The links and the scores of two columns of space-separated tokens."""
        sentences = renumber(stem_sentences(source, target, self._stem_length), self._stems)
        links, scores = [pa.array([], pa.list_(pa.int16()))], [np.empty(0, np.float32)]
        for batch in batches(sentences, self._model):
            pairs = len(batch.cells.pair_starts) - 1
            room = np.empty(2 * len(batch.cells.values), np.int16)
            found = Ragged(room, np.zeros(pairs + 1, np.int64))
            scores.append(np.zeros(pairs, np.float32))
            grid = new_grid(len(batch.forward.null_posterior))
            _decode(batch, self._model, self._rule, grid, found, scores[-1])
            links.append(to_lists(found._replace(values=room[: found.offsets[-1]].copy())))
        return pa.concat_arrays(links), pa.array(np.concatenate(scores))


@inlined
def _likeliest(lattice: Lattice, step: int, states: int) -> int:
    """The given word that most likely generated this step's, or -1 for NULL."""
    row = lattice.posterior[step * padded(states) :]
    best, highest = -1, lattice.null_posterior[step]
    for state in range(states):
        if row[state] > highest:
            best, highest = state, row[state]
    return best


@kernel
def _decode(
    batch: Batch, model: Model, rule: _Rule, grid: Grid, links: Ragged, scores: np.ndarray
) -> None:
    forward, reverse = batch.forward, batch.reverse
    for pair in range(len(scores)):
        source, target = words_of(batch.sentences, pair)
        start = links.offsets[pair + 1] = links.offsets[pair]
        if not infer(batch, pair, model):
            continue
        source_width, target_width = padded(len(source)), padded(len(target))
        size, agreement = 0, 0.0
        for i in range(len(source)):
            for j in range(len(target)):
                one = forward.posterior[np.uint64(j * source_width + i)]
                other = reverse.posterior[np.uint64(i * target_width + j)]
                agreement += one * other
                if rule.by_posterior and one + other > 2 * rule.threshold:
                    size = propose(grid, size, i, j, FORWARD | REVERSE)
        if not rule.by_posterior:
            for i in range(len(source)):
                best = _likeliest(reverse, i, len(target))
                if best >= 0:
                    size = propose(grid, size, i, best, REVERSE)
            for j in range(len(target)):
                best = _likeliest(forward, j, len(source))
                if best >= 0:
                    size = propose(grid, size, best, j, FORWARD)
        links.offsets[pair + 1] += settle(grid, size, rule.heuristic, links.values[start:])
        scores[pair] = min(1.0, agreement / max(len(source), len(target)))
