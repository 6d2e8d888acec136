"""Finds, for each occurrence of a source term, the target spans that may translate it.

Input: a block of aligned sentence pairs, and the model. Output: a row for each occurrence and each
of its best few target spans, scored by this sentence pair alone; and the target spans' counts.

A span scores well if each content word on either side has a translation on the other, and none has
one outside it, if it can be a term of the source's class, and if it is about as long.
"""

from typing import NamedTuple

import numpy as np
import polars as pl

from phrasemill.kernels.compiled import inlined, kernel
from phrasemill.terms.lexicon import Lexicon, look_up
from phrasemill.terms.sentences import ADJECTIVE, NOUN, VERB, Block, Links
from phrasemill.terms.spans import (
    HEAD,
    MODIFIER,
    WHOLE,
    Spans,
    Words,
    find_spans,
    look_up_words,
    span_texts,
    stands_alone,
    sum_over,
)
from phrasemill.terms.vocabulary import TermModel

CANDIDATES = 5
"""The most target spans of an occurrence."""
MIN_SCORE = -9.0
MIN_SHAPE = 0.2
"""A source span must read this well as a term."""
_LONG_WORD = 14
"""In a language that writes compounds, a noun of this length is taken for one."""
_EXAMPLE_TOKENS = 14
"""A term's example is the sentence whose length is closest to this."""


class Weights(NamedTuple):
    """The costs of a pair of spans, in nats."""

    source_uncovered: float = 2.0
    target_uncovered: float = 2.0
    source_outside: float = 2.0
    target_outside: float = 2.5
    shape: float = 1.0
    length: float = 1.0
    cut: float = 1.0
    neighbour: float = 0.55
    part: float = 1.0
    bare_link: float = 0.6
    """What a link is worth that the lexicon does not support."""


WEIGHTS = Weights()


class _Side(NamedTuple):
    offsets: np.ndarray
    entry: np.ndarray
    """Each token's row or column of the lexicon; -1 for a function word."""
    prefix: np.ndarray
    """A hash of its first letters, which cognates share."""
    nominal: np.ndarray
    compound: np.ndarray
    span_offsets: np.ndarray
    start: np.ndarray
    end: np.ndarray
    classes: np.ndarray
    log_length: np.ndarray
    before: np.ndarray
    after: np.ndarray
    part: np.ndarray
    part_entry: np.ndarray


def match_terms(block: Block, model: TermModel, max_length: int) -> pl.DataFrame:
    """Return the candidates, and rows without a source that count the target spans."""
    source, target = map(look_up_words, block.sides, model.vocabularies)
    terms, spans = find_spans(source, max_length), find_spans(target, max_length, with_parts=True)
    terms = terms.take((terms.classes.sum(axis=1) >= MIN_SHAPE) & _only_connectors(source, terms))
    chosen = np.full((len(terms.start), CANDIDATES), -1)
    scores = np.full(chosen.shape, MIN_SCORE)
    longest = [int(np.diff(side.offsets).max(initial=0)) for side in block.sides]
    sides = _side(source, terms), _side(target, spans)
    _match(*sides, block.links, model.lexicon, WEIGHTS, np.zeros((2, *longest)), chosen, scores)

    # An occurrence without any candidate keeps one row, since it counts towards the frequency.
    kept = chosen >= 0
    kept[:, 0] = True
    term, span = np.nonzero(kept)[0], chosen[kept]
    targets = pl.DataFrame(
        {
            "target_key": spans.key,
            "target": span_texts(target, spans),
            "target_class": spans.classes.argmax(axis=1).astype(np.int8),
            "in_compound": spans.part != WHOLE,
            "start": spans.start.astype(np.int32),
            "end": spans.end.astype(np.int32),
        }
    )
    rows = _occurrences(block, source, terms)[term].hstack(
        targets.select(pl.all().gather(pl.Series(span).replace(-1, None)))
    )
    counts = targets.group_by("target_key").agg(target_frequency=pl.len().cast(pl.Int64))
    return pl.concat([rows.with_columns(score=scores[kept]), counts], how="diagonal")


