"""One side's trees of many sentences as flat arrays, with tokens numbered through them all."""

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
"""What `read_words` needs of a parse table, each with the side before it."""

_POS = "X ADJ ADP ADV AUX CCONJ DET INTJ NOUN NUM PART PRON PROPN PUNCT SCONJ SYM VERB"
POS_CODES = {name: code for code, name in enumerate(_POS.split())}
_ROLES = {ROOT, *(role for scheme in schemes().values() for role in scheme.roles.values())}
ROLE_CODES = {name: code for code, name in enumerate(sorted(_ROLES))}

# Signs that stand for words are punctuation to Unicode, but not here.
_PUNCTUATION = r"^([^\PP%‰&§#@％＆]|[`´|])+$"


@dataclass(frozen=True)
class Words:
    offsets: Index
    """Sentence i has the tokens `offsets[i]` to `offsets[i + 1]`."""
    sentence: Index
    word: Index
    """Each token's place in `vocabulary`."""
    vocabulary: pa.Array
    lowercased: pa.Array
    pos: Index
    role: Index
    head: Index
    """A root is its own head."""
    punctuation: Mask
    """Told from the spelling, since taggers err on it."""

    def __len__(self) -> int:
        return len(self.word)

    def tagged(self, tags: str) -> Mask:
        """The tokens with any of these universal tags."""
        return _chosen(tags, False)[self.pos]

    def playing(self, roles: str) -> Mask:
        return _chosen(roles, True)[self.role]

    def among(self, words: Sequence[str]) -> Mask:
        """The tokens that are in this list of lowercase words."""
        found = pc.is_in(self.lowercased, value_set=pa.array(words, pa.string()))
        return found.to_numpy(zero_copy_only=False)[self.word]

    def matching(self, pattern: str) -> Mask:
        return _matches(self.vocabulary, f"^(?:{pattern})$")[self.word]

    def bytes(self) -> Index:
        """Each token's length in UTF-8, which varies less between scripts than its characters."""
        return pc.binary_length(self.vocabulary).to_numpy()[self.word]

    def heading(self, dependents: Mask) -> Mask:
        """The tokens that have one of these as a dependent."""
        found = np.zeros(len(self), bool)
        found[self.head[dependents & (self.head != np.arange(len(self)))]] = True
        return found

    def after(self, chosen: Mask) -> Mask:
        """The tokens that directly follow one of these in its sentence."""
        found = np.zeros(len(self), bool)
        found[1:] = chosen[:-1] & (self.sentence[1:] == self.sentence[:-1])
        return found

    def before(self, chosen: Mask) -> Mask:
        found = np.zeros(len(self), bool)
        found[:-1] = chosen[1:] & (self.sentence[1:] == self.sentence[:-1])
        return found

    def retagged(self, chosen: Mask, tag: str) -> "Words":
        return replace(self, pos=np.where(chosen, POS_CODES[tag], self.pos))

    def recast(self, chosen: Mask, role: str) -> "Words":
        return replace(self, role=np.where(chosen, ROLE_CODES[role], self.role))


def read_words(rows: Rows, side: str) -> Words:
    """From rows of a parse table. A row without a tree has no tokens."""
    spelt, pos, heads, labels, names = (
        tokens.contiguous(rows[f"{side}_{name}"]) for name in TREE_COLUMNS
    )
    positions, offsets = tokens.from_lists(heads)
    words = _plain_words(spelt.flatten(), offsets)
    role, encoded = words.role.copy(), labels.flatten().dictionary_encode()
    for name in names.unique().drop_null().to_pylist():
        scheme = scheme_named(name)
        roles = _coded(encoded, lambda label: ROLE_CODES[scheme.role(label)])  # noqa: B023
        of_scheme = pc.equal(names, name).fill_null(False).to_numpy(zero_copy_only=False)
        role = np.where(of_scheme[words.sentence], roles, role)
    return replace(
        words,
        pos=_coded(pos.flatten().dictionary_encode(), lambda tag: POS_CODES.get(tag, 0)),
        role=role,
        head=np.where(positions == NO_HEAD, words.head, offsets[words.sentence] + positions),
    )


def words_of_trees(trees: Sequence[Tree | None]) -> Words:
    columns = {"side_scheme": pa.array([t.scheme.name if t else None for t in trees], pa.string())}
    for name in TREE_COLUMNS[:-1]:
        shape = pa.list_(pa.int16() if name == "heads" else pa.string())
        columns[f"side_{name}"] = pa.array([getattr(tree, name, None) for tree in trees], shape)
    return read_words(pa.record_batch(columns), "side")


def unparsed_words(sentences: pa.Array | pa.ChunkedArray) -> Words:
    """Space-joined tokens, each of them an untagged root."""
    return _plain_words(*tokens.split(sentences))


def _plain_words(spelt: pa.Array, offsets: Index) -> Words:
    encoded = spelt.dictionary_encode()
    word, vocabulary = encoded.indices.to_numpy().astype(np.int64), encoded.dictionary
    return Words(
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


def _coded(encoded: pa.DictionaryArray, code: Callable[[str], int]) -> Index:
    codes = np.array([code(name) for name in encoded.dictionary.to_pylist()], np.int64)
    return codes[encoded.indices.to_numpy()]


def _matches(vocabulary: pa.Array, pattern: str) -> Mask:
    return pc.match_substring_regex(vocabulary, pattern).to_numpy(zero_copy_only=False)


@cache
def _chosen(names: str, roles: bool) -> Mask:
    codes = ROLE_CODES if roles else POS_CODES
    return np.isin(np.arange(len(codes)), [codes[name] for name in names.split()])
