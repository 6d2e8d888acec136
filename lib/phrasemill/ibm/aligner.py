"""Aligns with Model 3 or 4: the best alignments of both directions, symmetrised."""

import numpy as np
import pyarrow as pa

from phrasemill.alignment.decoding import POSTERIOR, Aligner, LinkColumns
from phrasemill.alignment.model import TrainedModel
from phrasemill.alignment.symmetrize import symmetrize
from phrasemill.alignment.vocabulary import Column
from phrasemill.ibm.climbing import ClimbingOptions
from phrasemill.ibm.expectation import best_links
from phrasemill.ibm.model import IbmModel, prepare_model
from phrasemill.ibm.vocabulary import UNLINKED, make_block
from phrasemill.kernels.ragged import Ragged, offsets_of, positions, row_numbers
from phrasemill.text.tokens import contiguous, to_lists

MODEL_NUMBERS = {"model3": 3, "model4": 4}
FIRST_LINKS = ("posterior", 0.55)
"""The method and the threshold of the HMM's links that hill climbing starts from."""

_DECIMALS = 3


def with_first_links(source: Column, target: Column, linked: LinkColumns) -> pa.RecordBatch:
    """Return the columns that `make_block` reads."""
    text = {"source": contiguous(source), "target": contiguous(target)}
    return pa.record_batch({**text, "links": linked.links, "probabilities": linked.probabilities})


class IbmAligner(Aligner):
    """Improves the HMM's links by hill climbing with the model `name`, and keeps its score.

    Each direction whose best alignment has a link adds half its posterior to its probability.
    """

    def __init__(self, hmm: TrainedModel, model: IbmModel, name: str, method: str) -> None:
        super().__init__(hmm, *FIRST_LINKS)
        self._vocabulary, self._ibm = model.vocabulary, prepare_model(model)
        self._climbing = ClimbingOptions(MODEL_NUMBERS[name])
        self._heuristic = "grow-diag-final-and" if method == POSTERIOR else method

    def align(self, source: Column, target: Column, factors: Column | None = None) -> LinkColumns:
        first = super().align(source, target, factors)
        block = make_block(with_first_links(source, target, first), self._vocabulary)
        best = [best_links(block, self._ibm, self._climbing, side) for side in range(2)]
        offsets = [block[1 - direction].words.offsets for direction in range(2)]
        one_way = []
        for direction in range(2):
            linked, starts = best[direction].linked, offsets[direction]
            columns = np.column_stack([linked, positions(starts).astype(np.int16)])
            values = columns[linked != UNLINKED][:, :: -1 if direction else 1]
            one_way.append(Ragged(values.flatten(), 2 * offsets_of(linked != UNLINKED)[starts]))
        links = symmetrize(one_way[0], one_way[1], self._heuristic)
        ends, pair = links.values.reshape(-1, 2), row_numbers(links.offsets // 2)
        probabilities = np.zeros(len(pair), np.float32)
        for direction, (linked, posterior) in enumerate(best):
            token = offsets[direction][pair] + ends[:, 1 - direction]
            probabilities += posterior[token] * (linked[token] == ends[:, direction]) / 2
        rounded = Ragged(probabilities.round(_DECIMALS), links.offsets // 2)
        return LinkColumns(to_lists(links), first.score, to_lists(rounded))
