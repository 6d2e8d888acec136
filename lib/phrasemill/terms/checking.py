"""Checks a sentence pair against a glossary, in whichever form its terms stand.

Of overlapping source terms the longest counts. A translation may be inflected, or be part of a
compound.
"""

from collections.abc import Iterable, Iterator, Sequence
from functools import lru_cache
from typing import NamedTuple

from phrasemill.terms.german import PARTICLES
from phrasemill.terms.language import TermLanguage
from phrasemill.terms.splitting import split_compound

_MIN_INSIDE = 4
"""A shorter translation would be found inside other words by chance."""
_CACHED_WORDS = 200_000


class Term(NamedTuple):
    text: str
    tokens: Sequence[str]


class Breach(NamedTuple):
    term: str
    expected: list[str]


class _Readings:
    """The lowercased forms and lemmas that a token of one language may stand for."""

    def __init__(self, language: TermLanguage) -> None:
        self.language = language
        self.of = lru_cache(_CACHED_WORDS)(self._of)
        self.parts = lru_cache(_CACHED_WORDS)(self._parts)

    def _of(self, token: str) -> frozenset[str]:
        lemmas = (self.language.lemma(form) for form in (token, token.lower()))
        return frozenset(form.lower().replace("-", "") for form in (token, *lemmas) if form)

    def _parts(self, token: str) -> frozenset[str]:
        lemma = self.language.lemma(token) or token
        parts = split_compound(lemma, self.language, self.language.frequencies()) or ()
        return self.of(token).union(*map(self.parts, (p for p in parts if len(p) < len(token))))

    def match(self, term: Sequence[str], tokens: Sequence[str]) -> bool:
        return len(term) == len(tokens) and all(
            not self.of(word).isdisjoint(self.of(token))
            for word, token in zip(term, tokens, strict=True)
        )


class GlossaryChecker:
    def __init__(
        self, entries: Iterable[tuple[Term, Term]], languages: Sequence[TermLanguage]
    ) -> None:
        self._source, self._target = map(_Readings, languages)
        self._translations: dict[Term, list[Term]] = {}
        self._by_first_word: dict[str, list[Term]] = {}
        for source, target in entries:
            source = source._replace(tokens=tuple(source.tokens))
            if source.tokens and target.tokens:
                self._translations.setdefault(source, []).append(target)
        for term in self._translations:
            for reading in self._source.of(term.tokens[0]):
                self._by_first_word.setdefault(reading, []).append(term)

    def breaches(self, source: Sequence[str], target: Sequence[str]) -> Iterator[Breach]:
        """Yield each source term of which the target has no translation, once."""
        for terms in dict.fromkeys(self._find_terms(source)):
            allowed = [translation for term in terms for translation in self._translations[term]]
            if not any(self._is_in(translation.tokens, target) for translation in allowed):
                yield Breach(terms[0].text, list(dict.fromkeys(term.text for term in allowed)))

    def _find_terms(self, tokens: Sequence[str]) -> Iterator[tuple[Term, ...]]:
        """Yield, for each place, the entries that match there: `share` and `shares` both may."""
        start = 0
        while start < len(tokens):
            readings = self._source.of(tokens[start])
            found = {
                term
                for reading in readings
                for term in self._by_first_word.get(reading, ())
                if self._source.match(term.tokens, tokens[start : start + len(term.tokens)])
            }
            length = max((len(term.tokens) for term in found), default=1)
            if found:
                yield tuple(sorted(term for term in found if len(term.tokens) == length))
            start += length

    def _is_in(self, term: Sequence[str], tokens: Sequence[str]) -> bool:
        target = self._target
        if any(target.match(term, tokens[at : at + len(term)]) for at in range(len(tokens))):
            return True
        if len(term) > 1 or not target.language.fillers:
            return False
        word = term[0].lower().replace("-", "")
        if target.language.code == "de":  # `wählen Sie es aus`
            verbs = [word.removeprefix(p) for p in PARTICLES if word.startswith(p) and p in tokens]
            if any(not target.of(token).isdisjoint(verbs) for token in tokens):
                return True
        return any(
            word == part or (len(word) >= _MIN_INSIDE and word in part)
            for token in tokens
            for part in target.parts(token)
        )
