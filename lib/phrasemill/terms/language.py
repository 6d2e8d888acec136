"""What is known about a language apart from the corpus: its stop words, lemmas and frequencies.

The stop words are spaCy's, the lemmas simplemma's, the frequencies wordfreq's, and the names of
months, days and numbers CLDR's. Each of them may be missing for a language.
"""

import importlib.util
import re
import runpy
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from functools import cache
from importlib import resources
from pathlib import Path

import yaml

from phrasemill.formats.languages import primary_language

_LEMMA_CODES = {"no": "nb", "hr": "hbs", "sr": "hbs", "bs": "hbs", "fil": "tl"}
_FREQUENCY_CODES = {"no": "nb", "hr": "sh", "bs": "sh", "tl": "fil"}
_ARABIC_VOWELS = re.compile("\u0627\u064b|\u064b\u0627|[\u064b-\u0652]")
"""The marks of short vowels, and the ending of the accusative."""
_MIN_PART = 4
_HYPHEN_RARITY = 30
"""A hyphenated word is taken to be this many times rarer than its rarest part."""


@dataclass(frozen=True)
class TermLanguage:
    code: str
    capitalizes_nouns: bool = False
    head_first: bool = False
    """Whether a noun stands before its modifiers."""
    plain_modifiers: bool = False
    """Whether only the last word of a noun phrase is inflected."""
    articles: tuple[str, ...] = ()
    """Words that stand before a noun phrase, and often after a verb."""
    noun_cues: tuple[str, ...] = ()
    """Other words that stand before a noun phrase."""
    verb_cues: tuple[str, ...] = ()
    """Words that stand before a verb."""
    connectors: tuple[str, ...] = ()
    """The function words that a term may have inside it."""
    function_words: tuple[str, ...] = ()
    """Words that are no terms, besides the stop words."""
    verb_endings: tuple[str, ...] = ()
    """The endings of verb forms that are words of their own in a term: `billing`, `scheduled`."""
    adverb_ending: tuple[str, ...] = ()
    plural_endings: tuple[str, ...] = ()
    case_endings: tuple[str, ...] = ()
    """With `plural_endings`, all endings of inflected nouns. If there are none, any may be one."""
    infinitive_endings: tuple[str, ...] = ()
    """A lemma that ends so is a verb, and not the dictionary form of a noun or an adjective."""
    adjective_endings: tuple[str, ...] = ()
    """The endings by which a word that is not in the dictionary is an adjective."""
    deverbal_endings: tuple[str, ...] = ()
    """The endings that make a noun of a verb. They stay, though the dictionary gives the verb."""
    proclitics: tuple[str, ...] = ()
    """Articles and prepositions that are written as the start of a word, the longest first."""
    enclitics: tuple[str, ...] = ()
    """Particles that are written as its end, the longest first."""
    name_suffix_marks: tuple[str, ...] = ()
    """What stands between a name and its endings: `Ankara'ya`."""
    plurals: tuple[str, ...] = ()
    """Plurals that are dictionary forms, since their singular means something else."""
    fillers: tuple[str, ...] = ()
    """What may join the parts of a compound. A language without any writes no compounds."""

    def stop_words(self) -> frozenset[str]:
        return _stop_words("nb" if self.code == "no" else self.code)

    def frequencies(self) -> Mapping[str, float]:
        """The share of each lowercased word in general text; empty for an unknown language."""
        return _frequencies(_FREQUENCY_CODES.get(self.code, self.code))

    def frequency(self, word: str) -> float:
        """The word's share of general text, or 0. Words joined by hyphens are not listed."""
        general, parts = self.frequencies(), word.casefold().split("-")
        return min(general.get(part, 0) for part in parts) / _HYPHEN_RARITY ** (len(parts) - 1)

    def trivial_words(self) -> frozenset[str]:
        """Months, days and numerals, which any text has and no termbase needs."""
        from phrasemill.text.number_words import numerals

        return self._calendar_words().union(numerals(self.code))

    def _calendar_words(self) -> frozenset[str]:
        from babel import Locale, UnknownLocaleError

        with suppress(UnknownLocaleError, ValueError):
            locale = Locale.parse(self.code)
            return frozenset(
                name.lower().rstrip(".")
                for names in (locale.months, locale.days)
                for use in ("format", "stand-alone")
                for width in ("wide", "abbreviated")
                for name in names[use][width].values()
            )
        return frozenset()

    def listed_lemma(self, word: str) -> str | None:
        """Return the dictionary form of a word that the dictionary has in this very case."""
        dictionary = _dictionary(_LEMMA_CODES.get(self.code, self.code))
        if word in self.plurals:
            return word
        if not dictionary or not (lemma := dictionary.get(word)):
            return None
        for plural in self.plurals if self.capitalizes_nouns else ():
            # `Stammdaten` is no form of `Stammdatum`.
            if word.endswith(plural.lower()) and lemma.endswith(dictionary.get(plural, plural)[1:]):
                return word
        for ending in self.deverbal_endings:
            if word.startswith(lemma + ending):
                return lemma + ending
        # `Spalte` is a form of `Spalt`, but more often the noun of which `Spalten` is a form.
        return word if self.capitalizes_nouns and dictionary.get(word + "n") == word else lemma

    def is_common_word(self, word: str) -> bool:
        """Whether the dictionary has the word in lower case, and no name that is spelled so."""
        lower, title = self.listed_lemma(word.lower()), self.listed_lemma(word.capitalize())
        return bool(lower and lower[0].islower() and not (title and title[0].isupper()))

    def lemma(self, word: str) -> str | None:
        """Return the word's dictionary form, or None if the dictionary cannot tell it.

        A compound is inflected as its last part is: `Unter|konten` gives `Unter|konto`.
        """
        for mark in self.name_suffix_marks:
            if word.find(mark) > 0:
                return word.partition(mark)[0]
        if (self.proclitics or self.enclitics) and not self.listed_lemma(word):
            return self._without_clitics(word)
        if not _dictionary(_LEMMA_CODES.get(self.code, self.code)):
            return None
        if lemma := self.listed_lemma(word):
            return lemma
        stem, hyphen, last = word.rpartition("-")
        if stem and last:
            return stem + hyphen + _cased_like(self.lemma(last) or last, last)
        if lemma := self.listed_lemma(word.lower() if word[0].isupper() else word.capitalize()):
            return lemma
        noun = self.capitalizes_nouns and word[0].isupper()
        for start in range(_MIN_PART - 1, len(word) - _MIN_PART + 1):
            last = word[start:]
            if lemma := self.listed_lemma(last.capitalize() if noun else last):
                return word[:start] + lemma.lower() if lemma[0].lower() == last[0] else None
        return None

    def _without_clitics(self, word: str) -> str:
        general, word = self.frequencies(), _ARABIC_VOWELS.sub("", word) or word
        for clitic in self.proclitics:
            rest = word.removeprefix(clitic)
            if rest != word and (self.listed_lemma(rest) or (len(clitic) > 1 and rest in general)):
                return self.listed_lemma(rest) or rest
        # wordfreq lists Korean words without their particles, so `고양이` is known to have none.
        rests = [word.removesuffix(clitic) for clitic in self.enclitics if word.endswith(clitic)]
        known = (rest for rest in (word, *reversed(rests)) if rest in general)
        return next(known, next((rest for rest in rests if len(rest) > 1), word))


