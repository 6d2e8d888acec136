"""Which spans are syntactic phrases, "covered by a single subtree"; Koehn (2003), 3.3.4.2.

Each token gets a number whose bit n is set if the n + 1 tokens from it on are such a phrase.
"""

import numpy as np
import pyarrow.compute as pc

from phrasemill.kernels import ragged
from phrasemill.kernels.jit import njit
from phrasemill.kernels.ragged import Ragged
from phrasemill.syntax.flat_trees import TREE_COLUMNS, Index, Mask, Rows, read_words
from phrasemill.text import origins, tokens

COLUMNS = (*TREE_COLUMNS, "phrase_starts", "phrase_ends")

# A phrase-structure tree has a node for the rest of a phrase without one of these.
_OUTER = "subject adposition marker coordinator conjunct auxiliary copula clause"


def subtree_lengths(rows: Rows, side: str, max_length: int) -> Ragged:
    """For rows of a parse table. A row without a tree has no tokens."""
    words = read_words(rows, side)
    own = np.arange(len(words))
    after_noun = words.tagged("NOUN PROPN PRON")[words.head] & (own > words.head)
    outer = words.playing(_OUTER) | words.punctuation | (after_noun & ~words.playing("compound"))
    lengths = _dependency_lengths(words.head, outer, words.offsets[words.sentence + 1], max_length)
    bracketed = pc.list_value_length(rows[f"{side}_phrase_starts"]).fill_null(0).to_numpy() > 0
    lengths[bracketed[words.sentence]] = 1
    starts, offsets = tokens.from_lists(rows[f"{side}_phrase_starts"])
    sizes = (tokens.from_lists(rows[f"{side}_phrase_ends"]).values - starts).astype(np.int64)
    short = (sizes > 0) & (sizes <= max_length)
    first = words.offsets[ragged.row_numbers(offsets)] + starts
    np.bitwise_or.at(lengths, first[short], 1 << (sizes[short] - 1))
    return Ragged(lengths, words.offsets)


@njit(cache=True, nogil=True)
def _dependency_lengths(head: Index, outer: Mask, stop: Index, max_length: int) -> Index:
    """A phrase is a word, or a word with all below it but for some of its outer dependents."""
    first, last = np.arange(len(head)), np.arange(len(head))
    inner_first, inner_last = np.arange(len(head)), np.arange(len(head))
    for word in range(len(head)):
        above = head[word]
        first[above], last[above] = min(first[above], word), max(last[above], word)
        if not outer[word]:
            inner_first[above] = min(inner_first[above], word)
            inner_last[above] = max(inner_last[above], word)
    lengths = np.ones(len(head), np.int64)
    for start in range(len(head)):
        for end in range(start + 2, min(start + max_length, stop[start]) + 1):
            tops, whole = 0, True
            for word in range(start, end):
                if head[word] == word or not start <= head[word] < end:
                    tops += 1
                    whole = whole and start <= inner_first[word] and inner_last[word] < end
                else:
                    whole = whole and start <= first[word] and last[word] < end
            if whole and tops == 1:
                lengths[start] |= 1 << (end - start - 1)
    return lengths


def are_subtrees(lengths: Ragged, sentence: Index, start: Index, end: Index) -> Mask:
    """Positions count within the sentences. Nothing is a subtree in a sentence without a tree."""
    found = (start < end) & (end <= np.diff(lengths.offsets)[sentence])
    bits = lengths.values[(lengths.offsets[sentence] + start)[found]]
    found[found.copy()] = (bits >> (end - start - 1)[found]) & 1 == 1
    return found


def original_spans(old: Ragged, sentence: Index, start: Index, end: Index) -> tuple[Index, Index]:
    """Where spans of rewritten sentences came from; `old` has each token's origin.

    The result is empty unless the span is all that became of a run of words, or part of one word.
    """
    first = old.offsets[sentence]
    low, high = np.full(len(start), np.iinfo(np.int16).max), np.full(len(start), origins.INSERTED)
    kept = np.zeros(len(start), np.int64)
    for step in range(int((end - start).max(initial=0))):
        origin = old.values[first + np.minimum(start + step, end - 1)]
        real = (origin != origins.INSERTED) & (start + step < end)
        low, high = np.where(real, np.minimum(low, origin), low), np.maximum(high, origin)
        kept += real
    keys = np.sort((ragged.row_numbers(old.offsets) << 32) + old.values)
    base = sentence.astype(np.int64) << 32
    became = np.searchsorted(keys, base + high, "right") - np.searchsorted(keys, base + low)
    whole = (kept > 0) & ((became == kept) | (low == high))
    return low * whole, (high + 1) * whole
