"""The word links between two token indexes, by token, in files that are memory-mapped.

For each side, `SIDE-partners.npy` holds positions in the other side's tokens, and
`SIDE-bounds.npy` says where the partners of each of its own tokens start.
"""

from collections.abc import Iterable, Mapping
from contextlib import ExitStack
from pathlib import Path
from typing import NamedTuple

import numpy as np
import polars as pl

from phrasemill.formats.arrays import ArrayWriter, load_array
from phrasemill.loaders.text import SIDES, Side
from phrasemill.query.token_index import TokenIndex, position_type


class Links(NamedTuple):
    """The token at `position` is linked to `partners[bounds[position]:bounds[position + 1]]`."""

    bounds: np.ndarray
    partners: np.ndarray


def open_link_index(folder: Path) -> dict[Side, Links]:
    return {
        side: Links(*(load_array(folder / f"{side}-{name}.npy") for name in Links._fields))
        for side in SIDES
    }


def build_link_index(
    frames: Iterable[pl.DataFrame], links: int, indexes: Mapping[Side, TokenIndex], folder: Path
) -> None:
    """`frames` have the column `links` of the indexed sentences, with this many links in all."""
    kind = position_type(max(links, *(len(index.tokens) for index in indexes.values())))
    with ExitStack() as stack:
        bounds, partners = (
            [stack.enter_context(ArrayWriter(folder / f"{s}-{name}.npy", kind)) for s in SIDES]
            for name in Links._fields
        )
        for writer in bounds:
            writer.append(np.zeros(1))
        done = 0
        for frame in frames:
            sizes = frame["links"].list.len().to_numpy() // 2
            pairs = frame["links"].explode().drop_nulls().to_numpy().reshape(-1, 2)
            starts = [indexes[side].starts[done : done + len(frame) + 1] for side in SIDES]
            ends = [np.repeat(starts[i][:-1] + 1, sizes) + pairs[:, i] for i in range(2)]
            for i, (own, other) in enumerate((ends, ends[::-1])):
                counts = np.bincount(own - starts[i][0], minlength=starts[i][-1] - starts[i][0])
                bounds[i].append(partners[i].length + np.cumsum(counts))
                partners[i].append(other[np.argsort(own, kind="stable")])
            done += len(frame)
