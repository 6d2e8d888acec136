"""Detects which side of the corpus a text belongs to, if the user has not named one."""

import logging
import re
from collections.abc import Sequence

import polars as pl

from phrasemill.lm.markers import BEGIN, END, unescape_token
from phrasemill.loaders.text import SIDES, Side, load_languages
from phrasemill.query.session import QuerySession
from phrasemill.query.typed_text import TokenPattern, case_variants, named_side, other_side
from phrasemill.text.segmenters import CJK_SEGMENTERS, segmenter_for
from phrasemill.workspace.tables.corpus import CORPUS, LANGUAGES
from phrasemill.workspace.tables.lm import NGRAMS
from phrasemill.workspace.tables.phrases import LEXICON
from phrasemill.workspace.tables.training import TRAINING_PAIRS

log = logging.getLogger(__name__)

_HAN_OR_KANA = re.compile("[\u3040-\u30ff\u3400-\u9fff]")
_LATIN = re.compile("[A-Za-z]")
_MAX_DETECTION_WORDS = 4
_SMOOTHING = 1e-12
_DECISIVE_ODDS = 1e4


def read_query(
    session: QuerySession,
    text: str,
    side: str | None,
    default: Side,
    tokenized: bool = False,
    wildcards: bool = False,
) -> tuple[Side, list[TokenPattern]]:
    """The side that was named, or else the likelier one, and the text's case variants there."""
    if side or not session.workspace.has(CORPUS):
        chosen = named_side(session, side) if side else default
        return chosen, case_variants(session, text, chosen, tokenized, wildcards)
    if by_script := _side_by_script(session, text):  # avoids loading the other side's tokeniser
        chosen = _announce_side(by_script, default)
        return chosen, case_variants(session, text, chosen, tokenized, wildcards)
    variants = {name: case_variants(session, text, name, tokenized, wildcards) for name in SIDES}
    words: dict[Side, Sequence[str]] = {
        name: [word for word in variants[name][0] if word and word not in (BEGIN, END)]
        for name in SIDES
    }
    chosen = likelier_side(session, words, default)
    return chosen, variants[chosen]


def likelier_side(session: QuerySession, words: dict[Side, Sequence[str]], default: Side) -> Side:
    """The side on which the text's words are more frequent. `words` has each side's tokens."""
    other = other_side(default)
    default_words, other_words = (
        list(dict.fromkeys(words[side]))[:_MAX_DETECTION_WORDS] for side in (default, other)
    )
    if not _has_word_counts(session, other) and all(
        _frequency(session, default, word) for word in default_words
    ):
        return default  # the other side's counts would need an index of the corpus
    odds = 1.0
    for default_word, other_word in zip(default_words, other_words, strict=False):
        here = _frequency(session, default, default_word)
        there = _frequency(session, other, other_word)
        odds *= (there + _SMOOTHING) / (here + _SMOOTHING)
        if not 1 / _DECISIVE_ODDS < odds < _DECISIVE_ODDS:  # each further word costs two row groups
            break
    return _announce_side(other if odds > 1 + 1e-6 else default, default)


def _announce_side(side: Side, default: Side) -> Side:
    if side != default:
        log.info("Taken for %s text; --side %s looks on the other side.", side, default)
    return side


def _side_by_script(session: QuerySession, text: str) -> Side | None:
    """For text in Han or kana, the side that is Chinese or Japanese, if exactly one is."""
    if _LATIN.search(text) or not _HAN_OR_KANA.search(text):
        return None
    languages = session.memoize("languages", LANGUAGES, lambda: load_languages(session.workspace))
    unspaced = [segmenter_for(code) in CJK_SEGMENTERS for code in languages]
    return SIDES[unspaced.index(True)] if sum(unspaced) == 1 else None


def _has_word_counts(session: QuerySession, side: Side) -> bool:
    """Whether a table sorted by this side's words has their counts.

    With `training_pairs`, the lexicon does not qualify: its source words may have been split.
    """
    has = session.workspace.has
    return has(NGRAMS) if side == "target" else has(LEXICON) and not has(TRAINING_PAIRS)


def _frequency(session: QuerySession, side: Side, word: str) -> float:
    """The word's mean number of occurrences in a sentence."""
    sentences = max(session.workspace.require(CORPUS).rows, 1)
    if not _has_word_counts(session, side):
        return session.token_index(side).frequency(word) / sentences
    if side == "source":
        counts = session.find(LEXICON, "source", unescape_token(word), ["count"])["count"]
        return float(counts.sum()) / sentences
    counted = session.memoize("sentences", NGRAMS, lambda: _unigram_count(session, BEGIN))
    return _unigram_count(session, word) / max(counted, 1)


def _unigram_count(session: QuerySession, word: str) -> float:
    table = session.sorted(NGRAMS, 2)
    groups = table.groups((1, word), (1, f"{word}\0"))
    wanted = (pl.col("order") == 1) & (pl.col("ngram") == word)
    rows = (table.read(group, NGRAMS.schema.names).filter(wanted) for group in groups)
    return sum(float(frame["count"].sum()) for frame in rows)
