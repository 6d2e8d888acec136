"""A memory-mapped index of the word links between the two sides' token indexes.

For each side, `SIDE-partners.npy` holds the linked positions in the other side's tokens, and
`SIDE-bounds.npy` holds the offset in that array of each of the side's own tokens.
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


class LinkIndex(NamedTuple):
    """The token at `position` is linked to `partners[bounds[position]:bounds[position + 1]]`."""

    bounds: np.ndarray
    partners: np.ndarray


def open_link_index(folder: Path) -> dict[Side, LinkIndex]:
    return {
        side: LinkIndex(*(load_array(folder / f"{side}-{name}.npy") for name in LinkIndex._fields))
        for side in SIDES
    }


def build_link_index(
    frames: Iterable[pl.DataFrame],
    link_count: int,
    indexes: Mapping[Side, TokenIndex],
    folder: Path,
) -> None:
    """Write the index. `frames` hold the sentences' column `links`, with `link_count` links."""
    dtype = position_type(max(link_count, *(len(index.tokens) for index in indexes.values())))
    with ExitStack() as stack:
        bounds, partners = (
            [stack.enter_context(ArrayWriter(folder / f"{s}-{name}.npy", dtype)) for s in SIDES]
            for name in LinkIndex._fields
        )
        for writer in bounds:
            writer.append(np.zeros(1))
        first_row = 0
        for frame in frames:
            sizes = frame["links"].list.len().to_numpy() // 2
            pairs = frame["links"].explode().drop_nulls().to_numpy().reshape(-1, 2)
            starts = [
                indexes[side].starts[first_row : first_row + len(frame) + 1] for side in SIDES
            ]
            positions = [np.repeat(starts[i][:-1] + 1, sizes) + pairs[:, i] for i in range(2)]
            for i, (own, other) in enumerate((positions, positions[::-1])):
                counts = np.bincount(own - starts[i][0], minlength=starts[i][-1] - starts[i][0])
                bounds[i].append(partners[i].length + np.cumsum(counts))
                partners[i].append(other[np.argsort(own, kind="stable")])
            first_row += len(frame)
