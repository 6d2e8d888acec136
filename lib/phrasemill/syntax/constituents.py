"""Finds the spans that are syntactic phrases; Koehn (2003), 3.3.4.2.

A syntactic phrase is "covered by a single subtree". Each token gets a bit mask, in which bit n is
set if the n + 1 tokens that start at it form such a phrase.
"""

import numpy as np
import pyarrow.compute as pc

from phrasemill.kernels import ragged
from phrasemill.kernels.jit import njit
from phrasemill.kernels.ragged import Ragged
from phrasemill.syntax.flat_trees import TREE_COLUMNS, Index, Mask, Rows, read_flat_trees
from phrasemill.text import origins, tokens

COLUMNS = (*TREE_COLUMNS, "phrase_starts", "phrase_ends")

# A phrase is still a constituent without a dependent in one of these roles: a phrase-structure tree
# has a node for the rest.
_OUTER_ROLES = "subject adposition marker coordinator conjunct auxiliary copula clause"


def subtree_lengths(rows: Rows, side: str, max_length: int) -> Ragged:
    """Return each token's bit mask for parse table rows. A row without a tree has no tokens."""
    words = read_flat_trees(rows, side)
    token_ids = np.arange(len(words))
    after_noun = words.has_tag("NOUN PROPN PRON")[words.head] & (token_ids > words.head)
    outer = (
        words.has_role(_OUTER_ROLES)
        | words.punctuation
        | (after_noun & ~words.has_role("compound"))
    )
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
def _dependency_lengths(head: Index, outer: Mask, sentence_end: Index, max_length: int) -> Index:
    """Compute the bit masks from dependency trees.

    A phrase is a single word, or a word's subtree, from which some of the word's `outer` dependents
    may be missing.
    """
    first, last = np.arange(len(head)), np.arange(len(head))
    inner_first, inner_last = np.arange(len(head)), np.arange(len(head))
    for word in range(len(head)):
        parent = head[word]
        first[parent], last[parent] = min(first[parent], word), max(last[parent], word)
        if not outer[word]:
            inner_first[parent] = min(inner_first[parent], word)
            inner_last[parent] = max(inner_last[parent], word)
    lengths = np.ones(len(head), np.int64)
    for start in range(len(head)):
        for end in range(start + 2, min(start + max_length, sentence_end[start]) + 1):
            roots, complete = 0, True
            for word in range(start, end):
                if head[word] == word or not start <= head[word] < end:
                    roots += 1
                    complete = complete and start <= inner_first[word] and inner_last[word] < end
                else:
                    complete = complete and start <= first[word] and last[word] < end
            if complete and roots == 1:
                lengths[start] |= 1 << (end - start - 1)
    return lengths


def are_subtrees(lengths: Ragged, sentence: Index, start: Index, end: Index) -> Mask:
    """Test whether each span is a syntactic phrase.

    Positions are relative to the sentence. A sentence without a tree has no such phrases.
    """
    is_subtree = (start < end) & (end <= np.diff(lengths.offsets)[sentence])
    bits = lengths.values[(lengths.offsets[sentence] + start)[is_subtree]]
    is_subtree[is_subtree.copy()] = (bits >> (end - start - 1)[is_subtree]) & 1 == 1
    return is_subtree


def original_spans(old: Ragged, sentence: Index, start: Index, end: Index) -> tuple[Index, Index]:
    """Map spans of rewritten sentences back to the original tokens.

    `old` holds the origin of each token. A span maps to the empty span unless it is the complete
    rewriting of consecutive words, or lies within one word.
    """
    first = old.offsets[sentence]
    low, high = np.full(len(start), np.iinfo(np.int16).max), np.full(len(start), origins.INSERTED)
    token_count = np.zeros(len(start), np.int64)
    for step in range(int((end - start).max(initial=0))):
        origin = old.values[first + np.minimum(start + step, end - 1)]
        real = (origin != origins.INSERTED) & (start + step < end)
        low, high = np.where(real, np.minimum(low, origin), low), np.maximum(high, origin)
        token_count += real
    keys = np.sort((ragged.row_numbers(old.offsets) << 32) + old.values)
    base = sentence.astype(np.int64) << 32
    rewritten_count = np.searchsorted(keys, base + high, "right") - np.searchsorted(
        keys, base + low
    )
    complete = (token_count > 0) & ((rewritten_count == token_count) | (low == high))
    return low * complete, (high + 1) * complete