def _only_connectors(words: Words, spans: Spans) -> np.ndarray:
    sentences = words.sentences
    other = sentences.is_word & ~words.content
    other &= ~sentences.among(words.vocabulary.language.connectors)
    return sum_over(other, spans.start, spans.end) == 0


def _continuations(words: Words, spans: Spans) -> tuple[np.ndarray, np.ndarray]:
    """How likely it is that the word before and the word after belong to a span's noun phrase."""
    sentences, noun = words.sentences, words.classes[:, NOUN]
    nominal = noun + words.classes[:, ADJECTIVE]
    head_first = words.vocabulary.language.head_first
    own = spans.classes[:, NOUN] + spans.classes[:, ADJECTIVE]
    own = own / (own + spans.classes[:, VERB] + 1e-9)
    before = sentences.before(nominal)[spans.start]
    return own * before, own * sentences.after(nominal if head_first else noun)[spans.end - 1]


def _occurrences(block: Block, words: Words, terms: Spans) -> pl.DataFrame:
    sentences = words.sentences
    sentence = np.searchsorted(sentences.offsets, terms.start, "right") - 1
    before, after = _continuations(words, terms)
    keys = words.known["key"].fill_null(0).to_numpy() * words.content
    connector = sentences.among(words.vocabulary.language.connectors)
    neighbours = [
        np.where(shift(connector), shift(shift(keys)), shift(keys))
        for shift in (sentences.before, sentences.after)
    ]
    own_key = np.where(terms.end - terms.start == 1, keys[terms.start], terms.key)
    first = terms.start - sentences.offsets[sentence]
    return pl.DataFrame(
        {
            "source_key": terms.key,
            "row": block.first_row + sentence,
            "place": (first << 8 | terms.end - terms.start).astype(np.int32),
            "source": span_texts(words, terms),
            "word_class": terms.classes.argmax(axis=1).astype(np.int8),
            "shape": terms.classes.sum(axis=1),
            "free": (1 - before) * (1 - after),
            "modifies": after > 0.5,
            "inflected": terms.key != own_key,
            **_word_figures(words, terms),
            "alone": stands_alone(words, terms.start, terms.end),
            "before": neighbours[0][terms.start],
            "after": neighbours[1][terms.end - 1],
            "misfit": np.abs(np.diff(sentences.offsets)[sentence] - _EXAMPLE_TOKENS),
        }
    )


def _word_figures(words: Words, terms: Spans) -> dict[str, np.ndarray]:
    """What the vocabulary says about the content words of each span."""

    def total(values: np.ndarray | int) -> np.ndarray:
        return sum_over(values * words.content, terms.start, terms.end)

    def has(marks: pl.Series) -> np.ndarray:
        return total(marks.fill_null(False).to_numpy()) > 0

    known, language = words.known, words.vocabulary.language
    # With the root, one common word lowers a phrase more than one rare word raises it.
    weirdness = (100 * known["weirdness"].sqrt()).round().cast(pl.Int64).fill_null(0).to_numpy()
    connectors = sum_over(words.sentences.among(language.connectors), terms.start, terms.end)
    return {
        "words": total(1),
        "weirdness": total(weirdness) / total(100),
        "is_trivial": has(known["is_trivial"]),
        "has_stop_word": has(known["stop"]),
        "has_participle": has(known["key"] != known["verb_key"]),
        # `rate of exchange` is seldom a term where `exchange rate` can be one.
        "is_paraphrase": (connectors > 0) & (not language.head_first),
    }


