"""One row a phrase pair, from its rows with different inner links.

Each direction takes its lexical weight from the links seen most often (as Moses does) or from those
that give the highest weight (Koehn 2003, B.2). The pair keeps the links behind lex(target|source).
"""

import numpy as np

from phrasemill.kernels.jit import njit
from phrasemill.phrases import slices
from phrasemill.phrases.pairs import Count, Lexical, Pairs, add_groups
from phrasemill.phrases.slices import Slices

_SOURCE, _TARGET = 0, 1


def choose_links(variants: Pairs, new_pair: np.ndarray, *, best: bool) -> Pairs:
    """`variants` has one row for each pair and inner links; `new_pair` marks a pair's first row."""
    lexical = np.empty((np.count_nonzero(new_pair), len(Lexical)))
    chosen = {}
    for column, side in (
        (Lexical.SOURCE_GIVEN_TARGET, _SOURCE),
        (Lexical.TARGET_GIVEN_SOURCE, _TARGET),
    ):
        merit = variants.lexical[:, column] if best else variants.counts[:, Count.PAIR]
        chosen[side] = np.empty(len(lexical), np.int64)
        _choose(np.array(merit, np.float64), variants.links, new_pair, side, chosen[side])
        lexical[:, column] = variants.lexical[chosen[side], column]
    rows = chosen[_TARGET]
    return Pairs(
        slices.take(variants.source, rows),
        slices.take(variants.target, rows),
        slices.take(variants.links, rows),
        add_groups(variants.counts, np.arange(len(new_pair)), new_pair),
        lexical,
    )


@njit(cache=True, nogil=True)
def _choose(
    merit: np.ndarray, links: Slices, new_pair: np.ndarray, side: int, chosen: np.ndarray
) -> None:
    pair = -1
    for row in range(len(merit)):
        if new_pair[row]:
            pair += 1
            chosen[pair] = row
        else:
            rival = chosen[pair]
            if merit[row] > merit[rival] or (
                merit[row] == merit[rival] and _wins_tie(links, row, rival, side)
            ):
                chosen[pair] = row


@njit(cache=True, nogil=True)
def _wins_tie(links: Slices, row: int, rival: int, side: int) -> bool:
    """Break a tie as Moses does.

    List for each token of `side` the positions linked to it, in rising order. The alignment whose
    list of lists is the greater one wins.
    """
    link = -1
    while True:
        ours, theirs = _next_link(links, row, side, link), _next_link(links, rival, side, link)
        if ours != theirs:
            same_token = ours >> 8 == theirs >> 8
            return ours > theirs if same_token else ours < theirs
        if ours == 1 << 16:
            return False
        link = ours


@njit(cache=True, nogil=True)
def _next_link(links: Slices, row: int, side: int, after: int) -> int:
    """The least link above `after`, as 256 * its position on `side` + the other; else 65536."""
    least = 1 << 16
    for index in range(links.starts[row], links.ends[row], 2):
        link = int(links.data[index + side]) * 256 + int(links.data[index + 1 - side])
        if after < link < least:
            least = link
    return least
