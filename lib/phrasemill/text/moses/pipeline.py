"""The pipeline of `text.tokenizer=moses`. Workspaces of format version 1 rely on its results."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache, cached_property
from typing import TYPE_CHECKING

from phrasemill.formats.languages import primary_language_v1
from phrasemill.text.moses.truecase import capitalize_starts, truecase
from phrasemill.text.normalize import normalizer
from phrasemill.text.pipeline import TextPipeline
from phrasemill.text.segmenters import CJK_SEGMENTERS, load_segmenter

if TYPE_CHECKING:
    from phrasemill.text.moses.splitter import MosesSplitter

_WIDE = "\u2014\u2018-\u201d\u2026\u2e80-\u9fff\uf900-\ufaff\uff00-\uffef\U00020000-\U000323af"
_NO_SPACE = re.compile(
    rf"(?<=[{_WIDE}(\[/_-]) | (?=[{_WIDE},.;:!?%)\]/_-])|(?<=\d [.,:]) (?=\d)",
)


@dataclass(frozen=True)
class MosesPipeline(TextPipeline):
    """Nothing is protected, and tokens are joined by fixed rules."""

    @property
    def protected(self) -> None:
        return None

    @cached_property
    def segmenter(self) -> str | None:
        return self._primary if self._primary in CJK_SEGMENTERS else None

    @property
    def has_case(self) -> bool:
        return not self.segmenter

    def restore(self, tokens: list[str], capitalize: bool = True) -> str:
        if self.tokenized:
            return " ".join(tokens)
        if self.segmenter:  # spaces stay only between words of scripts that use them
            return _NO_SPACE.sub("", " ".join(tokens))
        capitalize &= self.casing != "keep"
        return _splitter(self._primary).join(capitalize_starts(tokens) if capitalize else tokens)

    def _split(self, line: str) -> list[str]:
        if self.segmenter:
            return load_segmenter(self.segmenter)(line).split()
        return _splitter(self._primary).split(line)

    def _lowercase(self, tokens: Sequence[str]) -> list[str]:
        return [token.lower() for token in tokens]

    def _truecase(self, tokens: list[str]) -> list[str]:
        return truecase(tokens, self._lowercase_words)

    @cached_property
    def _primary(self) -> str:
        return primary_language_v1(self.language)

    @cached_property
    def _normalize(self) -> Callable[[str], str]:
        return normalizer(self._primary, bool(self.segmenter), for_moses=True)

    @cached_property
    def _lowercase_words(self) -> frozenset[str]:
        return frozenset(self.forms)


@cache
def _splitter(language: str) -> "MosesSplitter":
    # Importing sacremoses takes most of a second, which a query of plain words need not pay.
    from phrasemill.text.moses.splitter import MosesSplitter

    return MosesSplitter(language)
