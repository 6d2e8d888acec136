"""Term pairs: the NP/PP pairs and their base noun phrases, without leading function words."""

import re
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from phrasemill.nppp.extraction import SIDES, Extracted
from phrasemill.nppp.forest import NOWHERE, Forest, Phrases, cut, phrases_of, without_gaps
from phrasemill.nppp.language import Language
from phrasemill.nppp.pairing import Links
from phrasemill.nppp.projection import images_of
from phrasemill.nppp.rows import aligned_phrases, spell
from phrasemill.syntax.flat_trees import Mask, Words
from phrasemill.text import tokens

_WITHIN_WORDS = ("-", "‐", "‑", "/", "'", "’", "·", "・")


class _Side(NamedTuple):
    size: int
    parsed: bool
    links: Links
    """Between content words."""
    whole: Phrases
    """Its side of each NP/PP pair, trimmed to the content words."""
    bases: Phrases


def term_rows(
    found: Extracted, languages: tuple[Language, Language], max_length: int
) -> pa.RecordBatch:
    """A row for each occurrence: id, source, target, and the source sentence's length."""
    rows, words, _, _ = found.sentences
    source, target = _sides(found, languages)
    spans = [[*_whole(source, target), *_whole(target, source)]]
    if source.parsed:
        own, other = _match(source, target)
        spans.append([*own, *other])
    if target.parsed:
        own, other = _match(target, source)
        spans.append([*other, *own])
    distinct = np.unique(np.concatenate(spans, axis=1), axis=1)
    terms = Phrases(*distinct[:2]), Phrases(*distinct[2:])
    keep = np.ones(distinct.shape[1], bool)
    for phrases, side in zip(terms, words, strict=True):
        keep &= (phrases.start < phrases.end) & (phrases.end - phrases.start <= max_length)
        keep &= phrases.total(_markup(side) | (side.punctuation & ~side.among(_WITHIN_WORDS))) == 0
    sentence = words[0].sentence[terms[0].start[keep]]
    columns = {"id": tokens.contiguous(rows["id"]).take(sentence)}
    for name, phrases in zip(SIDES, terms, strict=True):
        columns[name] = spell(tokens.split(rows[name])[0], phrases.take(keep))
    return pa.record_batch({**columns, "length": np.diff(words[0].offsets)[sentence]})


def as_written(lowercased: bool, term: str, sentence: str) -> str:
    """The term with the spaces that it has in this raw sentence; if lowercased, with its case."""
    if not lowercased and (" " not in term or term in sentence):
        return term
    parts = term.split(" ")
    # The tokeniser may have straightened an apostrophe.
    pattern = r"(\s*)".join(re.escape(part).replace("'", "['’]") for part in parts)
    found = re.search(rf"\b{pattern}\b", sentence, re.IGNORECASE) or re.search(pattern, sentence)
    if found is None:
        return term
    if lowercased:
        return " ".join(found[0].split())
    gaps = (" " if gap else "" for gap in found.groups())
    return parts[0] + "".join(map(str.__add__, gaps, parts[1:]))


def _sides(found: Extracted, languages: tuple[Language, Language]) -> Iterator[_Side]:
    """An NP/PP with an unlinked base term gives no terms. If `protection` has no link, neither
    `protection of nature` nor `nature` is sure to be all that its partner says."""
    _, words, parsed, _ = found.sentences
    pairs = aligned_phrases(found)
    owners = [pairs[side].owners(len(words[side])) for side in (0, 1)]
    content = [
        _content(found.forests[side], languages[side], parsed[side]) & (owners[side] != NOWHERE)
        for side in (0, 1)
    ]
    links = found.links.take(content[0][found.links.here] & content[1][found.links.there])
    bases = [_base_terms(found.forests[side], content[side], parsed[side]) for side in (0, 1)]
    sure = np.ones(len(pairs[0].start), bool)
    for side in (0, 1):
        unlinked = bases[side].total(np.bincount(links[side], minlength=len(words[side]))) == 0
        sure[owners[side][bases[side].start[unlinked & parsed[side]]]] = False
    for side, directed in enumerate((links, links.reversed())):
        whole = _trimmed(pairs[side].take(sure), content[side])
        terms = bases[side].take(sure[owners[side][bases[side].start]])
        yield _Side(len(words[side]), parsed[side], directed, whole, terms)


def _markup(words: Words) -> Mask:
    """The pieces of tags and placeholders, which the text of software is full of."""
    named = words.after(words.among(["<", "{", "$"])) & words.matching(r"\pL.*")
    return named | words.matching(r".*[<>{}].*|[$%]\pL.*")


def _content(forest: Forest, language: Language, parsed: bool) -> Mask:
    """The words that a term may begin or end with."""
    words = forest.words
    found = words.matching(r".*\pL.*") & ~words.among((*language.articles, *language.not_terms))
    found &= ~_markup(words)
    if parsed:
        found &= words.tagged("NOUN PROPN ADJ X") & ~words.playing("determiner adposition")
    return found


def _base_terms(forest: Forest, content: Mask, parsed: bool) -> Phrases:
    """Without a tree, each word stands for itself."""
    if not parsed:
        return Phrases(np.flatnonzero(content), np.flatnonzero(content) + 1)
    parent = without_gaps(forest.words, cut(forest.parent, forest.loose))
    return phrases_of(forest._replace(parent=parent, noun=forest.noun & content, inner=~content))


def _trimmed(phrases: Phrases, content: Mask) -> Phrases:
    """From the first content word to the last; empty where there is none."""
    places = np.append(np.flatnonzero(content), 0)
    first, stop = (np.searchsorted(places[:-1], edge) for edge in phrases)
    some = first < stop
    return Phrases(places[first] * some, (places[stop - 1] + 1) * some)


def _whole(own: _Side, other: _Side) -> Phrases:
    """Without a tree, only the links tell where the articles and prepositions end."""
    if own.parsed:
        return own.whole
    return images_of(other.whole, other.size, own.size, other.links)[0]


def _match(own: _Side, other: _Side) -> tuple[Phrases, Phrases]:
    """Each base term with the run of terms that is linked to it and to nothing else."""
    images, closed = images_of(own.bases, own.size, other.size, own.links)
    terms, images, theirs = own.bases.take(closed), images.take(closed), other.bases
    owner = theirs.owners(other.size)
    first, last = owner[images.start], owner[images.end - 1]
    inside = (first != NOWHERE) & (last != NOWHERE)
    runs = Phrases(theirs.start[first[inside]], theirs.end[last[inside]])
    received = np.bincount(own.links.there, minlength=other.size)
    same = runs.total(received) == images.take(inside).total(received)
    return terms.take(inside).take(same), runs.take(same)
