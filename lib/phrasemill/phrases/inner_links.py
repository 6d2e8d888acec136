"""Chooses the inner links (word alignment) of a phrase pair that was extracted with several.

Each direction takes its lexical weight from the most frequent links (as Moses does) or from those
that give the highest weight (Koehn 2003, B.2). The pair keeps the links of lex(target|source).
"""

import numpy as np

from phrasemill.kernels.jit import njit
from phrasemill.phrases import byte_strings
from phrasemill.phrases.byte_strings import ByteStrings
from phrasemill.phrases.pairs import CountColumn, LexicalColumn, PhrasePairs, add_groups

_SOURCE, _TARGET = 0, 1


def choose_links(variants: PhrasePairs, new_pair: np.ndarray, *, best: bool) -> PhrasePairs:
    """Reduce `variants` to one row for each phrase pair.

    `variants` has a row for each pair and set of inner links. `new_pair` marks a pair's first row.
    """
    lexical = np.empty((np.count_nonzero(new_pair), len(LexicalColumn)))
    chosen = {}
    for column, side in (
        (LexicalColumn.SOURCE_GIVEN_TARGET, _SOURCE),
        (LexicalColumn.TARGET_GIVEN_SOURCE, _TARGET),
    ):
        score = variants.lexical[:, column] if best else variants.counts[:, CountColumn.PAIR]
        chosen[side] = np.empty(len(lexical), np.int64)
        _choose(np.array(score, np.float64), variants.links, new_pair, side, chosen[side])
        lexical[:, column] = variants.lexical[chosen[side], column]
    rows = chosen[_TARGET]
    return PhrasePairs(
        byte_strings.take(variants.source, rows),
        byte_strings.take(variants.target, rows),
        byte_strings.take(variants.links, rows),
        add_groups(variants.counts, np.arange(len(new_pair)), new_pair),
        lexical,
    )


@njit(cache=True, nogil=True)
def _choose(
    score: np.ndarray, links: ByteStrings, new_pair: np.ndarray, side: int, chosen: np.ndarray
) -> None:
    pair = -1
    for row in range(len(score)):
        if new_pair[row]:
            pair += 1
            chosen[pair] = row
        else:
            best_row = chosen[pair]
            if score[row] > score[best_row] or (
                score[row] == score[best_row] and _wins_tie(links, row, best_row, side)
            ):
                chosen[pair] = row


@njit(cache=True, nogil=True)
def _wins_tie(links: ByteStrings, row: int, best_row: int, side: int) -> bool:
    """Break a tie as Moses does.

    For each token of `side`, list the positions linked to it in ascending order. The alignment with
    the lexicographically greater list of lists wins.
    """
    link = -1
    while True:
        ours, theirs = _next_link(links, row, side, link), _next_link(links, best_row, side, link)
        if ours != theirs:
            same_token = ours >> 8 == theirs >> 8
            return ours > theirs if same_token else ours < theirs
        if ours == 1 << 16:
            return False
        link = ours


@njit(cache=True, nogil=True)
def _next_link(links: ByteStrings, row: int, side: int, after: int) -> int:
    """Return the smallest link above `after`, or 65536 if there is none.

    A link is encoded as 256 * its position on `side` + its position on the other side.
    """
    smallest = 1 << 16
    for index in range(links.starts[row], links.ends[row], 2):
        link = int(links.data[index + side]) * 256 + int(links.data[index + 1 - side])
        if after < link < smallest:
            smallest = link
    return smallest
