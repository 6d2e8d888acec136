"""Chooses the dictionary form of a term among the forms that the corpus has.

An attested form is grammatical, so the least inflected one is taken. A form is made only where that
is safe: of a single word, and of a phrase in the languages whose agreement is known.
"""

import re
from collections.abc import Mapping
from itertools import compress, count
from typing import Any

import polars as pl

from phrasemill.terms import german, slavic
from phrasemill.terms.sentences import ADJECTIVE, NOUN, VERB
from phrasemill.terms.spans import GLUE
from phrasemill.terms.spelling import Capital
from phrasemill.terms.vocabulary import UNKNOWN_FREQUENCY, Vocabulary
from phrasemill.text.casing import CaseRules

_GAP = re.compile(f"([ {GLUE}])")
_INNER_CAPITAL = re.compile(r"[^-][A-Z]")
_USUAL_SHARE = 0.7
_GENERAL_PLURAL = 3
"""A plural is a noun's usual form if general text has it this many times as often."""
_ONLY_PLURAL = 10
"""So it is if the corpus has it this often, and never its singular."""
_MIN_LEMMA_RATIO = 0.02
"""A lemma that general text has so much less often than its form is a dictionary's mistake."""


class Forms:
    """The forms of one side's terms. A form is a span's text."""

    def __init__(self, vocabulary: Vocabulary) -> None:
        self.language, words = vocabulary.language, vocabulary.words
        self._lower = CaseRules(self.language.code, bool).lower
        words = words.with_columns(pl.col("written").str.to_lowercase().alias("word"))
        words = words.sort("count", "written")

        def by_word(value: pl.Expr) -> dict[str, Any]:
            return dict(words.select("word", value).drop_nulls().iter_rows())

        self._lemmas = dict(words.select("written", "lemma").iter_rows()) | by_word(pl.col("lemma"))
        self._counts, self._genders = by_word(pl.col("count")), by_word(pl.col("gender"))
        self._capitals = by_word(pl.col("capitals"))
        self._shares = by_word(pl.col("count") / pl.col("stem_count"))
        self._nouns = frozenset(words.filter(pl.col("noun") > 0.5)["word"])
        self._function_words = frozenset(words.filter(pl.col("function") > 0.7)["word"])

    def least_inflected(
        self, counts: Mapping[str, int], word_class: int, min_share: float = 0
    ) -> str:
        """Choose among the forms that have at least `min_share` of the commonest one's count."""
        if len(counts) == 1:
            return next(iter(counts))
        counts = merged_by_case(counts)
        floor = min_share * max(counts.values())
        return min(
            (form for form, n in counts.items() if n >= floor),
            key=lambda form: (self.inflection(form, word_class), -counts[form], form.swapcase()),
        )

    def inflection(self, form: str, word_class: int) -> float:
        """Count the inflected words. A noun counts 1, so a form below that has its nouns right."""
        words = _GAP.split(form)[::2]
        if len(words) == 1:
            return float(self._base(form, word_class).lower() != form.lower())
        head = self._head(words)
        return sum(
            1 if position == head else 0.1
            for position, word in enumerate(words)
            if self._base(word, NOUN).lower() != word.lower()
        )

    def is_plural(self, form: str) -> bool:
        words = _GAP.split(form)[::2]
        head = self._head(words)
        # A Romance noun may show its number only on its adjective: `cas confirmés`.
        return any(
            word.endswith(self.language.plural_endings)
            and self._base(word, NOUN).lower() != word.lower()
            for word in words[head : head + 1 + self.language.head_first]
        )

    def can_be_verb(self, form: str) -> bool:
        """Whether the form is a German infinitive, whatever its case, or a Romance participle."""
        lower, language = form.lower(), self.language
        if language.head_first:
            return self._base(lower, VERB).endswith(language.infinitive_endings)
        return lower.endswith("en") and language.listed_lemma(lower) == lower

    def prefers_plural(self, form: str) -> bool:
        """Whether the plural is the usual form of this form's head noun: `guidelines`."""
        words = _GAP.split(form)[::2]
        word = words[self._head(words)]
        plural, singular = word.lower(), self._base(word, NOUN).lower()
        if self._shares.get(plural, 1) <= _USUAL_SHARE:
            return False
        frequency = self.language.frequency
        return frequency(plural) > _GENERAL_PLURAL * frequency(singular) > 0 or (
            singular not in self._counts and self._counts.get(plural, 0) >= _ONLY_PLURAL
        )

    def has_name_capitals(self, form: str) -> bool | None:
        """Whether the form is written as a name is; None if its language would not show it."""
        words = [word for word in _GAP.split(form)[::2] if word not in self._function_words]
        if form.upper() == form.lower():
            return None
        # Elsewhere only a name's first word has a capital: `Česká republika`.
        all_words = self.language.code == "en" or self.language.capitalizes_nouns
        if any(map(str.islower, words if all_words else words[:1])):
            return False
        if all(_INNER_CAPITAL.search(word) for word in words):
            return True
        unsure = self.language.capitalizes_nouns or self.capital(form) == Capital.UNSURE
        return None if unsure else True

    def capital(self, form: str) -> int:
        """The most that the capital of any of its words says."""
        return max(self._capitals.get(word.lower(), Capital.NONE) for word in _GAP.split(form))

    def has_proper_name(self, form: str) -> bool:
        """Whether one of the words is a name, and no acronym: `Hurricane Katrina`."""
        words = (word for word in _GAP.split(form) if word.istitle())
        return any(self._capitals.get(word.lower()) == Capital.NAME for word in words)

    def is_oblique(self, form: str, word_class: int) -> bool:
        """Whether the form's noun is inflected, and not just for the plural."""
        return self.inflection(form, word_class) >= 1 and not self.is_plural(form)

    def without_capitals(self, form: str, usual_too: bool) -> str:
        """Lower the capitals that a label or a title gave to common words.

        With `usual_too`, also those that such a word has as a rule.
        """
        pieces = _GAP.split(form)
        usual = self._capitals.get(pieces[0].lower()) == Capital.USUAL
        usual &= not usual_too
        if not self.language.capitalizes_nouns and (usual or self.has_proper_name(form)):
            return form
        for position, word in enumerate(pieces):
            if not self.language.capitalizes_nouns:
                capital = self._capitals.get(word.lower(), Capital.NONE)
                common = capital != Capital.NAME and not _INNER_CAPITAL.search(word)
            elif position < len(pieces) - 1:
                common = self._is_declined(word) and pieces[position + 2][0].isupper()
            else:
                common = self._capitals.get(form.lower()) == Capital.NONE and word.istitle()
            if common:
                pieces[position] = self._lower(word)
        return "".join(pieces)

    def uninflected(self, form: str, word_class: int) -> str | None:
        """Make the dictionary form, or return None if it might come out ungrammatical."""
        pieces, language = _GAP.split(form), self.language
        if len(pieces) == 1:
            return self._base(form, word_class)
        head = 2 * self._head(pieces[::2])
        base = self._base(pieces[head], NOUN)
        if language.head_first and language.plural_endings:
            return self._singular(pieces)
        if base == pieces[head] and language.code not in slavic.GRAMMARS:
            return self.in_nominative(form)
        pieces[head] = base
        if language.code == "de":
            return self._declined("".join(pieces), plural=False)
        if language.code in slavic.GRAMMARS:
            return self._agreeing(pieces, head)
        alone = head == 0 and pieces[2] in language.connectors
        return "".join(pieces) if alone or language.plain_modifiers else None

    def in_nominative(self, form: str) -> str:
        if self.language.code != "de":
            return form
        return self._declined(form, self.is_plural(form)) or form

    def _is_declined(self, word: str) -> bool:
        """Whether the word is a German adjective with the ending of a nominative."""
        if not (word.istitle() and word[-1] in "ers" and german.adjective_stem(word)):
            return False
        lemma = self.language.lemma(word.lower()) or ""
        # `Anfrage` is a form of `anfragen`, but none that stands before a noun.
        return lemma.islower() and lemma != word.lower() + "n"

    def _agreeing(self, pieces: list[str], head: int) -> str | None:
        """Make the Slavic adjectives before the noun, or a last one after it, agree with it."""
        follows = len(pieces) == head + 3 and self._is_slavic_adjective(pieces[-1])
        for position in (*range(0, head, 2), *([head + 2] if follows else [])):
            if self._is_slavic_adjective(word := pieces[position]):
                if not (form := slavic.agreeing(word, pieces[head], self.language)):
                    return None
                pieces[position] = form
            elif word.islower():
                return None
        return "".join(pieces)

    def _is_slavic_adjective(self, word: str) -> bool:
        lemma = self.language.listed_lemma(word.lower())
        return bool(lemma and slavic.is_adjective(lemma, self.language))

    def _singular(self, pieces: list[str]) -> str:
        """Put a Romance noun and its adjectives into the singular, keeping their gender."""
        for position in range(0, len(pieces), 2):
            word = pieces[position]
            if word in self.language.connectors or word in self._function_words:
                break
            base = self._base(word, NOUN)
            if self.language.code == "it" and base != word:
                feminine = word[-1] == "e" and base[-1] == "o"  # `mediche`, of `medico`
                pieces[position] = base[:-1] + "a" if feminine else base
            elif base != word:
                lemma = self.language.lemma(word)
                same = self.language.listed_lemma(word[:-1]) == lemma
                pieces[position] = word[:-1] if same else base
            elif word in self.language.plurals:
                break
            elif position and word.islower() and not self.language.listed_lemma(word):
                pieces[position] = word.removesuffix("s")
        return "".join(pieces)

    def _declined(self, form: str, plural: bool) -> str | None:
        pieces = _GAP.split(form)
        head = 2 * self._head(pieces[::2])
        ending = "e" if plural else german.nominative_ending(pieces[head], self._genders)
        if plural:
            pieces[head] = self._without_dative(pieces[head])
        for position in range(0, head, 2):
            word = pieces[position]
            lemma = self.language.lemma(word.lower())
            is_adjective = word[0].islower() or (lemma and lemma[0].islower())
            if is_adjective and lemma != word.lower() and (stem := german.adjective_stem(word)):
                if ending is None:
                    return None
                pieces[position] = stem + ending
        return "".join(pieces)

    def _without_dative(self, noun: str) -> str:
        """Drop the `n` of `Kindern` and `Filtern`, but not that of `Steuern` or `Konten`."""
        rest, lemma = noun.removesuffix("n"), self._base(noun, NOUN)
        feminine = german.nominative_ending(lemma, self._genders) in ("e", None)
        if rest == lemma:
            return noun if feminine or lemma.endswith("e") else rest
        if noun == lemma + "en" and (feminine or self.language.listed_lemma(noun)):
            return rest if self.language.listed_lemma(rest) == lemma else noun
        return rest if self.language.lemma(rest) == lemma else noun

    def _head(self, words: list[str]) -> int:
        """The position of the noun that the phrase is about."""
        language = self.language
        if language.head_first or language.code in slavic.GRAMMARS:
            return next((at for at, word in enumerate(words) if word.lower() in self._nouns), 0)
        if not language.articles:
            return len(words) - 1
        links = (*language.connectors, *language.noun_cues)
        inner = (word in links or word in self._function_words for word in words[1:])
        return next(compress(count(), inner), len(words) - 1)

    def _base(self, word: str, word_class: int) -> str:
        """The dictionary form of a word as a member of this class: `entrées` is not `entrer`."""
        language, lower = self.language, word.lower()
        lemma = self._lemmas.get(word) or self._lemmas.get(lower) or word
        if word_class == VERB:
            if language.code == "fr" and lemma[-1] == "é":
                return language.listed_lemma(lemma[:-1] + "er") or lemma
            return (language.lemma(lower) or lower) if language.capitalizes_nouns else lemma
        if language.code == "de" and word_class == ADJECTIVE:
            lemma = (language.lemma(lower) or "").lower()
            stem = german.adjective_stem(lower)
            if stem and stem.endswith("t") and lemma == lower and language.listed_lemma(stem):
                return stem
            if lemma and (lower.startswith(lemma) or not stem or lemma[-2:] in ("el", "er")):
                return lemma if stem or lower.startswith(lemma) else lower
            return lower if stem and lower.endswith("en") and "ge" in stem[:5] else stem or lower
        if language.capitalizes_nouns and self._capitals.get(lower) == Capital.USUAL:
            word = word[0].upper() + word[1:]
        if lemma.lower() == lower or lower.endswith(language.verb_endings):
            return word
        if lemma.endswith(language.infinitive_endings) and not lower.startswith(lemma.lower()):
            return word.removesuffix("s")
        frequency = max(language.frequency(lemma), UNKNOWN_FREQUENCY)
        rare = frequency < _MIN_LEMMA_RATIO * language.frequency(word)
        if rare and lemma.lower() not in self._counts and not language.enclitics:
            return word
        noun_endings = (*language.plural_endings, *language.case_endings)
        if word_class == NOUN and noun_endings and not word.endswith(noun_endings):
            return word
        return word[0] + lemma[1:] if lemma[0].lower() == lower[0] else lemma


def as_text(form: str) -> str:
    return form.replace(GLUE, "")


def merged_by_case(counts: Mapping[str, int]) -> dict[str, int]:
    """Count the forms that differ in case as one. Capitals stay only if they are the rule."""
    casings: dict[str, list[str]] = {}
    for form in counts:
        casings.setdefault(form.lower(), []).append(form)

    def weight(form: str) -> tuple[float, str]:
        return counts[form] / (4 if any(map(str.istitle, form.split())) else 1), form

    return {max(same, key=weight): sum(map(counts.__getitem__, same)) for same in casings.values()}
