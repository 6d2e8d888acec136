"""Extracts the NP/PPs of a batch of sentence pairs.

Input: parsed and word-aligned pairs. Output: the NP/PPs of both sides, each with its class.
"""

from typing import NamedTuple

from phrasemill.kernels import ragged
from phrasemill.nppp.breaking import break_up, join_neighbours
from phrasemill.nppp.detection import NpppDetector
from phrasemill.nppp.forest import Forest, phrases_of
from phrasemill.nppp.pairing import ClassifiedPhrases, TokenLinks, classify
from phrasemill.nppp.projection import project
from phrasemill.syntax.flat_trees import FlatTrees, Rows, flatten_unparsed, read_flat_trees
from phrasemill.text import tokens

SIDES = ("source", "target")


class ParsedBatch(NamedTuple):
    """Word-aligned sentence pairs that have a tree on each parsed side."""

    rows: Rows
    words: tuple[FlatTrees, FlatTrees]
    parsed: tuple[bool, bool]
    links: TokenLinks


class Extraction(NamedTuple):
    sentences: ParsedBatch
    forests: tuple[Forest, Forest]
    links: TokenLinks
    """The links that remain after cleaning."""
    sides: tuple[ClassifiedPhrases, ClassifiedPhrases]


def read_parsed_batch(rows: Rows) -> ParsedBatch:
    """Read rows that have the columns of `alignments` and the trees of one side or both."""
    parsed = [f"{side}_scheme" in rows.schema.names for side in SIDES]
    for side, has_trees in zip(SIDES, parsed, strict=True):
        if has_trees and rows[f"{side}_scheme"].null_count:
            rows = rows.filter(rows[f"{side}_scheme"].is_valid())
    source, target = (
        read_flat_trees(rows, side) if has_trees else flatten_unparsed(rows[side])
        for side, has_trees in zip(SIDES, parsed, strict=True)
    )
    positions, offsets = tokens.from_lists(rows["links"])
    sentence = ragged.row_numbers(offsets // 2)
    links = TokenLinks(
        source.offsets[sentence] + positions[0::2], target.offsets[sentence] + positions[1::2]
    )
    return ParsedBatch(rows, (source, target), (parsed[0], parsed[1]), links)


def extract(sentences: ParsedBatch, detectors: tuple[NpppDetector, NpppDetector]) -> Extraction:
    """Detect, break up and classify the NP/PPs.

    Both detectors must have the same switches. A side without trees gets its phrases by projection
    through the word links.
    """
    cleaning = detectors[0].cleaning
    source, target = map(NpppDetector.forest, detectors, sentences.words)
    links, sizes = sentences.links, (len(source.words), len(target.words))
    if cleaning.strip_punctuation:
        punctuation = source.words.punctuation[links.this] | target.words.punctuation[links.other]
        links = links.take(~punctuation)
    if not sentences.parsed[1]:
        source, phrases = project(source, target.words, links, cleaning.break_up)
    elif not sentences.parsed[0]:
        target, swapped = project(target, source.words, links.reversed(), cleaning.break_up)
        phrases = swapped[::-1]
    elif cleaning.break_up:
        source, target = break_up((source, target), links)
        left, right = phrases_of(source), phrases_of(target)
        left = join_neighbours(left, source, links, right.token_to_phrase(sizes[1]))
        phrases = (
            left,
            join_neighbours(right, target, links.reversed(), left.token_to_phrase(sizes[0])),
        )
    else:
        phrases = phrases_of(source), phrases_of(target)
    return Extraction(sentences, (source, target), links, classify(phrases, sizes, links))
