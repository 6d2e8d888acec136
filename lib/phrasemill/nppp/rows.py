"""Converts classified phrases to rows of the `nppp` and `nppp_unpaired` tables."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from phrasemill.kernels import ragged
from phrasemill.kernels.ragged import Ragged
from phrasemill.nppp.extraction import SIDES, Extraction
from phrasemill.nppp.forest import NO_INDEX, PhraseSpans
from phrasemill.nppp.pairing import ALIGNED, CLASSES
from phrasemill.syntax.flat_trees import Index
from phrasemill.text import tokens


def aligned_phrases(extraction: Extraction) -> tuple[PhraseSpans, PhraseSpans]:
    """Return the source and target spans of the aligned pairs, in source order."""
    source, target = extraction.sides
    paired = source.kind == ALIGNED
    return source.phrases.take(paired), target.phrases.take(source.partner[paired])


def pair_rows(extraction: Extraction) -> pa.RecordBatch:
    rows, words, _, links = extraction.sentences
    pairs = aligned_phrases(extraction)
    sentence = words[0].sentence[pairs[0].start]
    columns = {"id": tokens.contiguous(rows["id"]).take(sentence)}
    for side, phrases, side_words in zip(SIDES, pairs, words, strict=True):
        columns[side] = span_texts(tokens.split(rows[side])[0], phrases)
        columns[f"{side}_start"] = phrases.start - side_words.offsets[sentence]
        columns[f"{side}_end"] = phrases.end - side_words.offsets[sentence]
    # Cleaning ignores all links of punctuation, but the table keeps those between two marks.
    pair = pairs[0].token_to_phrase(len(words[0]))[links.this]
    internal = (pair != NO_INDEX) & (pair == pairs[1].token_to_phrase(len(words[1]))[links.other])
    if extraction.links is not links:
        internal &= words[0].punctuation[links.this] == words[1].punctuation[links.other]
    pair, links = pair[internal], links.take(internal)
    ends = np.column_stack([links.this - pairs[0].start[pair], links.other - pairs[1].start[pair]])
    offsets = 2 * ragged.offsets_of(np.bincount(pair, minlength=len(sentence)))
    columns["links"] = tokens.to_lists(Ragged(ends.ravel(), offsets))
    return pa.record_batch(columns)


def unpaired_rows(extraction: Extraction) -> pa.Table:
    """Return the phrases that have no aligned partner, sorted by id, side and start."""
    rows, words, _, _ = extraction.sentences
    forms, tables = [tokens.split(rows[side])[0] for side in SIDES], []
    for side, links in enumerate((extraction.links, extraction.links.reversed())):
        phrases, kind, _ = extraction.sides[side]
        phrases, kind = phrases.take(kind != ALIGNED), kind[kind != ALIGNED]
        sentence = words[side].sentence[phrases.start]
        phrase_of_link = phrases.token_to_phrase(len(words[side]))[links.this]
        linked_tokens = np.unique(
            ((phrase_of_link << 32) + links.other)[phrase_of_link != NO_INDEX]
        )
        sizes = np.bincount(linked_tokens >> 32, minlength=len(kind))
        columns = {
            "id": tokens.contiguous(rows["id"]).take(sentence),
            "side": pa.repeat(SIDES[side], len(kind)),
            "start": phrases.start - words[side].offsets[sentence],
            "end": phrases.end - words[side].offsets[sentence],
            "phrase": span_texts(forms[side], phrases),
            "class": pa.array(CLASSES).take(kind),
            "linked": _joined(
                forms[1 - side], linked_tokens & 0xFFFFFFFF, ragged.offsets_of(sizes)
            ),
        }
        tables.append(pa.table(columns))
    return pa.concat_tables(tables).sort_by("id")  # the sort is stable


def span_texts(forms: pa.Array, phrases: PhraseSpans) -> pa.Array:
    """Return the text of each span, with its tokens joined by spaces."""
    offsets = ragged.offsets_of(phrases.end - phrases.start)
    positions = phrases.start[ragged.row_numbers(offsets)] + ragged.positions(offsets)
    return _joined(forms, positions, offsets)


def _joined(forms: pa.Array, positions: Index, offsets: Index) -> pa.Array:
    lists = pa.ListArray.from_arrays(pa.array(offsets, pa.int32()), forms.take(positions))
    return pc.binary_join(lists, " ")