@cache
def term_language(code: str) -> TermLanguage:
    language = primary_language(code)
    text = resources.files("phrasemill.terms").joinpath("languages.yaml").read_text("utf-8")
    entries = yaml.safe_load(text).get("nb" if language in ("no", "nn") else language, {})
    for name, value in entries.items():
        entries[name] = tuple(value.split()) if isinstance(value, str) else value
    return TermLanguage(language, **entries)


def _cased_like(lemma: str, word: str) -> str:
    if lemma.lower() == word.lower():
        return word
    return word[0] + lemma[1:] if lemma[0].lower() == word[0].lower() else lemma


@cache
def _dictionary(code: str) -> Mapping[str, str] | None:
    from simplemma.strategies import DefaultDictionaryFactory

    try:
        return DefaultDictionaryFactory().get_dictionary(code)
    except ValueError:
        return None


@cache
def _frequencies(code: str) -> Mapping[str, float]:
    import wordfreq

    return wordfreq.get_frequency_dict(code) if code in wordfreq.available_languages() else {}


@cache
def _stop_words(code: str) -> frozenset[str]:
    """Run spaCy's list as a file, since importing spaCy takes seconds."""
    package = importlib.util.find_spec("spacy")
    assert package and package.origin
    path = Path(package.origin).parent / "lang" / code / "stop_words.py"
    return frozenset(runpy.run_path(str(path))["STOP_WORDS"]) if path.is_file() else frozenset()
