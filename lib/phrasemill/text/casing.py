"""Case by the rules of a language, and truecasing that also knows headings.

The model lists each word's usual spelling: the one that it has most often inside sentences. A
sentence's first word loses its capital if its usual spelling has none. In a heading, which is a
line in capitals or in title case, every word gets its usual spelling.
"""

import unicodedata
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from functools import cached_property
from typing import Literal

import regex

Heading = Literal["capitals", "title"]

DOTLESS_I = ("tr", "az", "crh", "gag", "tt")
_GREEK_ACCENTS = regex.compile(r"(?<=\p{Greek}\p{M}*)[\u0301\u0313\u0314\u0342]")
_SENTENCE_ENDS = frozenset(".!?\u0589\u203c\u2047\u2048\u2049")
_QUOTES = frozenset("\"'")
_OPENERS = _QUOTES | frozenset("([-\u2013\u2014\u00bf\u00a1\u2022")
_LONGEST_MINOR_WORD = 4
"""A title may leave a word of up to this many letters in lower case: `of`, `with`."""
_ENGLISH_MINOR_WORDS = frozenset(
    {"a", "an", "and", "as", "at", "but", "by", "for", "from", "in", "into", "nor", "of", "on"}
    | {"or", "per", "the", "to", "via", "with"}
)


class CaseRules:
    """`is_protected` tells the tokens whose case never changes. `forms` is the truecasing model:
    the usual spellings, the most frequent first."""

    def __init__(
        self, language: str, is_protected: Callable[[str], object], forms: Sequence[str] = ()
    ) -> None:
        self._language, self._is_protected, self._forms = language, is_protected, forms
        self._dotless = language in DOTLESS_I
        # The Greek question mark is a semicolon.
        self._sentence_ends = _SENTENCE_ENDS | ({";"} if language == "el" else set())

    def lower(self, text: str) -> str:
        if self._dotless:
            text = text.replace("I", "\u0131")
        return text.replace("\u0130", "i").lower()

    def upper(self, text: str) -> str:
        if self._dotless:
            text = text.replace("i", "\u0130")
        if self._language == "el":  # Greek in capitals has no accents
            plain = _GREEK_ACCENTS.sub("", unicodedata.normalize("NFD", text))
            return unicodedata.normalize("NFC", plain.upper())
        return text.upper()

    def fold(self, text: str) -> str:
        """For comparing without regard to case."""
        return self.lower(text).casefold()

    def capitalize(self, word: str) -> str:
        if self._dotless and word[:1] == "i":
            return "\u0130" + word[1:]
        if self._language == "nl" and word[:2] == "ij":
            return "IJ" + word[2:]
        return word[:1].title() + word[1:]

    def lowercase(self, tokens: Sequence[str]) -> list[str]:
        return [
            token if token.islower() or self._is_protected(token) else self.lower(token)
            for token in tokens
        ]

    def sentence_starts(self, tokens: Sequence[str]) -> list[int]:
        """The position of the line's first word, and of the first word of each later sentence."""
        candidates = [0]
        if not self._sentence_ends.isdisjoint(tokens[:-1]):
            candidates += [
                position + 1
                for position, token in enumerate(tokens[:-1])
                # In `"Why?" she asked`, the sentence goes on.
                if token in self._sentence_ends
                and (token == "." or tokens[position + 1] not in _QUOTES)
            ]
        starts = []
        for position in candidates:
            while position < len(tokens) and _opens(tokens[position]):
                position += 1
            if position < len(tokens):
                starts.append(position)
        return starts

    def capitalize_starts(self, tokens: Sequence[str]) -> list[str]:
        result = list(tokens)
        for position in self.sentence_starts(tokens):
            if tokens[position].islower() and not self._is_protected(tokens[position]):
                result[position] = self.capitalize(tokens[position])
        return result

    def heading(self, tokens: Sequence[str]) -> Heading | None:
        """The style of a line whose capitals say nothing about its words."""
        capitals = capitalized = 0
        has_minor_words = False
        for token in tokens:
            if token.islower() and token[0].isalpha():
                if self._is_protected(token):
                    continue
                if len(token) > _LONGEST_MINOR_WORD or not (capitals or capitalized):
                    return None
                has_minor_words = True
            elif token[0].isupper() and not self._is_protected(token):
                in_capitals = token.replace("ß", "").isupper()
                capitals += in_capitals * len(token)
                capitalized += not in_capitals
        if capitals > 1 and not capitalized and not has_minor_words:
            return "capitals"
        return "title" if capitalized > 1 and self._has_title_capitals(tokens) else None

    def truecase(self, tokens: Sequence[str]) -> list[str]:
        result = list(tokens)
        heading = self.heading(tokens)
        for position in range(len(tokens)) if heading else self.sentence_starts(tokens):
            token = tokens[position]
            if heading == "capitals":
                usual = self._by_capitals.get(self.upper(token), token)
            else:
                usual = self._without_capital(token) or token
            if usual != token and not self._is_protected(token):
                result[position] = usual
        return result

    def title_word(self, word: str) -> str:
        """A word inside a heading in title case."""
        if self._language == "en":
            return word if word in _ENGLISH_MINOR_WORDS else self.capitalize(word)
        return self.capitalize(word) if len(word) >= _LONGEST_MINOR_WORD else word

    def count_forms(self, sentences: Iterable[list[str]]) -> Iterable[tuple[str, str, int]]:
        """(word in lower case, spelling, count inside sentences) for every word with case."""
        anywhere: Counter[str] = Counter()
        uninformative: Counter[str] = Counter()
        for tokens in sentences:
            if self.heading(tokens) != "capitals":
                anywhere.update(tokens)
                for position in self.sentence_starts(tokens):
                    if not tokens[position].islower():
                        uninformative[tokens[position]] += 1
        for token, count in anywhere.items():
            word = self.lower(token)
            if (word != token or token.islower()) and not self._is_protected(token):
                yield word, token, count - uninformative[token]

    def _has_title_capitals(self, tokens: Sequence[str]) -> bool:
        """Whether more words have an unusual capital than lack one that a title would have."""
        starts = self.sentence_starts(tokens)
        inside = [token for position, token in enumerate(tokens) if position not in starts]
        raised = sum(self._without_capital(token) is not None for token in inside)
        against = self.lacks_title_capital if self._language == "en" else self._is_small_word
        return raised > sum(map(against, inside))

    def _is_small_word(self, token: str) -> bool:
        return token.isalpha() and token.islower() and not self._is_protected(token)

    def lacks_title_capital(self, token: str) -> bool:
        """Whether a title would have given this word in lower case a capital."""
        return self._is_small_word(token) and self.title_word(token) != token

    def _without_capital(self, token: str) -> str | None:
        lower = self.lower(token)
        known = lower != token and lower in self._form_set
        return lower if known and self.capitalize(lower) == token else None

    @cached_property
    def _form_set(self) -> frozenset[str]:
        return frozenset(self._forms)

    @cached_property
    def _by_capitals(self) -> dict[str, str]:
        return {self.upper(form): form for form in reversed(self._forms)}


def _opens(token: str) -> bool:
    return token in _OPENERS or (token[0] == "<" and token[-1] == ">" and token[-2:] != "/>")