def _side(words: Words, spans: Spans) -> _Side:
    offsets, text = words.sentences.offsets, words.sentences.tokens["text"]
    plain = text.str.to_lowercase().str.normalize("NFD").str.replace_all(r"\pM", "")
    letters = sum_over(text.str.len_chars().to_numpy() * words.content, spans.start, spans.end)
    part_entry = np.full(len(letters), -1)
    for part, name in ((MODIFIER, "modifier"), (HEAD, "head")):
        rows = np.flatnonzero(spans.part == part)
        letters[rows] = words.known[name].gather(spans.start[rows]).str.len_chars()
        part_entry[rows] = words.known[f"{name}_entry"].gather(spans.start[rows])
    compound = words.known["head"].is_not_null() | (
        (text.str.len_chars() >= _LONG_WORD) & bool(words.vocabulary.language.fillers)
    )
    mean = words.vocabulary.words.select(
        (pl.col("word").str.len_chars() * pl.col("count")).sum()
    ).item()
    return _Side(
        offsets,
        np.where(words.content, words.known["entry"].fill_null(-1).to_numpy(), -1),
        plain.str.replace_all("[kz]", "c").str.slice(0, 5).hash().to_numpy(writable=True),
        words.classes[:, NOUN] + words.classes[:, ADJECTIVE],
        compound.to_numpy() & (words.classes[:, NOUN] > 0.5),
        np.searchsorted(spans.start, offsets),
        spans.start,
        spans.end,
        spans.classes,
        np.log(letters / max(mean, 1)),
        *_continuations(words, spans),
        spans.part,
        part_entry,
    )


@kernel
def _match(
    source: _Side,
    target: _Side,
    links: Links,
    lexicon: Lexicon,
    weights: Weights,
    grids: np.ndarray,
    chosen: np.ndarray,
    scores: np.ndarray,
) -> None:
    for pair in range(len(source.offsets) - 1):
        _fill_grids(source, target, pair, links, lexicon, weights, grids)
        for term in range(source.span_offsets[pair], source.span_offsets[pair + 1]):
            for span in range(target.span_offsets[pair], target.span_offsets[pair + 1]):
                score = _score(source, target, pair, term, span, lexicon, weights, grids)
                slot = CANDIDATES
                while slot > 0 and score > scores[term, slot - 1]:
                    slot -= 1
                    if slot + 1 < CANDIDATES:
                        scores[term, slot + 1] = scores[term, slot]
                        chosen[term, slot + 1] = chosen[term, slot]
                if slot < CANDIDATES:
                    scores[term, slot], chosen[term, slot] = score, span


@inlined
def _fill_grids(
    source: _Side,
    target: _Side,
    pair: int,
    links: Links,
    lexicon: Lexicon,
    weights: Weights,
    grids: np.ndarray,
) -> None:
    """For each two words, set how well they could translate each other, and how surely they do."""
    could, do = grids[0], grids[1]
    first_source, first_target = source.offsets[pair], target.offsets[pair]
    rows, columns = source.offsets[pair + 1] - first_source, target.offsets[pair + 1] - first_target
    for i in range(rows):
        row = source.entry[first_source + i]
        for j in range(columns):
            column = target.entry[first_target + j]
            could[i, j] = do[i, j] = 0.0
            if row >= 0 and column >= 0:
                known = max(
                    look_up(lexicon.words, row, column), look_up(lexicon.parts, row, column)
                )
                cognate = source.prefix[first_source + i] == target.prefix[first_target + j]
                could[i, j] = max(known**0.5, 0.8 if cognate else 0.0)
    for link in range(links.offsets[pair], links.offsets[pair + 1]):
        if source.entry[links.source[link]] >= 0 and target.entry[links.target[link]] >= 0:
            i, j = links.source[link] - first_source, links.target[link] - first_target
            bare = weights.bare_link * links.probability[link]
            do[i, j] = bare + (1 - bare) * could[i, j]
    for i in range(rows):
        for j in range(columns):
            could[i, j] = max(could[i, j], do[i, j])
    # A word without a link belongs to the words that the lexicon gives it.
    for i in range(rows):
        if _highest(do, i, i + 1, 0, columns) == 0:
            for j in range(columns):
                do[i, j] = -could[i, j]
    for j in range(columns):
        if _highest(do, 0, rows, j, j + 1) == 0:
            for i in range(rows):
                do[i, j] = -could[i, j]
    for i in range(rows):
        for j in range(columns):
            do[i, j] = abs(do[i, j])
    _attach_to_compounds(source, target, pair, could, do, weights.neighbour)
    _attach_to_compounds(target, source, pair, could.T, do.T, weights.neighbour)


