"""Converts a trained model to three Arrow tables of text and numbers, and back without loss."""

from typing import NamedTuple

import numpy as np
import pyarrow as pa

from phrasemill.alignment.counts import ONE, PairCounts
from phrasemill.alignment.model import TrainedModel
from phrasemill.alignment.options import ModelOptions
from phrasemill.alignment.vocabulary import StemVocabulary
from phrasemill.text.tokens import contiguous, look_up

_SIDES = ("source", "target")


class SavedModel(NamedTuple):
    """The three tables. `workspace.tables.alignment` describes their columns."""

    pairs: pa.Table
    stems: pa.Table
    positions: pa.Table


def save_model(trained: TrainedModel) -> SavedModel:
    """Convert to tables. Counts become floats, exactly, because ONE is a power of two."""
    stems, pairs = trained.vocabulary.stems, trained.pairs
    by_stem = {"stem": stems}
    for number, side in enumerate(_SIDES):
        by_stem[f"{side}_count"] = trained.vocabulary.frequency[number]
        by_stem[f"{side}_linked"] = trained.linked[number] / ONE
        by_stem[f"{side}_unlinked"] = trained.unlinked[number] / ONE
    positions = {
        "model": trained.kind,
        "tension": trained.tension,
        "forward_jumps": trained.jumps[0],
        "reverse_jumps": trained.jumps[1],
    }
    columns = [stems.take(pairs.source), stems.take(pairs.target), pairs.expected / ONE]
    return SavedModel(
        pa.table(columns, names=[*_SIDES, "count"]),
        pa.table(by_stem),
        pa.Table.from_pylist([positions]),
    )


def restore_model(saved: SavedModel, options: ModelOptions) -> TrainedModel:
    """Rebuild a model from its tables and the settings that it was trained with."""

    def by_side(name: str) -> np.ndarray:
        return np.stack([saved.stems[f"{side}_{name}"].to_numpy() for side in _SIDES])

    stems = contiguous(saved.stems["stem"])
    source, target = (look_up(saved.pairs[side], stems) for side in _SIDES)
    pairs = PairCounts(source, target, _fixed_point(saved.pairs["count"].to_numpy()))
    (positions,) = saved.positions.to_pylist()
    return TrainedModel(
        kind=positions["model"],
        options=options,
        vocabulary=StemVocabulary(stems, by_side("count")),
        pairs=pairs.select(np.argsort(source, kind="stable")),
        linked=_fixed_point(by_side("linked")),
        unlinked=_fixed_point(by_side("unlinked")),
        tension=positions["tension"],
        jumps=np.array([positions["forward_jumps"], positions["reverse_jumps"]]),
    )


def _fixed_point(counts: np.ndarray) -> np.ndarray:
    return (counts * ONE).astype(np.int64)
