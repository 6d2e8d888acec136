"""Decides what a query means: on which side it is, and in which spelling."""

from itertools import islice
from typing import NamedTuple

from phrasemill.errors import UserError, unknown_name
from phrasemill.explorer.corpus import Corpus, CorpusSide
from phrasemill.formats.languages import pick_language
from phrasemill.lm.markers import BEGIN, END
from phrasemill.loaders.text import SIDES, Side
from phrasemill.query.occurrences import Occurrences
from phrasemill.query.typed_text import TokenPattern, read_patterns
from phrasemill.text.pipeline import TextPipeline

_MAX_SPELLINGS = 4
_AS_TYPED = TextPipeline("und", tokenized=True)

Phrase = tuple[int | None, ...]


class Reading(NamedTuple):
    side: Side
    phrase: Phrase
    found: Occurrences


def find_readings(
    corpus: Corpus, text: str, side: str | None, tokenized: bool
) -> tuple[Reading | None, list[Reading]]:
    """The reading to show, and the others that occur.

    Shown is the most frequent one that is spelled as typed, or else the most frequent of all. With
    `tokenized`, it must be spelled as typed.
    """
    wanted = _named_side(corpus, side) if side else None
    readings: list[Reading] = []
    as_typed: list[Reading] = []
    for name in SIDES:
        own = corpus.sides[name]
        patterns = patterns_of(own, text, tokenized)
        known = (p for p in patterns if all(t is None or t in own.spellings.ids for t in p))
        typed = [tuple(None if t is None else own.spellings.ids[t] for t in p) for p in known]
        for phrase in dict.fromkeys([*typed, *_other_spellings(own, patterns[-1])]):
            if (found := own.finder.find(phrase)).total or not found.exact:
                readings.append(Reading(name, phrase, found))
                as_typed += readings[-1:] if phrase in typed else []
    ranked = [*sorted(as_typed, key=_rank), *([] if tokenized else sorted(readings, key=_rank))]
    ranked.sort(key=lambda reading: not reading.found.total)
    shown = next((reading for reading in ranked if wanted in (None, reading.side)), None)
    others = (reading for reading in readings if reading is not shown and reading.found.total)
    return shown, sorted(others, key=_rank)


def patterns_of(side: CorpusSide, text: str, tokenized: bool) -> list[TokenPattern]:
    if not text.strip():
        raise UserError("The query has no words. Type a word or a phrase.")
    patterns = read_patterns(text, _AS_TYPED if tokenized else side.pipeline, wildcards=True)
    if all(token in (None, BEGIN, END) for token in patterns[0]):
        raise UserError("A search needs a word besides the wildcards.")
    return patterns


def query_of(side: CorpusSide, phrase: Phrase) -> str:
    """The query that gives this phrase, with `tokenized`."""
    words = (None if word is None else side.index.words[word] for word in phrase)
    return " ".join({None: "*", "*": "\\*"}.get(word, word) or "" for word in words)


def _rank(reading: Reading) -> int:
    return -reading.found.total


def _named_side(corpus: Corpus, name: str) -> Side:
    sides: dict[str, Side] = {corpus.languages[side]: side for side in reversed(SIDES)}
    if name not in SIDES:
        name = pick_language(name, sides) or name
    sides |= {side: side for side in SIDES}
    if name not in sides:
        raise unknown_name("side", name, sides)
    return sides[name]


def _other_spellings(side: CorpusSide, pattern: TokenPattern) -> list[Phrase]:
    """A few phrases that differ in case or accents at most, and whose bigrams all occur."""
    phrases: list[Phrase] = [()]
    for token in pattern:
        words = [None] if token is None else side.spellings.alike(token)[: 2 * _MAX_SPELLINGS]
        longer = (
            (*phrase, word)
            for phrase in phrases
            for word in words
            if _may_follow(side, phrase[-1] if phrase else None, word)
        )
        phrases = list(islice(longer, _MAX_SPELLINGS))
    return phrases


def _may_follow(side: CorpusSide, first: int | None, second: int | None) -> bool:
    return first is None or second is None or len(side.finder.bigram_positions(first, second)) > 0
