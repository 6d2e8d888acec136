"""Masks the protected spans in Arrow columns of tokens; `masking.py` says how."""

from collections.abc import Sequence

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from phrasemill.text import tokens as columns
from phrasemill.text.masking import mask_of, mask_tokens, outside_tags, wrap_unmatched
from phrasemill.text.protected import ProtectedSpans


def mask_column(column: pa.Array, protected: ProtectedSpans) -> pa.Array:
    """`mask_tokens` for space-joined tokens."""
    column = columns.contiguous(column)
    if not (chosen := _has_protected(column, protected)).any():
        return column
    lines = column.filter(chosen).to_pylist()
    masked = [" ".join(mask_tokens(line.split(" "), protected)) for line in lines]
    return pc.replace_with_mask(column, pa.array(chosen), pa.array(masked, column.type))


def mask_pairs(
    pairs: pa.RecordBatch, sides: Sequence[ProtectedSpans], keep_tags: bool = False
) -> pa.RecordBatch:
    """Mask the columns `source`, `target` and `links`. With `keep_tags`, no position changes."""
    chosen = _has_protected(pairs["source"], sides[0]) | _has_protected(pairs["target"], sides[1])
    if not chosen.any():
        return pairs
    names = ("source", "target", "links")
    rows = zip(*(pairs[name].filter(chosen).to_pylist() for name in names), strict=True)
    masked = [_mask_pair(source, target, links, sides, keep_tags) for source, target, links in rows]
    order = np.arange(len(pairs))
    order[chosen] = len(pairs) + np.arange(len(masked))
    for name, values in zip(names, zip(*masked, strict=True), strict=True):
        column = pa.concat_arrays([pairs[name], pa.array(values, pairs[name].type)]).take(order)
        place = pairs.schema.get_field_index(name)
        pairs = pairs.set_column(place, pairs.schema.field(place), column)
    return pairs


def _has_protected(column: pa.Array, protected: ProtectedSpans) -> np.ndarray:
    """For each row, whether it has a protected token. Each distinct token is looked at once."""
    sentences, words = columns.encode(column)
    candidates = np.arange(len(words))
    if not protected.own:
        candidates = candidates[~np.array(pc.utf8_is_alpha(words), bool)]
    marks = np.zeros(len(words), bool)
    marks[candidates] = [bool(protected.kind(word)) for word in words.take(candidates).to_pylist()]
    rows = np.searchsorted(sentences.offsets, np.flatnonzero(marks[sentences.values]), "right") - 1
    return np.bincount(rows, minlength=len(column)) > 0


def _mask_pair(
    source_text: str,
    target_text: str,
    flat_links: list[int],
    sides: Sequence[ProtectedSpans],
    keep_tags: bool,
) -> tuple[str, str, list[int]]:
    source, target = source_text.split(" "), target_text.split(" ")
    kept = [
        list(range(len(tokens))) if keep_tags else outside_tags(tokens, protected)
        for tokens, protected in zip((source, target), sides, strict=True)
    ]
    if not all(kept):  # a side of tags alone would be empty
        kept = [list(range(len(source))), list(range(len(target)))]
    source_spans = [position for position in kept[0] if sides[0].kind(source[position])]
    target_spans = [position for position in kept[1] if sides[1].kind(target[position])]
    matches: dict[int, int] = {}
    for second in target_spans:
        first = next((each for each in source_spans if source[each] == target[second]), None)
        if first is None:
            target[second] = wrap_unmatched(target[second], mask_of(target[second], sides[1]))
        else:
            source_spans.remove(first)
            source[first] = target[second] = mask_of(source[first], sides[0])
            matches[first] = second
    links = {
        (first, second)
        for first, second in zip(flat_links[::2], flat_links[1::2], strict=True)
        if first not in matches and second not in matches.values()
    } | matches.items()
    new_source, new_target = ({old: new for new, old in enumerate(side)} for side in kept)
    return (
        " ".join(source[position] for position in kept[0]),
        " ".join(target[position] for position in kept[1]),
        [
            position
            for first, second in sorted(links)
            if first in new_source and second in new_target
            for position in (new_source[first], new_target[second])
        ],
    )
