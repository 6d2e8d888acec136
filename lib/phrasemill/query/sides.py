"""Which side of the corpus a text is of, where the user has not said."""

import logging
import re
from collections.abc import Sequence

import polars as pl

from phrasemill.formats.languages import primary_language
from phrasemill.lm.markers import BEGIN, END, unescape_token
from phrasemill.loaders.text import SIDES, Side, load_languages
from phrasemill.query.session import Session
from phrasemill.query.typed_text import Pattern, named_side, other_side, spellings
from phrasemill.text.segmenters import SEGMENTED_LANGUAGES
from phrasemill.workspace.tables.corpus import CORPUS, LANGUAGES
from phrasemill.workspace.tables.lm import NGRAMS
from phrasemill.workspace.tables.phrases import LEXICON
from phrasemill.workspace.tables.training import TRAINING_PAIRS

log = logging.getLogger(__name__)

_HAN_OR_KANA = re.compile("[\u3040-\u30ff\u3400-\u9fff]")
_LATIN = re.compile("[A-Za-z]")
_TELLING_WORDS = 4
_UNSEEN = 1e-12
_CERTAIN = 1e4


def read_query(
    session: Session,
    text: str,
    side: str | None,
    usual: Side,
    tokenized: bool = False,
    wildcards: bool = False,
) -> tuple[Side, list[Pattern]]:
    """The side that was named, or else the likelier one, and the text's spellings there."""
    if side or not session.workspace.has(CORPUS):
        chosen = named_side(session, side) if side else usual
        return chosen, spellings(session, text, chosen, tokenized, wildcards)
    if by_script := _side_by_script(session, text):  # spares the other side's tokeniser
        return _told(by_script, usual), spellings(session, text, by_script, tokenized, wildcards)
    read = {each: spellings(session, text, each, tokenized, wildcards) for each in SIDES}
    words: dict[Side, Sequence[str]] = {
        each: [word for word in read[each][0] if word and word not in (BEGIN, END)]
        for each in SIDES
    }
    chosen = likelier_side(session, words, usual)
    return chosen, read[chosen]


def likelier_side(session: Session, words: dict[Side, Sequence[str]], usual: Side) -> Side:
    """The side on which its own reading of a text has the more frequent words."""
    other = other_side(usual)
    ours, theirs = (list(dict.fromkeys(words[side]))[:_TELLING_WORDS] for side in (usual, other))
    if not _has_word_counts(session, other) and all(_frequency(session, usual, w) for w in ours):
        return usual  # not worth indexing the corpus for
    odds = 1.0
    for our_word, their_word in zip(ours, theirs, strict=False):
        here, there = _frequency(session, usual, our_word), _frequency(session, other, their_word)
        odds *= (there + _UNSEEN) / (here + _UNSEEN)
        if not 1 / _CERTAIN < odds < _CERTAIN:  # each further word costs two row groups
            break
    return _told(other if odds > 1 + 1e-6 else usual, usual)


def _told(side: Side, usual: Side) -> Side:
    if side != usual:
        log.info("Taken for %s text; --side %s looks on the other side.", side, usual)
    return side


def _side_by_script(session: Session, text: str) -> Side | None:
    """The only side that is Chinese or Japanese, for text that is written as they are."""
    if _LATIN.search(text) or not _HAN_OR_KANA.search(text):
        return None
    languages = session.keep("languages", LANGUAGES, lambda: load_languages(session.workspace))
    unspaced = [primary_language(code) in SEGMENTED_LANGUAGES for code in languages]
    return SIDES[unspaced.index(True)] if sum(unspaced) == 1 else None


def _has_word_counts(session: Session, side: Side) -> bool:
    """Whether a table is sorted by this side's words. Those of the lexicon may have been split."""
    has = session.workspace.has
    return has(NGRAMS) if side == "target" else has(LEXICON) and not has(TRAINING_PAIRS)


def _frequency(session: Session, side: Side, word: str) -> float:
    """Occurrences for each sentence."""
    sentences = max(session.workspace.require(CORPUS).rows, 1)
    if not _has_word_counts(session, side):
        return session.tokens(side).frequency(word) / sentences
    if side == "source":
        counts = session.find(LEXICON, "source", unescape_token(word), ["count"])["count"]
        return float(counts.sum()) / sentences
    counted = session.keep("sentences", NGRAMS, lambda: _unigram_count(session, BEGIN))
    return _unigram_count(session, word) / max(counted, 1)


def _unigram_count(session: Session, word: str) -> float:
    table = session.sorted(NGRAMS, 2)
    groups = table.groups((1, word), (1, f"{word}\0"))
    wanted = (pl.col("order") == 1) & (pl.col("ngram") == word)
    rows = (table.read(group, NGRAMS.schema.names).filter(wanted) for group in groups)
    return sum(float(each["count"].sum()) for each in rows)