@inlined
def _attach_to_compounds(
    own: _Side, other: _Side, pair: int, could: np.ndarray, do: np.ndarray, strength: float
) -> None:
    """Give a noun or adjective without a sure partner to the compound of its neighbour."""
    first, first_other = own.offsets[pair], other.offsets[pair]
    rows, columns = own.offsets[pair + 1] - first, other.offsets[pair + 1] - first_other
    for i in range(rows):
        share = strength * own.nominal[first + i]
        if _highest(do, i, i + 1, 0, columns) < share:
            for j in range(columns):
                near = _highest(do, max(i - 1, 0), min(i + 2, rows), j, j + 1)
                if other.compound[first_other + j] and near > strength:
                    do[i, j] = share
                    could[i, j] = max(could[i, j], share)


@inlined
def _highest(grid: np.ndarray, top: int, bottom: int, left: int, right: int) -> float:
    highest = 0.0
    for i in range(top, bottom):
        for j in range(left, right):
            highest = max(highest, grid[i, j])
    return highest


@inlined
def _score(
    source: _Side,
    target: _Side,
    pair: int,
    term: int,
    span: int,
    lexicon: Lexicon,
    weights: Weights,
    grids: np.ndarray,
) -> float:
    could, do = grids[0], grids[1]
    first_source, first_target = source.offsets[pair], target.offsets[pair]
    rows, columns = source.offsets[pair + 1] - first_source, target.offsets[pair + 1] - first_target
    top, bottom = source.start[term] - first_source, source.end[term] - first_source
    left, right = target.start[span] - first_target, target.end[span] - first_target
    if _highest(could, top, bottom, left, right) == 0:
        return -np.inf
    cost = 0.0
    is_part = target.part[span] != WHOLE
    if is_part:
        # The source's noun phrase must go on, on the side on which the compound does.
        rest = source.after[term] if target.part[span] == MODIFIER else source.before[term]
        known = 0.0
        for i in range(top, bottom):
            if min(source.entry[first_source + i], target.part_entry[span]) >= 0:
                entry = source.entry[first_source + i]
                known = max(known, look_up(lexicon.words, entry, target.part_entry[span]))
        cost += weights.part * (1 + 2 * (bottom - top - 1) - known**0.5) - 2 * np.log(rest + 0.01)
    for i in range(top, bottom):
        if source.entry[first_source + i] >= 0:
            outside = max(_highest(do, i, i + 1, 0, left), _highest(do, i, i + 1, right, columns))
            cost += weights.source_uncovered * (1 - _highest(could, i, i + 1, left, right))
            cost += weights.source_outside * outside
    for j in range(left, right):
        if target.entry[first_target + j] >= 0:
            outside = max(_highest(do, 0, top, j, j + 1), _highest(do, bottom, rows, j, j + 1))
            cost += weights.target_uncovered * (1 - _highest(could, top, bottom, j, j + 1))
            cost += 0 if is_part else weights.target_outside * outside
    agreement = total = 0.0
    for own in range(3):
        total += source.classes[term, own]
        for other in range(3):
            fit = 1.0 if own == other else 0.15
            agreement += fit * source.classes[term, own] * target.classes[span, other]
    cost -= weights.shape * np.log(agreement / total + 0.01)
    cost += weights.length * max(0.0, abs(source.log_length[term] - target.log_length[span]) - 0.2)
    cut = target.before[span] + target.after[span] - source.before[term] - source.after[term]
    cost += weights.cut * max(0.0, cut)
    return -cost
