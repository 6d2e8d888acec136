"""Chooses the dictionary form of a term among the forms that the corpus has.

An attested form is grammatical, so the least inflected one is taken. A form is made only where that
is safe: of a single word, of the last noun of a phrase, and of a German adjective before its noun.
"""

import re
from collections.abc import Mapping

import polars as pl

from phrasemill.terms import german
from phrasemill.terms.sentences import ADJECTIVE, NOUN, VERB
from phrasemill.terms.spans import GLUE
from phrasemill.terms.vocabulary import Vocabulary

_GAP = re.compile(f"([ {GLUE}])")
_INNER_CAPITAL = re.compile(r"[^-][A-Z]")
_USUAL_SHARE = 0.7


class Forms:
    """The forms of one side's terms. A form is a span's text."""

    def __init__(self, vocabulary: Vocabulary) -> None:
        self.language, words = vocabulary.language, vocabulary.words
        self._lemmas = dict(words.select("word", "lemma").iter_rows())
        self._nouns = frozenset(words.filter(pl.col("noun") > 0.5)["word"])
        share = pl.col("count") / pl.col("count").sum().over("stem")
        self._usual = frozenset(words.filter(share > _USUAL_SHARE)["word"])
        self._genders = dict(words.select("word", "gender").drop_nulls().iter_rows())

    def least_inflected(
        self, counts: Mapping[str, int], word_class: int, min_share: float = 0
    ) -> str:
        """Choose among the forms that have at least `min_share` of the commonest one's count."""
        if len(counts) == 1:
            return next(iter(counts))
        counts = _merged_by_case(counts)
        floor = min_share * max(counts.values())
        return min(
            (form for form, count in counts.items() if count >= floor),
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
            word.endswith(self.language.plural_endings) and self._base(word, NOUN) != word
            for word in words[head : head + 1 + self.language.head_first]
        )

    def is_infinitive(self, form: str) -> bool:
        """Whether the form is a German infinitive, which its capital may make look like a noun."""
        lower = form.lower()
        return lower.endswith("en") and self.language.listed_lemma(lower) == lower

    def has_usual_number(self, form: str) -> bool:
        """Whether the head noun has this form in most of its uses, in any phrase."""
        words = _GAP.split(form)[::2]
        return words[self._head(words)].lower() in self._usual

    def has_name_capitals(self, form: str) -> bool | None:
        """Whether the form is written as a name is; None if its language would not show it."""
        words = [word for word in _GAP.split(form)[::2] if word not in self.language.connectors]
        if form.upper() == form.lower():
            return None
        if any(map(str.islower, words[:1] if self.language.head_first else words)):
            return False
        acronym = all(_INNER_CAPITAL.search(word) for word in words)
        return None if self.language.capitalizes_nouns and not acronym else True

    def without_capitals(self, form: str) -> str:
        """Lower the capitals of common words, which a label or a title gave them."""
        pieces, language = _GAP.split(form), self.language
        for position, word in enumerate(pieces):
            if language.capitalizes_nouns and position < len(pieces) - 1:
                common = self._is_declined(word) and pieces[position + 2][0].isupper()
            else:
                common = language.is_common_word(word)
            if common and word.istitle():
                pieces[position] = word.lower()
        return "".join(pieces)

    def uninflected(self, form: str, word_class: int) -> str | None:
        """Make the dictionary form, or return None if it might come out ungrammatical."""
        pieces = _GAP.split(form)
        if len(pieces) == 1:
            return self._base(form, word_class)
        head = 2 * self._head(pieces[::2])
        base = self._base(pieces[head], NOUN)
        if self.language.head_first and self.language.plural_endings:
            return self._singular(pieces)
        if base == pieces[head]:
            return self.in_nominative(form)
        changed = "".join([*pieces[:head], base, *pieces[head + 1 :]])
        if self.language.code == "de":
            return self._declined(changed, plural=False)
        connectors = self.language.connectors
        alone = head == 0 and pieces[2] in connectors
        return changed if alone or self.language.code == "en" else None

    def in_nominative(self, form: str) -> str:
        if self.language.code != "de":
            return form
        return self._declined(form, self.is_plural(form)) or form

    def _is_declined(self, word: str) -> bool:
        """Whether the word is a German adjective with the ending of a nominative."""
        if not (word.istitle() and word[-1] in "ers" and german.adjective_stem(word)):
            return False
        return (self.language.lemma(word.lower()) or "").islower()

    def _singular(self, pieces: list[str]) -> str:
        """Put a Romance noun and its adjectives into the singular, keeping their gender."""
        for position in range(0, len(pieces), 2):
            word = pieces[position]
            if word in self.language.connectors:
                break
            base = self._base(word, NOUN)
            if base != word:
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
        for position in range(0, head, 2):
            word = pieces[position]
            lemma = self.language.lemma(word.lower())
            is_adjective = word[0].islower() or (lemma and lemma[0].islower())
            if is_adjective and lemma != word.lower() and (stem := german.adjective_stem(word)):
                if ending is None:
                    return None
                pieces[position] = stem + ending
        return "".join(pieces)

    def _head(self, words: list[str]) -> int:
        """The position of the noun that the phrase is about."""
        if self.language.head_first or not self.language.articles:
            return next((at for at, word in enumerate(words) if word.lower() in self._nouns), 0)
        inner = (at for at, word in enumerate(words) if at and word in self.language.connectors)
        return next(inner, len(words)) - 1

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
        if lemma.lower() == lower or lower.endswith(language.verb_endings):
            return word
        if lemma.endswith(language.infinitive_endings) and not lower.startswith(lemma.lower()):
            return word.removesuffix("s")
        noun_endings = (*language.plural_endings, *language.case_endings)
        if word_class == NOUN and noun_endings and not word.endswith(noun_endings):
            return word
        return word[0] + lemma[1:] if lemma[0].lower() == lower[0] else lemma


def as_text(form: str) -> str:
    return form.replace(GLUE, "")


def _merged_by_case(counts: Mapping[str, int]) -> dict[str, int]:
    """Count the forms that differ in case as one. Capitals stay only if they are the rule."""
    casings: dict[str, list[str]] = {}
    for form in counts:
        casings.setdefault(form.lower(), []).append(form)

    def weight(form: str) -> tuple[float, str]:
        return counts[form] / 3 ** sum(word.istitle() for word in form.split()), form

    return {max(same, key=weight): sum(map(counts.__getitem__, same)) for same in casings.values()}
