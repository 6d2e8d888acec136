"""Turns a raw line into the tokens that a system is trained on, and tokens back into text.

Training, tuning, aligning and translating all use `TextPipeline`.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, fields
from functools import cache, cached_property
from typing import Any, Literal

from phrasemill.formats.languages import primary_language, script_of
from phrasemill.text import masking
from phrasemill.text.casing import CaseRules
from phrasemill.text.normalize import normalizer
from phrasemill.text.offsets import Span, locate
from phrasemill.text.protected import ProtectedSpans
from phrasemill.text.segmenters import CJK_SEGMENTERS, segmenter_for
from phrasemill.text.tokenizer import Tokenizer
from phrasemill.text.typography import Count, Typography

Casing = Literal["truecase", "lower", "keep"]

_CASED_SCRIPTS = (None, "Latn", "Cyrl", "Grek", "Armn", "Adlm", "Copt", "Cher", "Osge")


@dataclass(frozen=True)
class TextPipeline:
    """The text processing of one language. It is plain data, so it can be sent to executors.

    With `tokenized`, text is split on ASCII spaces and joined with them, and nothing else is done.
    """

    language: str
    tokenized: bool = False
    casing: Casing = "truecase"
    forms: Sequence[str] = ()
    """The truecasing model: each word's usual spelling, the most frequent first."""
    repair_mojibake: bool = False
    patterns: tuple[str, ...] = ()
    """The user's patterns of protected spans."""
    typography_counts: Sequence[Count] = ()

    def __getstate__(self) -> dict[str, Any]:
        """Without the cached properties."""
        return {field.name: getattr(self, field.name) for field in fields(self)}

    @property
    def keeps_case(self) -> bool:
        truecasing = self.casing == "truecase" and bool(self.forms)
        return self.tokenized or not (truecasing or self.casing == "lower")

    @property
    def has_case(self) -> bool:
        """Whether the language's own script has capitals."""
        return script_of(self.language) in _CASED_SCRIPTS

    @property
    def protected(self) -> ProtectedSpans | None:
        """None where no token is protected."""
        return None if self.tokenized else _protected_spans(self._primary, self.patterns)

    @cached_property
    def segmenter(self) -> str | None:
        return segmenter_for(self.language)

    @cached_property
    def case_rules(self) -> CaseRules:
        spans = self.protected
        return CaseRules(self._primary, spans.kind if spans else lambda token: False, self.forms)

    @cached_property
    def typography(self) -> Typography:
        return Typography(self.typography_counts, self.mask_of)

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
        return self._split(self._normalize(self.repair(line)))

    def locate(self, tokens: Sequence[str], line: str) -> list[Span]:
        """The character span in `repair(line)` of each token that `tokenize` gave."""
        return locate(tokens, self.repair(line), str if self.tokenized else self._normalize)

    def recase(self, tokens: list[str]) -> list[str]:
        """Truecase or lowercase the tokens, as `casing` says."""
        if self.keeps_case:
            return tokens
        return self._lowercase(tokens) if self.casing == "lower" else self._truecase(tokens)

    def prepare(self, line: str) -> list[str]:
        """The tokens as `corpus` has them: normalised, split and recased."""
        return self.recase(self.tokenize(line))

    def mask(self, tokens: list[str]) -> list[str]:
        """The tokens as the phrase table and the language model have them."""
        spans = self.protected
        return masking.mask_tokens(tokens, spans) if spans else tokens

    def mask_of(self, token: str) -> str:
        spans = self.protected
        return masking.mask_of(token, spans) if spans else token

    def restore(self, tokens: list[str], capitalize: bool = True) -> str:
        """Capitalise the start of each sentence, and join the tokens as the corpus does."""
        if self.tokenized:
            return " ".join(tokens)
        tokens = [masking.unmatched_span(token) or token for token in tokens]
        if capitalize and self.casing != "keep" and self.has_case:
            tokens = self.case_rules.capitalize_starts(tokens)
        return self.typography.join(tokens)

    def _split(self, line: str) -> list[str]:
        return self._tokenizer.split(line)

    def _lowercase(self, tokens: Sequence[str]) -> list[str]:
        return self.case_rules.lowercase(tokens)

    def _truecase(self, tokens: list[str]) -> list[str]:
        return self.case_rules.truecase(tokens)

    @cached_property
    def _primary(self) -> str:
        return primary_language(self.language)

    @cached_property
    def _normalize(self) -> Callable[[str], str]:
        return normalizer(self._primary, self.segmenter in CJK_SEGMENTERS)

    @cached_property
    def _tokenizer(self) -> Tokenizer:
        return _tokenizer(self._primary, self.segmenter, self.patterns)


_protected_spans = cache(ProtectedSpans)


@cache
def _tokenizer(language: str, segmenter: str | None, patterns: tuple[str, ...]) -> Tokenizer:
    return Tokenizer(language, segmenter, _protected_spans(language, patterns))
