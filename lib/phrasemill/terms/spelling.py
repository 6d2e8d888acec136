"""Finds a word's usual case, its lemma, and the stem that its forms share."""

from collections.abc import Container
from enum import IntEnum
from typing import NamedTuple

from phrasemill.terms.language import TermLanguage
from phrasemill.text.casing import CaseRules

_FEW_CAPITALS = 6
_MIN_NOUN_CAPITALS = 3
_MIN_SINGULAR = 3


class Capital(IntEnum):
    """What a word's first letter says about it."""

    NONE = 0
    UNSURE = 1
    """It stands only where any word has a capital, and is not in the dictionary."""
    PASSING = 2
    """It is a common word that had a capital a few times, as the name of a button may."""
    USUAL = 3
    """It is a common word that has a capital as a rule: `Parliament`, or any German noun."""
    NAME = 4


class WordCounts(NamedTuple):
    word: str
    other: str | None
    """The parser's lemma."""
    prose: int
    """How often it stands where its case tells something, and `capital` how often with one."""
    capital: int
    lowercase: int


class Spelling(NamedTuple):
    written: str
    capitals: int
    lemma: str
    stem: str


def spell(counts: WordCounts, language: TermLanguage, corpus: Container[str]) -> Spelling:
    """`corpus` holds the words of the same side."""
    word = counts.word
    if word != word.lower():
        base = word[:-1] if word[-1] == "s" and word[-2].isupper() else word
        if word.rpartition("-")[2][1:].islower() or not word.replace("-", "").isalnum():
            base = language.lemma(word) or base
        return Spelling(word, Capital.NAME, base, _stem(base))
    capitalize = CaseRules(language.code, bool).capitalize
    if language.capitalizes_nouns:
        title = "-".join(map(capitalize, word.split("-")))
        capital = Capital.USUAL if _is_noun(counts, title, language) else Capital.NONE
    else:
        title = capitalize(word)
        capital = _capital(counts, title, language) if title != word else Capital.NONE
    written = title if capital else word
    common = capital in (Capital.PASSING, Capital.USUAL) and not language.capitalizes_nouns
    lemma = language.lemma(word if common else written)
    if capital == Capital.NAME and (language.plural_endings or not language.listed_lemma(title)):
        # `Athens` is no plural, but `Китае` is a form of `Китай`.
        lemma = lemma if lemma and not word.isalpha() and "-" not in word else written
    if capital and language.capitalizes_nouns and not language.listed_lemma(written):
        lemma = _attested_base(written, lemma, corpus)
    lemma = lemma or _singular(written, language, corpus) or counts.other or written
    if word.endswith(tuple(f"{ending}s" for ending in language.verb_endings)) and lemma != written:
        lemma = written[:-1]  # `savings` is no form of `save`
    if lemma.lower() == word:
        lemma = written
    elif lemma[0].lower() == word[0]:
        lemma = written[0] + lemma[1:]
    stem = _stem(word if word.endswith(language.verb_endings) else lemma)
    return Spelling(written, capital, lemma, stem)


def _is_noun(counts: WordCounts, title: str, language: TermLanguage) -> bool:
    if language.listed_lemma(title) and not language.listed_lemma(counts.word):
        return True
    if counts.prose:
        rarely = counts.capital < _MIN_NOUN_CAPITALS and "-" not in title
        by_chance = rarely and language.is_common_word(title)
        return 2 * counts.capital >= counts.prose and not by_chance
    lemma = language.lemma(title)
    # Any infinitive or adjective can be a noun, but on a button it is none: `Abbrechen`.
    if lemma == title and language.listed_lemma(counts.word) == counts.word:
        return title in language.plurals
    return not (lemma and lemma[0].islower())


def _capital(counts: WordCounts, title: str, language: TermLanguage) -> Capital:
    if counts.lowercase and counts.capital <= 4 * counts.lowercase:
        return Capital.NONE
    common = language.is_common_word(counts.word)
    if not counts.capital:
        if (language.listed_lemma(title) or "")[:1].isupper():
            return Capital.NAME
        known = language.lemma(counts.word) if "-" in title else common
        return Capital.NONE if known else Capital.UNSURE
    if not common and 20 * counts.lowercase < counts.capital:
        return Capital.NAME
    few = counts.capital <= _FEW_CAPITALS + 20 * counts.lowercase
    return Capital.PASSING if few else Capital.USUAL


def _attested_base(noun: str, lemma: str | None, corpus: Container[str]) -> str | None:
    """Correct a compound's lemma by the corpus: `Buchungsteile` does not end in `Steile`."""
    if lemma and lemma != noun and lemma.lower() in corpus:
        return lemma
    bases = (noun.removesuffix(ending) for ending in ("es", "en", "e", "n", "s"))
    attested = (b for b in bases if _MIN_SINGULAR < len(b) < len(noun) and b.lower() in corpus)
    return next(attested, lemma)


def _singular(word: str, language: TermLanguage, corpus: Container[str]) -> str | None:
    """Tell a plural that the dictionary lacks by its singular: `webhooks`."""
    rest = word.removesuffix("s")
    if "s" not in (*language.plural_endings, *language.case_endings) or len(rest) < _MIN_SINGULAR:
        return None
    general = language.code == "en" and rest[-1] not in "isu" and rest in language.frequencies()
    return rest if rest != word and (general or rest.lower() in corpus) else None


def _stem(lemma: str) -> str:
    return lemma.lower().replace("-", "")
