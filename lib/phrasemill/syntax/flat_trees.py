"""Stores the trees of a batch of sentences as flat arrays, with batch-wide token numbers."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cache
from typing import TypeAlias

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from phrasemill.kernels import ragged
from phrasemill.syntax.schemes import ROOT, scheme_named, schemes
from phrasemill.syntax.tree import NO_HEAD, Tree
from phrasemill.text import tokens

Mask = NDArray[np.bool_]
Index = NDArray[np.int64]
Rows: TypeAlias = pa.Table | pa.RecordBatch

TREE_COLUMNS = ("tokens", "pos", "heads", "labels", "scheme")
"""The parse table columns that `read_flat_trees` needs, without the side prefix."""

_POS = "X ADJ ADP ADV AUX CCONJ DET INTJ NOUN NUM PART PRON PROPN PUNCT SCONJ SYM VERB"
POS_CODES = {name: code for code, name in enumerate(_POS.split())}
_ROLES = {ROOT, *(role for scheme in schemes().values() for role in scheme.roles.values())}
ROLE_CODES = {name: code for code, name in enumerate(sorted(_ROLES))}

# Unicode classes signs such as % and & as punctuation. They stand for words, so they are excluded.
_PUNCTUATION = r"^([^\PP%‰&§#@％＆]|[`´|])+$"


@dataclass(frozen=True)
class FlatTrees:
    """The trees of one side of a batch. The query methods return a mask over all tokens."""

    offsets: Index
    """Sentence i has the tokens `offsets[i]` to `offsets[i + 1]`."""
    sentence: Index
    """The sentence number of each token."""
    word: Index
    """Each token's index in `vocabulary`."""
    vocabulary: pa.Array
    lowercased: pa.Array
    pos: Index
    role: Index
    head: Index
    """A root is its own head."""
    punctuation: Mask
    """It is determined from the characters, because taggers often mistag punctuation."""

    def __len__(self) -> int:
        return len(self.word)

    def has_tag(self, tags: str) -> Mask:
        """Mark the tokens that have one of these space-separated universal tags."""
        return _code_mask(tags, False)[self.pos]

    def has_role(self, roles: str) -> Mask:
        """Mark the tokens that have one of these space-separated roles."""
        return _code_mask(roles, True)[self.role]

    def in_list(self, words: Sequence[str]) -> Mask:
        """Mark the tokens that are in this list of lowercase words."""
        mask = pc.is_in(self.lowercased, value_set=pa.array(words, pa.string()))
        return mask.to_numpy(zero_copy_only=False)[self.word]

    def matches(self, pattern: str) -> Mask:
        """Mark the tokens that the regular expression matches in full."""
        return _matches(self.vocabulary, f"^(?:{pattern})$")[self.word]

    def byte_lengths(self) -> Index:
        """Return each token's UTF-8 length, which varies less by script than character counts."""
        return pc.binary_length(self.vocabulary).to_numpy()[self.word]

    def has_dependent(self, dependents: Mask) -> Mask:
        """Mark the heads of the given tokens."""
        mask = np.zeros(len(self), bool)
        mask[self.head[dependents & (self.head != np.arange(len(self)))]] = True
        return mask

    def follows(self, marked: Mask) -> Mask:
        """Mark the tokens that directly follow a marked token in the same sentence."""
        mask = np.zeros(len(self), bool)
        mask[1:] = marked[:-1] & (self.sentence[1:] == self.sentence[:-1])
        return mask

    def precedes(self, marked: Mask) -> Mask:
        """Mark the tokens that directly precede a marked token in the same sentence."""
        mask = np.zeros(len(self), bool)
        mask[:-1] = marked[1:] & (self.sentence[1:] == self.sentence[:-1])
        return mask

    def with_tag(self, marked: Mask, tag: str) -> "FlatTrees":
        return replace(self, pos=np.where(marked, POS_CODES[tag], self.pos))

    def with_role(self, marked: Mask, role: str) -> "FlatTrees":
        return replace(self, role=np.where(marked, ROLE_CODES[role], self.role))


def read_flat_trees(rows: Rows, side: str) -> FlatTrees:
    """Read one side from rows of a parse table. A row without a tree has no tokens."""
    forms, pos, heads, labels, names = (
        tokens.contiguous(rows[f"{side}_{name}"]) for name in TREE_COLUMNS
    )
    positions, offsets = tokens.from_lists(heads)
    words = _untagged_roots(forms.flatten(), offsets)
    role, encoded = words.role.copy(), labels.flatten().dictionary_encode()
    for name in names.unique().drop_null().to_pylist():
        scheme = scheme_named(name)
        roles = _map_to_codes(encoded, lambda label: ROLE_CODES[scheme.role(label)])  # noqa: B023
        of_scheme = pc.equal(names, name).fill_null(False).to_numpy(zero_copy_only=False)
        role = np.where(of_scheme[words.sentence], roles, role)
    return replace(
        words,
        pos=_map_to_codes(pos.flatten().dictionary_encode(), lambda tag: POS_CODES.get(tag, 0)),
        role=role,
        head=np.where(positions == NO_HEAD, words.head, offsets[words.sentence] + positions),
    )


def flatten_trees(trees: Sequence[Tree | None]) -> FlatTrees:
    columns = {"side_scheme": pa.array([t.scheme.name if t else None for t in trees], pa.string())}
    for name in TREE_COLUMNS[:-1]:
        shape = pa.list_(pa.int16() if name == "heads" else pa.string())
        columns[f"side_{name}"] = pa.array([getattr(tree, name, None) for tree in trees], shape)
    return read_flat_trees(pa.record_batch(columns), "side")


def flatten_unparsed(sentences: pa.Array | pa.ChunkedArray) -> FlatTrees:
    """Read space-separated tokens, and make each token an untagged root."""
    return _untagged_roots(*tokens.split(sentences))


def _untagged_roots(forms: pa.Array, offsets: Index) -> FlatTrees:
    encoded = forms.dictionary_encode()
    word, vocabulary = encoded.indices.to_numpy().astype(np.int64), encoded.dictionary
    return FlatTrees(
        offsets=offsets,
        sentence=ragged.row_numbers(offsets),
        word=word,
        vocabulary=vocabulary,
        lowercased=pc.utf8_lower(vocabulary),
        pos=np.zeros(len(word), np.int64),
        role=np.full(len(word), ROLE_CODES[ROOT]),
        head=np.arange(len(word)),
        punctuation=_matches(vocabulary, _PUNCTUATION)[word],
    )


def _map_to_codes(encoded: pa.DictionaryArray, code: Callable[[str], int]) -> Index:
    codes = np.array([code(name) for name in encoded.dictionary.to_pylist()], np.int64)
    return codes[encoded.indices.to_numpy()]


def _matches(vocabulary: pa.Array, pattern: str) -> Mask:
    return pc.match_substring_regex(vocabulary, pattern).to_numpy(zero_copy_only=False)


@cache
def _code_mask(names: str, roles: bool) -> Mask:
    """Return a table over the role codes or the tag codes that is true for these names."""
    codes = ROLE_CODES if roles else POS_CODES
    return np.isin(np.arange(len(codes)), [codes[name] for name in names.split()])
