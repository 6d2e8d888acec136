"""Runs sacremoses' tokeniser, without escaping, once per distinct word instead of once per line.

How sacremoses splits a run of non-space characters depends on three facts only: whether the run is
first in its line, whether it is last, and, if it ends in a full stop, whether the next run starts
with a lower-case letter or a digit. So each run is tokenised once, in a placeholder context with
the same facts, and the result is cached. The one exception is a line with two apostrophes around a
space, which is tokenised whole.

Unlike sacremoses, this tokeniser keeps every combining mark and zero-width joiner inside its word.
"""

import re
import unicodedata
from functools import lru_cache
from itertools import repeat

from sacremoses import MosesDetokenizer, MosesTokenizer

_CACHED_WORDS = 1 << 18


class _Tokenizer(MosesTokenizer):
    """Adds the missing combining marks, and builds character sets once instead of per call."""

    def __init__(self, language: str) -> None:
        super().__init__(language)
        marks = (chr(code) for code in range(0x300, 0x1E950))
        inside = "".join(mark for mark in marks if unicodedata.category(mark)[0] == "M")
        inside += "\u200c\u200d"
        self.PAD_NOT_ISALNUM = re.compile(rf"([^{self.IsAlnum}{inside}\s.'`,\-])"), r" \1 "
        self.lower_case = frozenset(self.IsLower)
        self.letters = frozenset(self.IsAlpha)

    def islower(self, text: str) -> bool:
        return self.lower_case.issuperset(text)

    def isanyalpha(self, text: str) -> bool:
        return not self.letters.isdisjoint(text)


class MosesSplitter:
    """Tokenises normalised text (no control characters) as Moses does, and detokenises it."""

    def __init__(self, language: str) -> None:
        self._tokenizer = _Tokenizer(language)
        self._detokenizer = MosesDetokenizer(language)
        self._word_characters = frozenset(self._tokenizer.IsAlnum + "-")
        self._abbreviations = frozenset(
            self._tokenizer.NONBREAKING_PREFIXES + self._tokenizer.NUMERIC_ONLY_PREFIXES
        )
        self._context_free: dict[str, str] = {}
        """Caches the tokens of words whose tokenisation does not depend on their context."""
        self._split_word = lru_cache(_CACHED_WORDS)(self._split_in_context)

    def split_uncached(self, line: str) -> list[str]:
        """Tokenise the whole line with sacremoses. `split` must give the same tokens."""
        tokens: list[str] = self._tokenizer.tokenize(line, escape=False)
        return tokens

    def split(self, line: str) -> list[str]:
        words = line.split()
        if "'" in line and "' '" in " ".join(words):
            return self.split_uncached(line)
        pieces = list(map(self._context_free.get, words, repeat("")))
        position = -1
        for _ in range(pieces.count("")):
            position = pieces.index("", position + 1)
            pieces[position] = self._split_at(words, position)
        return " ".join(pieces).split()

    def join(self, tokens: list[str]) -> str:
        text: str = self._detokenizer.detokenize(tokens, unescape=False)
        return text

    def _split_at(self, words: list[str], position: int) -> str:
        word = words[position]
        if word[-1] == "." or word[0] == "," or "'" in word:
            following = "".join(words[position + 1 : position + 2])[:1]
            return self._split_word(word, position > 0, following and self._placeholder(following))
        if len(self._context_free) >= _CACHED_WORDS:
            self._context_free.clear()
        pieces = self._context_free[word] = self._split_in_context(word, True, "X")
        return pieces

    def _placeholder(self, character: str) -> str:
        if character in self._tokenizer.lower_case:
            return "x"
        return "0" if "0" <= character <= "9" else "X"

    def _split_in_context(self, word: str, preceded: bool, following: str) -> str:
        if self._word_characters.issuperset(word):
            return word
        stem, mark = word[:-1], word[-1]
        ends_sentence = mark == "." and following != "x" and stem not in self._abbreviations
        if stem and (mark in ",?!:;)" or ends_sentence) and self._word_characters.issuperset(stem):
            return f"{stem} {mark}"
        tokens = self.split_uncached(f"{'X' if preceded else ''} {word} {following}")
        return " ".join(tokens[int(preceded) : len(tokens) - len(following)])
