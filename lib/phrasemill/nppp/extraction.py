"""Parsed and linked sentence pairs in; the NP/PPs of both sides, each with its class, out."""

from typing import NamedTuple

from phrasemill.kernels import ragged
from phrasemill.nppp.breaking import break_up, join_neighbours
from phrasemill.nppp.detection import Detector
from phrasemill.nppp.forest import Forest, phrases_of
from phrasemill.nppp.pairing import Classified, Links, classify
from phrasemill.nppp.projection import project
from phrasemill.syntax.flat_trees import Rows, Words, read_words, unparsed_words
from phrasemill.text import tokens

SIDES = ("source", "target")


class Sentences(NamedTuple):
    """Pairs that have a tree on each parsed side."""

    rows: Rows
    words: tuple[Words, Words]
    parsed: tuple[bool, bool]
    links: Links


class Extracted(NamedTuple):
    sentences: Sentences
    forests: tuple[Forest, Forest]
    links: Links
    """Those that cleaning left."""
    sides: tuple[Classified, Classified]


def read_sentences(rows: Rows) -> Sentences:
    """From the columns of `alignments`, and those of the trees of one side or both."""
    parsed = [f"{side}_scheme" in rows.schema.names for side in SIDES]
    for side, has_trees in zip(SIDES, parsed, strict=True):
        if has_trees and rows[f"{side}_scheme"].null_count:
            rows = rows.filter(rows[f"{side}_scheme"].is_valid())
    source, target = (
        read_words(rows, side) if has_trees else unparsed_words(rows[side])
        for side, has_trees in zip(SIDES, parsed, strict=True)
    )
    positions, offsets = tokens.from_lists(rows["links"])
    sentence = ragged.row_numbers(offsets // 2)
    links = Links(
        source.offsets[sentence] + positions[0::2], target.offsets[sentence] + positions[1::2]
    )
    return Sentences(rows, (source, target), (parsed[0], parsed[1]), links)


def extract(sentences: Sentences, detectors: tuple[Detector, Detector]) -> Extracted:
    """The two detectors have the same switches. A side without trees gets its phrases by links."""
    cleaning = detectors[0].cleaning
    source, target = map(Detector.forest, detectors, sentences.words)
    links, sizes = sentences.links, (len(source.words), len(target.words))
    if cleaning.strip_punctuation:
        marks = source.words.punctuation[links.here] | target.words.punctuation[links.there]
        links = links.take(~marks)
    if not sentences.parsed[1]:
        source, phrases = project(source, target.words, links, cleaning.break_up)
    elif not sentences.parsed[0]:
        target, swapped = project(target, source.words, links.reversed(), cleaning.break_up)
        phrases = swapped[::-1]
    elif cleaning.break_up:
        source, target = break_up((source, target), links)
        left, right = phrases_of(source), phrases_of(target)
        left = join_neighbours(left, source, links, right.owners(sizes[1]))
        phrases = left, join_neighbours(right, target, links.reversed(), left.owners(sizes[0]))
    else:
        phrases = phrases_of(source), phrases_of(target)
    return Extracted(sentences, (source, target), links, classify(phrases, sizes, links))
