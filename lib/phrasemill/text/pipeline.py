"""Turns a raw line into the tokens that a system is trained on, and tokens back into text.

Training, tuning, aligning and translating all use `TextPipeline`.
"""

from dataclasses import dataclass
from functools import cache
from typing import Literal, Protocol

from phrasemill.formats.languages import primary_language
from phrasemill.text.normalize import normalize, normalize_cjk
from phrasemill.text.segmenters import SEGMENTED_LANGUAGES, Segmenter
from phrasemill.text.truecase import capitalize_starts, truecase

Casing = Literal["truecase", "lower", "keep"]


class _Splitter(Protocol):
    def split(self, line: str) -> list[str]: ...

    def join(self, tokens: list[str]) -> str: ...


@dataclass(frozen=True)
class TextPipeline:
    """The text processing of one language. It is plain data, so it can be sent to executors.

    With `tokenized`, text is split on ASCII spaces and joined with them, and nothing else is done.
    `lowercase_words` is the truecasing model.
    """

    language: str
    tokenized: bool = False
    casing: Casing = "truecase"
    lowercase_words: frozenset[str] = frozenset()
    repair_mojibake: bool = False

    @property
    def keeps_case(self) -> bool:
        truecasing = self.casing == "truecase" and bool(self.lowercase_words)
        return self.tokenized or not (truecasing or self.casing == "lower")

    def repair(self, line: str) -> str:
        """Repair mojibake with ftfy, if `repair_mojibake` is set."""
        if not self.repair_mojibake or self.tokenized or line.isascii():
            return line
        import ftfy

        return ftfy.fix_encoding(line)

    def tokenize(self, line: str) -> list[str]:
        """Normalise and split, keeping the case."""
        if self.tokenized:
            return [token for token in line.split(" ") if token]
        splitter, line = _splitter(self.language), self.repair(line)
        plain = normalize_cjk(line) if isinstance(splitter, Segmenter) else normalize(line)
        return splitter.split(plain)

    def recase(self, tokens: list[str]) -> list[str]:
        """Truecase or lowercase the tokens, as `casing` says."""
        if self.keeps_case:
            return tokens
        if self.casing == "lower":
            return [token.lower() for token in tokens]
        return truecase(tokens, self.lowercase_words)

    def prepare(self, line: str) -> list[str]:
        """Normalise, tokenise and recase a raw line."""
        return self.recase(self.tokenize(line))

    def restore(self, tokens: list[str]) -> str:
        """Capitalise the start of each sentence and detokenise."""
        if self.tokenized:
            return " ".join(tokens)
        splitter = _splitter(self.language)
        if self.casing != "keep" and not isinstance(splitter, Segmenter):
            tokens = capitalize_starts(tokens)
        return splitter.join(tokens)


@cache
def _splitter(code: str) -> _Splitter:
    language = primary_language(code)
    if language in SEGMENTED_LANGUAGES:
        return Segmenter(language)
    # Importing sacremoses takes most of a second, which tokenised input need not pay.
    from phrasemill.text.moses import MosesSplitter

    return MosesSplitter(language)
