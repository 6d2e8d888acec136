"""Looks up the words of a token index: exactly, ignoring case and accents, or by a part."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterator
from functools import cached_property

import numpy as np

from phrasemill.kernels.ragged import offsets_of
from phrasemill.lm.markers import unescape_token
from phrasemill.query.token_index import FIRST_WORD, TokenIndex
from phrasemill.workspace.frames import HAS_LETTER_OR_DIGIT

_OPTIONAL_MARKS = re.compile(
    "[\u0300-\u036f\u0591-\u05bd\u05bf\u05c1\u05c2\u0640\u064b-\u065f\u0670]"
)
"""Accents, Hebrew points, and Arabic vowel signs, hamzas and elongation."""


def fold(text: str) -> str:
    """Drop the case, and the marks that people often do not type."""
    if text.isascii():
        return text.lower()
    plain = _OPTIONAL_MARKS.sub("", unicodedata.normalize("NFD", text.casefold()))
    return unicodedata.normalize("NFC", plain.replace("\u0131", "i"))


class Spellings:
    def __init__(self, index: TokenIndex) -> None:
        escaped = index.words.to_list()
        self.words = [unescape_token(word) for word in escaped]
        self.counts = np.diff(index.bounds)
        self.is_word = index.words.str.contains(HAS_LETTER_OR_DIGIT).to_numpy().copy()
        self.is_word[:FIRST_WORD] = False
        self.by_count = FIRST_WORD + np.argsort(-self.counts[FIRST_WORD:], kind="stable")
        self.ids = {word: number for number, word in enumerate(escaped)}
        """By the word as a `TokenPattern` has it."""
        folded = [fold(self.words[word]) for word in self.by_count.tolist()]
        self._alike: dict[str, list[int]] = defaultdict(list)
        for word, text in zip(self.by_count.tolist(), folded, strict=True):
            self._alike[text].append(word)
        self._joined = " ".join(folded)
        self._offsets = offsets_of([len(text) + 1 for text in folded])

    @cached_property
    def token_count(self) -> int:
        return int(self.counts[FIRST_WORD:].sum())

    def alike(self, token: str) -> list[int]:
        """The words that differ from it in case or accents at most, the most frequent first."""
        if (marker := self.ids.get(token, FIRST_WORD)) < FIRST_WORD:
            return [marker]
        return self._alike.get(fold(unescape_token(token)), [])

    def containing(self, part: str) -> Iterator[int]:
        """The words that have this part, the most frequent first."""
        part, start = fold(part), 0
        while part and (found := self._joined.find(part, start)) >= 0:
            rank = int(self._offsets.searchsorted(found, "right")) - 1
            yield int(self.by_count[rank])
            start = int(self._offsets[rank + 1])
