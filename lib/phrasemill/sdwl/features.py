"""Extracts the features of a source word; Herrmann et al. (2015), sections 3.1 and 3.2.

Every feature is a lowercased word in a slot, such as `+1` or `dep_parent_nsubj`. It has one of two
representations. By word id, the slot and the word make one binary feature, such as `+1_obviously`.
By vector, the slot has its own range of the feature space, which holds the word's vector.
"""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from phrasemill.errors import unknown_name
from phrasemill.kernels import ragged
from phrasemill.kernels.ragged import offsets_of, row_numbers
from phrasemill.sdwl.sentences import Indexes, SourceSentenceBatch
from phrasemill.syntax.tree import NO_HEAD
from phrasemill.text import tokens

_NO_WORD = -1
_TREE_RELATIONS = {"parent", "children", "parent_word", "parent_is_root", "parent_relation"}


class FeatureSet(NamedTuple):
    """The relations whose words become binary features, and those whose words become vectors."""

    by_id: tuple[str, ...] = ()
    by_vector: tuple[str, ...] = ()

    @property
    def needs_tree(self) -> bool:
        return not _TREE_RELATIONS.isdisjoint(self.by_id + self.by_vector)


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
    """Concatenate the named feature spaces. A relation that two of them share counts once."""
    for name in names:
        if name not in FEATURES:
            raise unknown_name("feature of the word lexicon", name, FEATURES)
    return FeatureSet(
        tuple(sorted({relation for name in names for relation in FEATURES[name].by_id})),
        tuple(sorted({relation for name in names for relation in FEATURES[name].by_vector})),
    )


class _FilledSlots(NamedTuple):
    """Parallel arrays: `tokens[i]` fills the slot `slots[i]` of the example `examples[i]`."""

    examples: Indexes
    slots: Indexes
    tokens: Indexes
    slot_names: list[str]


def extract_features(
    sentences: SourceSentenceBatch, focus: Indexes, features: FeatureSet, vector_words: pa.Array
) -> dict[str, pa.Array]:
    """Return three list columns, with a row for each token index in `focus`.

    `names` holds the token's binary features and `slots` its vector slots. `vectors` holds, for
    each of these slots, the index of its word in `vector_words`.
    """
    encoded = pc.utf8_lower(sentences.tokens).dictionary_encode()
    vocabulary = pa.concat_arrays([encoded.dictionary, pa.array([""])])
    words = np.append(encoded.indices.to_numpy(), len(vocabulary) - 1)  # the last is for _NO_WORD

    filled = _fill_slots(sentences, focus, features.by_id)
    pairs = pa.array(filled.slots * len(vocabulary) + words[filled.tokens]).dictionary_encode()
    slot, word = np.divmod(pairs.dictionary.to_numpy(), len(vocabulary))
    prefixes = pa.array([name and f"{name}_" for name in filled.slot_names], pa.string())
    names = pc.binary_join_element_wise(prefixes.take(slot), vocabulary.take(word), "")
    keys = np.sort(filled.examples << 32 | pairs.indices.to_numpy())
    keys = keys[np.diff(keys, prepend=-1) > 0]
    columns = {"names": _lists(keys >> 32, names.take(keys & 0xFFFFFFFF), len(focus))}

    filled = _fill_slots(sentences, focus, features.by_vector)
    vectors = tokens.look_up(vocabulary, vector_words)[words[filled.tokens]]
    order = np.argsort(filled.examples, kind="stable")
    order = order[vectors[order] >= 0]
    slots = pa.array(filled.slot_names, pa.string()).take(filled.slots[order])
    columns["slots"] = _lists(filled.examples[order], slots, len(focus))
    columns["vectors"] = _lists(filled.examples[order], pa.array(vectors[order]), len(focus))
    return columns


def _lists(examples: Indexes, values: pa.Array, size: int) -> pa.Array:
    offsets = offsets_of(np.bincount(examples, minlength=size))
    return pa.ListArray.from_arrays(pa.array(offsets, pa.int32()), values)


def _fill_slots(
    sentences: SourceSentenceBatch, focus: Indexes, relations: Iterable[str]
) -> _FilledSlots:
    names: list[str] = []
    parts = [(focus[:0], focus[:0], focus[:0])]
    for relation in relations:
        fill = _dependency_slots if relation in _TREE_RELATIONS else _context_slots
        filled = fill(sentences, focus, relation)
        parts.append((filled.examples, filled.slots + len(names), filled.tokens))
        names += filled.slot_names
    examples, slots, others = map(np.concatenate, zip(*parts, strict=True))
    return _FilledSlots(examples, slots, others, names)


def _context_slots(sentences: SourceSentenceBatch, focus: Indexes, relation: str) -> _FilledSlots:
    """Fill the slots of the bag of words, or of one offset in the context window."""
    sentence = row_numbers(sentences.offsets)[focus]
    starts, ends = sentences.offsets[sentence], sentences.offsets[sentence + 1]
    if relation == "bag":
        others, bounds = ragged.ranges(starts, ends - starts)
        examples = ragged.row_numbers(bounds)
        return _FilledSlots(examples, np.zeros_like(examples), others, [""])
    others = focus + int(relation)
    examples = np.flatnonzero((starts <= others) & (others < ends))
    return _FilledSlots(examples, np.zeros_like(examples), others[examples], [relation])


def _dependency_slots(
    sentences: SourceSentenceBatch, focus: Indexes, relation: str
) -> _FilledSlots:
    """Fill the slots of one relation in the dependency tree."""
    heads, labels = sentences.heads, sentences.labels

    def named(prefix: str) -> list[str]:
        return [f"{prefix}_{label}" for label in sentences.label_names]

    if relation == "children":
        by_head = np.argsort(heads, kind="stable")
        first, last = (np.searchsorted(heads[by_head], head) for head in (focus, focus + 1))
        indexes, bounds = ragged.ranges(first, last - first)
        examples = ragged.row_numbers(bounds)
        return _FilledSlots(
            examples, labels[by_head[indexes]], by_head[indexes], named("dep_child")
        )
    examples = np.flatnonzero(heads[focus] != NO_HEAD)
    parents, label = heads[focus[examples]], labels[focus[examples]]
    if relation == "parent":
        return _FilledSlots(examples, label, parents, named("dep_parent"))
    if relation == "parent_word":
        return _FilledSlots(examples, np.zeros_like(examples), parents, ["parent"])
    if relation == "parent_relation":
        return _FilledSlots(examples, label, np.full_like(examples, _NO_WORD), named("relation"))
    examples = examples[heads[parents] == NO_HEAD]
    return _FilledSlots(
        examples, np.zeros_like(examples), np.full_like(examples, _NO_WORD), [relation]
    )
