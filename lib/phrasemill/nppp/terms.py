"""Extracts term pairs: NP/PP pairs and their base noun phrases, without leading function words.

A term starts and ends with a content word.
"""

import re
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from phrasemill.nppp.extraction import SIDES, Extraction
from phrasemill.nppp.forest import NO_INDEX, Forest, PhraseSpans, cut, make_contiguous, phrases_of
from phrasemill.nppp.language import LanguageRules
from phrasemill.nppp.pairing import TokenLinks
from phrasemill.nppp.projection import project_spans
from phrasemill.nppp.rows import aligned_phrases, span_texts
from phrasemill.syntax.flat_trees import FlatTrees, Mask
from phrasemill.text import tokens

_WORD_INTERNAL_MARKS = ("-", "‐", "‑", "/", "'", "’", "·", "・")


class _Side(NamedTuple):
    size: int
    parsed: bool
    links: TokenLinks
    """The links between content words."""
    whole: PhraseSpans
    """This side of each NP/PP pair, trimmed to its content words."""
    bases: PhraseSpans


def term_rows(
    extraction: Extraction, languages: tuple[LanguageRules, LanguageRules], max_length: int
) -> pa.RecordBatch:
    """Return a row for each occurrence: id, source, target and source sentence length."""
    rows, words, _, _ = extraction.sentences
    source, target = _sides(extraction, languages)
    spans = [[*_whole_phrases(source, target), *_whole_phrases(target, source)]]
    if source.parsed:
        own, other = _match_base_terms(source, target)
        spans.append([*own, *other])
    if target.parsed:
        own, other = _match_base_terms(target, source)
        spans.append([*other, *own])
    distinct = np.unique(np.concatenate(spans, axis=1), axis=1)
    terms = PhraseSpans(*distinct[:2]), PhraseSpans(*distinct[2:])
    keep = np.ones(distinct.shape[1], bool)
    for phrases, side in zip(terms, words, strict=True):
        keep &= (phrases.start < phrases.end) & (phrases.end - phrases.start <= max_length)
        keep &= (
            phrases.sum_over(
                _markup(side) | (side.punctuation & ~side.in_list(_WORD_INTERNAL_MARKS))
            )
            == 0
        )
    sentence = words[0].sentence[terms[0].start[keep]]
    columns = {"id": tokens.contiguous(rows["id"]).take(sentence)}
    for name, phrases in zip(SIDES, terms, strict=True):
        columns[name] = span_texts(tokens.split(rows[name])[0], phrases.take(keep))
    return pa.record_batch({**columns, "length": np.diff(words[0].offsets)[sentence]})


def as_written(lowercased: bool, term: str, sentence: str) -> str:
    """Restore the spacing that the term has in the raw sentence, and its case if `lowercased`."""
    if not lowercased and (" " not in term or term in sentence):
        return term
    parts = term.split(" ")
    # The tokeniser may have straightened an apostrophe.
    pattern = r"(\s*)".join(re.escape(part).replace("'", "['’]") for part in parts)
    match = re.search(rf"\b{pattern}\b", sentence, re.IGNORECASE) or re.search(pattern, sentence)
    if match is None:
        return term
    if lowercased:
        return " ".join(match[0].split())
    gaps = (" " if gap else "" for gap in match.groups())
    return parts[0] + "".join(map(str.__add__, gaps, parts[1:]))


def _sides(
    extraction: Extraction, languages: tuple[LanguageRules, LanguageRules]
) -> Iterator[_Side]:
    """Collect the candidate terms of each side.

    An NP/PP that has an unlinked base term yields no terms. If `protection` has no link, it is
    unclear whether `protection of nature` or `nature` is the complete translation.
    """
    _, words, parsed, _ = extraction.sentences
    pairs = aligned_phrases(extraction)
    phrase_of = [pairs[side].token_to_phrase(len(words[side])) for side in (0, 1)]
    content = [
        _content_words(extraction.forests[side], languages[side], parsed[side])
        & (phrase_of[side] != NO_INDEX)
        for side in (0, 1)
    ]
    links = extraction.links.take(
        content[0][extraction.links.this] & content[1][extraction.links.other]
    )
    bases = [_base_terms(extraction.forests[side], content[side], parsed[side]) for side in (0, 1)]
    reliable = np.ones(len(pairs[0].start), bool)
    for side in (0, 1):
        unlinked = bases[side].sum_over(np.bincount(links[side], minlength=len(words[side]))) == 0
        reliable[phrase_of[side][bases[side].start[unlinked & parsed[side]]]] = False
    for side, directed in enumerate((links, links.reversed())):
        whole = _trimmed(pairs[side].take(reliable), content[side])
        terms = bases[side].take(reliable[phrase_of[side][bases[side].start]])
        yield _Side(len(words[side]), parsed[side], directed, whole, terms)


def _markup(words: FlatTrees) -> Mask:
    """Mark the tokens of tags and placeholders, which are common in software strings."""
    named = words.follows(words.in_list(["<", "{", "$"])) & words.matches(r"\pL.*")
    return named | words.matches(r".*[<>{}].*|[$%]\pL.*")


def _content_words(forest: Forest, language: LanguageRules, parsed: bool) -> Mask:
    """Mark the content words, with which a term may begin or end."""
    words = forest.words
    mask = words.matches(r".*\pL.*") & ~words.in_list((*language.articles, *language.not_terms))
    mask &= ~_markup(words)
    if parsed:
        mask &= words.has_tag("NOUN PROPN ADJ X") & ~words.has_role("determiner adposition")
    return mask


def _base_terms(forest: Forest, content: Mask, parsed: bool) -> PhraseSpans:
    """Return the base noun phrases. Without a tree, each content word is a term of its own."""
    if not parsed:
        return PhraseSpans(np.flatnonzero(content), np.flatnonzero(content) + 1)
    parent = make_contiguous(forest.words, cut(forest.parent, forest.detachable))
    return phrases_of(
        forest._replace(parent=parent, noun=forest.noun & content, not_at_edge=~content)
    )


def _trimmed(phrases: PhraseSpans, content: Mask) -> PhraseSpans:
    """Trim each span to its first and last content word. A span without one becomes empty."""
    positions = np.append(np.flatnonzero(content), 0)
    first, stop = (np.searchsorted(positions[:-1], edge) for edge in phrases)
    nonempty = first < stop
    return PhraseSpans(positions[first] * nonempty, (positions[stop - 1] + 1) * nonempty)


def _whole_phrases(own: _Side, other: _Side) -> PhraseSpans:
    """Return the trimmed NP/PPs. A side without a tree is trimmed by projecting the other side."""
    if own.parsed:
        return own.whole
    return project_spans(other.whole, other.size, own.size, other.links)[0]


def _match_base_terms(own: _Side, other: _Side) -> tuple[PhraseSpans, PhraseSpans]:
    """Pair each base term with the consecutive terms that are linked to it and to nothing else."""
    projections, consistent = project_spans(own.bases, own.size, other.size, own.links)
    terms, projections, other_terms = (
        own.bases.take(consistent),
        projections.take(consistent),
        other.bases,
    )
    term_of = other_terms.token_to_phrase(other.size)
    first, last = term_of[projections.start], term_of[projections.end - 1]
    inside = (first != NO_INDEX) & (last != NO_INDEX)
    runs = PhraseSpans(other_terms.start[first[inside]], other_terms.end[last[inside]])
    link_counts = np.bincount(own.links.other, minlength=other.size)
    same = runs.sum_over(link_counts) == projections.take(inside).sum_over(link_counts)
    return terms.take(inside).take(same), runs.take(same)
