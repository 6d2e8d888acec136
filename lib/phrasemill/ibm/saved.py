"""Converts a model to and from the rows of its tables, which `workspace.tables.ibm` describes."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from phrasemill.ibm.distortion import model4_shape
from phrasemill.ibm.expectation import FERTILITIES
from phrasemill.ibm.model import IbmModel, WordPairs
from phrasemill.ibm.vocabulary import SIDES, Vocabulary
from phrasemill.kernels.ragged import Ragged, offsets_of
from phrasemill.text import tokens


class SavedModel(NamedTuple):
    translation: pa.Table
    words: pa.Table
    distortion: pa.Table


def save_model(model: IbmModel) -> SavedModel:
    vocabulary, pairs = model.vocabulary, model.pairs
    sides = pa.array(SIDES).take(vocabulary.sides)
    translation = {
        "given_side": sides.take(pairs.given),
        "given": vocabulary.words.take(pairs.given),
        "generated": vocabulary.words.take(pairs.generated),
        "count": pairs.expected,
        "probability": pairs.probability,
    }
    fertility = Ragged(model.fertility.ravel(), np.arange(len(sides) + 1) * FERTILITIES)
    words = {
        "side": sides,
        "word": vocabulary.words,
        "count": vocabulary.counts,
        "word_class": vocabulary.classes.astype(np.int16),
        "backoff": model.backoff,
        "fertility": tokens.to_lists(fertility),
    }
    rows = []
    for direction, side in enumerate(SIDES):
        inserted, jumps = model.null_probability[direction], model.model4_jumps[direction]
        rows.append((side, "insertion", None, None, np.array([1 - inserted, inserted])))
        rows.append((side, "diagonal", None, None, model.model3_jumps[direction]))
        for context, word_class in np.ndindex(jumps.shape[:2]):
            kind = ("head", "first", "rest")[max(context + 1 - vocabulary.class_count, 0)]
            previous = context if kind == "head" else None
            rows.append((side, kind, previous, word_class, jumps[context, word_class]))
    names = ["given_side", "kind", "previous_class", "word_class", "probabilities"]
    distortion = pa.table([pa.array(column) for column in zip(*rows, strict=True)], names)
    return SavedModel(pa.table(translation), pa.table(words), distortion)


def restore_model(saved: SavedModel) -> IbmModel:
    """The rows must be in the order in which they were saved."""

    def jumps(kinds: Sequence[str]) -> np.ndarray:
        rows = saved.distortion.filter(pc.field("kind").isin(kinds))
        return tokens.from_lists(rows["probabilities"]).values.reshape(2, -1)

    words, translation = saved.words, saved.translation
    class_count = pc.max(saved.distortion["word_class"]).as_py() + 1
    vocabulary = Vocabulary(
        tokens.contiguous(words["word"]),
        _side_starts(words["side"]),
        words["count"].to_numpy(),
        words["word_class"].to_numpy().astype(np.int32),
        class_count,
    )
    starts = _side_starts(translation["given_side"]).tolist()
    directions = [translation[starts[side] : starts[side + 1]] for side in range(2)]
    pairs = WordPairs(
        np.concatenate([vocabulary.ids(n, rows["given"]) for n, rows in enumerate(directions)]),
        np.concatenate([vocabulary.ids(1 - n, x["generated"]) for n, x in enumerate(directions)]),
        translation["count"].to_numpy(),
        translation["probability"].to_numpy(),
    )
    return IbmModel(
        vocabulary,
        pairs,
        words["backoff"].to_numpy(),
        tokens.from_lists(words["fertility"]).values.reshape(-1, FERTILITIES),
        jumps(["insertion"])[:, 1],
        jumps(["diagonal"]),
        jumps(["head", "first", "rest"]).reshape(2, *model4_shape(class_count)),
    )


def _side_starts(sides: pa.ChunkedArray) -> np.ndarray:
    return offsets_of([pc.sum(pc.equal(sides, side)).as_py() or 0 for side in SIDES])
