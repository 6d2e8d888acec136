"""Classified phrases as rows of the tables."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from phrasemill.kernels import ragged
from phrasemill.kernels.ragged import Ragged
from phrasemill.nppp.extraction import SIDES, Extracted
from phrasemill.nppp.forest import NOWHERE, Phrases
from phrasemill.nppp.pairing import ALIGNED, CLASSES
from phrasemill.syntax.flat_trees import Index
from phrasemill.text import tokens


def aligned_phrases(found: Extracted) -> tuple[Phrases, Phrases]:
    """The two sides of each pair, in the order of the source."""
    source, target = found.sides
    paired = source.kind == ALIGNED
    return source.phrases.take(paired), target.phrases.take(source.partner[paired])


def pair_rows(found: Extracted) -> pa.RecordBatch:
    rows, words, _, links = found.sentences
    pairs = aligned_phrases(found)
    sentence = words[0].sentence[pairs[0].start]
    columns = {"id": tokens.contiguous(rows["id"]).take(sentence)}
    for side, phrases, own in zip(SIDES, pairs, words, strict=True):
        columns[side] = spell(tokens.split(rows[side])[0], phrases)
        columns[f"{side}_start"] = phrases.start - own.offsets[sentence]
        columns[f"{side}_end"] = phrases.end - own.offsets[sentence]
    # Cleaning ignores all links of punctuation, but that of a comma to a comma is worth keeping.
    pair = pairs[0].owners(len(words[0]))[links.here]
    inner = (pair != NOWHERE) & (pair == pairs[1].owners(len(words[1]))[links.there])
    if found.links is not links:
        inner &= words[0].punctuation[links.here] == words[1].punctuation[links.there]
    pair, links = pair[inner], links.take(inner)
    ends = np.column_stack([links.here - pairs[0].start[pair], links.there - pairs[1].start[pair]])
    offsets = 2 * ragged.offsets_of(np.bincount(pair, minlength=len(sentence)))
    columns["links"] = tokens.to_lists(Ragged(ends.ravel(), offsets))
    return pa.record_batch(columns)


def unpaired_rows(found: Extracted) -> pa.Table:
    """Sorted by id, side and start."""
    rows, words, _, _ = found.sentences
    spelt, tables = [tokens.split(rows[side])[0] for side in SIDES], []
    for side, links in enumerate((found.links, found.links.reversed())):
        phrases, kind, _ = found.sides[side]
        phrases, kind = phrases.take(kind != ALIGNED), kind[kind != ALIGNED]
        sentence = words[side].sentence[phrases.start]
        owner = phrases.owners(len(words[side]))[links.here]
        reached = np.unique(((owner << 32) + links.there)[owner != NOWHERE])
        sizes = np.bincount(reached >> 32, minlength=len(kind))
        columns = {
            "id": tokens.contiguous(rows["id"]).take(sentence),
            "side": pa.repeat(SIDES[side], len(kind)),
            "start": phrases.start - words[side].offsets[sentence],
            "end": phrases.end - words[side].offsets[sentence],
            "phrase": spell(spelt[side], phrases),
            "class": pa.array(CLASSES).take(kind),
            "linked": _joined(spelt[1 - side], reached & 0xFFFFFFFF, ragged.offsets_of(sizes)),
        }
        tables.append(pa.table(columns))
    return pa.concat_tables(tables).sort_by("id")  # the sort is stable


def spell(spelt: pa.Array, phrases: Phrases) -> pa.Array:
    """Each span of these tokens, joined by spaces."""
    offsets = ragged.offsets_of(phrases.end - phrases.start)
    places = phrases.start[ragged.row_numbers(offsets)] + ragged.positions(offsets)
    return _joined(spelt, places, offsets)


def _joined(spelt: pa.Array, places: Index, offsets: Index) -> pa.Array:
    lists = pa.ListArray.from_arrays(pa.array(offsets, pa.int32()), spelt.take(places))
    return pc.binary_join(lists, " ")
