"""Chooses the inner links (word alignment) of a phrase pair that was extracted with several.

Each direction takes its lexical weight from the most frequent links (as Moses does) or from those
that give the highest weight (Koehn 2003, B.2). The pair keeps the links of lex(target|source).
"""

import numpy as np

from phrasemill.kernels.compiled import inlined, kernel
from phrasemill.phrases import byte_strings
from phrasemill.phrases.byte_strings import ByteStrings
from phrasemill.phrases.pairs import CountColumn, LexicalColumn, PhrasePairs, merge_equal

_SOURCE, _TARGET = 0, 1
_NO_LINK = 1 << 16


def choose_links(variants: PhrasePairs, new_pair: np.ndarray, *, best: bool) -> PhrasePairs:
    """Reduce `variants` to one row for each phrase pair.

    `variants` has a row for each pair and set of inner links. `new_pair` marks a pair's first row.
    """
    merged = merge_equal(variants, np.arange(len(new_pair)), new_pair)
    chosen = np.empty(len(merged.counts), np.int64)
    for column, side in (
        (LexicalColumn.SOURCE_GIVEN_TARGET, _SOURCE),
        (LexicalColumn.TARGET_GIVEN_SOURCE, _TARGET),
    ):
        score = variants.lexical[:, column] if best else variants.counts[:, CountColumn.PAIR]
        _choose(np.array(score, np.float64), variants.links, new_pair, side, chosen)
        merged.lexical[:, column] = variants.lexical[:, column][chosen]
    return merged._replace(links=byte_strings.take(variants.links, chosen))


@kernel
def _choose(
    score: np.ndarray, links: ByteStrings, new_pair: np.ndarray, side: int, chosen: np.ndarray
) -> None:
    """Find each pair's row of the highest score, and break ties as Moses does.

    For each token of `side`, list the positions linked to it in ascending order. The alignment with
    the lexicographically greater list of lists wins.
    """
    pair = -1
    for row in range(len(score)):
        pair += new_pair[row]
        if new_pair[row] or score[row] > score[chosen[pair]]:
            chosen[pair] = row
        elif score[row] == score[chosen[pair]]:
            ours = theirs = np.int64(-1)
            while ours == theirs != _NO_LINK:
                ours = _next_link(links, row, side, theirs)
                theirs = _next_link(links, chosen[pair], side, theirs)
            if ours > theirs if ours >> 8 == theirs >> 8 else ours < theirs:
                chosen[pair] = row


@inlined
def _next_link(links: ByteStrings, row: int, side: int, after: np.int64) -> np.int64:
    """Return the smallest link above `after`, or `_NO_LINK`.

    A link is encoded as 256 * its position on `side` + its position on the other side.
    """
    smallest = np.int64(_NO_LINK)
    for index in range(links.starts[row], links.ends[row], 2):
        link = np.int64(links.data[index + side]) * 256 + np.int64(links.data[index + 1 - side])
        if after < link < smallest:
            smallest = link
    return smallest
