"""What a classifier sees of a word's sentence; sections 3.1 and 3.2.

Every feature is a word in a slot, such as `+1` or `dep_parent_nsubj`. By word id, the two make one
binary feature, `+1_obviously`. By vector, the slot has a range of the feature space to itself, and
the word's vector goes there. These words are lowercased.
"""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from phrasemill.errors import unknown_name
from phrasemill.kernels import ragged
from phrasemill.kernels.ragged import offsets_of, row_numbers
from phrasemill.sdwl.sentences import Indexes, Sentences
from phrasemill.syntax.tree import NO_HEAD
from phrasemill.text import tokens

_NO_WORD = -1
_OF_A_TREE = {"parent", "children", "parent_word", "parent_is_root", "parent_relation"}


class FeatureSet(NamedTuple):
    """The relations whose words count by their ids, and those whose words count as vectors."""

    by_id: tuple[str, ...] = ()
    by_vector: tuple[str, ...] = ()

    @property
    def needs_tree(self) -> bool:
        return not _OF_A_TREE.isdisjoint(self.by_id + self.by_vector)


def _window(width: int) -> tuple[str, ...]:
    return tuple(f"{distance:+}" for distance in range(-width, width + 1) if distance)


_WINDOWS = {"": _window(2), "1": _window(1), "2": _window(2), "3": _window(3)}
FEATURES = {
    "bagOfWords": FeatureSet(("bag",)),
    **{f"context{width}": FeatureSet(window) for width, window in _WINDOWS.items()},
    **{f"contextVec{width}": FeatureSet((), window) for width, window in _WINDOWS.items()},
    "dep": FeatureSet(("parent", "children")),
    "depVec": FeatureSet((), ("parent", "children")),
    "parentDepVec": FeatureSet((), ("parent",)),
    "parentWordVec": FeatureSet(("parent_is_root",), ("parent_word",)),
    "parentWordVec+DepRel": FeatureSet(("parent_is_root", "parent_relation"), ("parent_word",)),
}


def feature_set(names: Sequence[str]) -> FeatureSet:
    """The concatenation of these feature spaces. What two of them share counts once."""
    for name in names:
        if name not in FEATURES:
            raise unknown_name("feature of the word lexicon", name, FEATURES)
    return FeatureSet(
        tuple(sorted({each for name in names for each in FEATURES[name].by_id})),
        tuple(sorted({each for name in names for each in FEATURES[name].by_vector})),
    )


class _Found(NamedTuple):
    """Parallel arrays: for which example, in which slot, which token."""

    examples: Indexes
    slots: Indexes
    tokens: Indexes
    slot_names: list[str]


def extract(
    sentences: Sentences, at: Indexes, features: FeatureSet, vector_words: pa.Array
) -> dict[str, pa.Array]:
    """List columns with a row for each token of `at`: the `names` of its binary features, its
    `slots`, and in `vectors` where the word in each of those stands in `vector_words`."""
    encoded = pc.utf8_lower(sentences.tokens).dictionary_encode()
    spellings = pa.concat_arrays([encoded.dictionary, pa.array([""])])
    words = np.append(encoded.indices.to_numpy(), len(spellings) - 1)  # the last is for _NO_WORD

    found = _find_all(sentences, at, features.by_id)
    pairs = pa.array(found.slots * len(spellings) + words[found.tokens]).dictionary_encode()
    slot, word = np.divmod(pairs.dictionary.to_numpy(), len(spellings))
    prefixes = pa.array([name and f"{name}_" for name in found.slot_names], pa.string())
    names = pc.binary_join_element_wise(prefixes.take(slot), spellings.take(word), "")
    keys = np.sort(found.examples << 32 | pairs.indices.to_numpy())
    keys = keys[np.diff(keys, prepend=-1) > 0]
    columns = {"names": _lists(keys >> 32, names.take(keys & 0xFFFFFFFF), len(at))}

    found = _find_all(sentences, at, features.by_vector)
    vectors = tokens.look_up(spellings, vector_words)[words[found.tokens]]
    order = np.argsort(found.examples, kind="stable")
    order = order[vectors[order] >= 0]
    slots = pa.array(found.slot_names, pa.string()).take(found.slots[order])
    columns["slots"] = _lists(found.examples[order], slots, len(at))
    columns["vectors"] = _lists(found.examples[order], pa.array(vectors[order]), len(at))
    return columns


def _lists(examples: Indexes, values: pa.Array, size: int) -> pa.Array:
    offsets = offsets_of(np.bincount(examples, minlength=size))
    return pa.ListArray.from_arrays(pa.array(offsets, pa.int32()), values)


def _find_all(sentences: Sentences, at: Indexes, relations: Iterable[str]) -> _Found:
    names: list[str] = []
    parts = [(at[:0], at[:0], at[:0])]
    for relation in relations:
        find = _in_tree if relation in _OF_A_TREE else _in_line
        found = find(sentences, at, relation)
        parts.append((found.examples, found.slots + len(names), found.tokens))
        names += found.slot_names
    examples, slots, others = map(np.concatenate, zip(*parts, strict=True))
    return _Found(examples, slots, others, names)


def _in_line(sentences: Sentences, at: Indexes, relation: str) -> _Found:
    sentence = row_numbers(sentences.offsets)[at]
    starts, ends = sentences.offsets[sentence], sentences.offsets[sentence + 1]
    if relation == "bag":
        others, bounds = ragged.ranges(starts, ends - starts)
        examples = ragged.row_numbers(bounds)
        return _Found(examples, np.zeros_like(examples), others, [""])
    others = at + int(relation)
    examples = np.flatnonzero((starts <= others) & (others < ends))
    return _Found(examples, np.zeros_like(examples), others[examples], [relation])


def _in_tree(sentences: Sentences, at: Indexes, relation: str) -> _Found:
    heads, labels = sentences.heads, sentences.labels

    def named(prefix: str) -> list[str]:
        return [f"{prefix}_{label}" for label in sentences.label_names]

    if relation == "children":
        by_head = np.argsort(heads, kind="stable")
        first, last = (np.searchsorted(heads[by_head], each) for each in (at, at + 1))
        places, bounds = ragged.ranges(first, last - first)
        examples = ragged.row_numbers(bounds)
        return _Found(examples, labels[by_head[places]], by_head[places], named("dep_child"))
    examples = np.flatnonzero(heads[at] != NO_HEAD)
    parents, label = heads[at[examples]], labels[at[examples]]
    if relation == "parent":
        return _Found(examples, label, parents, named("dep_parent"))
    if relation == "parent_word":
        return _Found(examples, np.zeros_like(examples), parents, ["parent"])
    if relation == "parent_relation":
        return _Found(examples, label, np.full_like(examples, _NO_WORD), named("relation"))
    examples = examples[heads[parents] == NO_HEAD]
    return _Found(examples, np.zeros_like(examples), np.full_like(examples, _NO_WORD), [relation])
