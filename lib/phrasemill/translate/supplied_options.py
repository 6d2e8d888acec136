"""Tokenises a line, and collects the translations that its XML markup and a glossary supply."""

from bisect import bisect_left
from collections.abc import Iterable, Iterator, Sequence
from itertools import accumulate, pairwise
from typing import NamedTuple

from phrasemill.decoder.sentence import SuppliedOption
from phrasemill.formats.glossary_file import GlossaryEntry
from phrasemill.formats.markup import MarkupError, parse_markup
from phrasemill.formats.moses_text import unescape
from phrasemill.text.pipeline import TextPipeline


class InputLine(NamedTuple):
    text: str
    """Without the markup that supplies translations."""
    tokens: list[str]
    """In their original case."""
    supplied: list[SuppliedOption]


class SuppliedOptionReader:
    """Reads lines for the decoder. A supplied translation keeps the case that the user gave it."""

    def __init__(
        self,
        source: TextPipeline,
        target: TextPipeline,
        *,
        markup: bool = False,
        terms: Iterable[GlossaryEntry] = (),
        exclusive: bool = True,
    ) -> None:
        self._source, self._target = source, target
        self._markup, self._exclusive = markup, exclusive
        self._terms: dict[tuple[str, ...], list[GlossaryEntry]] = {}
        for term in terms:
            self._terms.setdefault(self._folded(source.tokenize(term.source)), []).append(term)
        self._longest = max(map(len, self._terms), default=0)

    def read(self, line: str, number: int) -> InputLine:
        if self._markup:
            line, tokens, supplied = self._read_marked(line, number)
        else:
            tokens, supplied = self._source.tokenize(line), []
        return InputLine(line, tokens, [*supplied, *self._find_terms(tokens, supplied)])

    def _read_marked(self, line: str, number: int) -> InputLine:
        # In tokenised text an escape is a token like any other, as it was in training.
        pieces, elements = parse_markup(line, number, str if self._source.tokenized else unescape)
        tokens, starts = self._tokenize_pieces(pieces)
        supplied: list[SuppliedOption] = []
        for first, last, translations, column in elements:
            start, end = starts[first], starts[last]
            if start == end:
                raise MarkupError(number, column, "this element holds no words. Put some in it.")
            inner = (option for option in supplied if start <= option.start)
            if self._exclusive and any(
                (option.start, option.end) != (start, end) for option in inner
            ):
                cause = "this element has another inside it. Remove one, or use --inclusive."
                raise MarkupError(number, column, cause)
            supplied += [self._option(start, end, *choice) for choice in translations]
        return InputLine("".join(pieces), tokens, supplied)

    def _tokenize_pieces(self, pieces: Sequence[str]) -> tuple[list[str], list[int]]:
        """Tokenise the text between the tags as one line, with a token boundary at each tag.

        The second result has the index of each piece's first token.
        """
        whole = self._source.tokenize("".join(pieces))
        if len(pieces) == 1:
            return whole, [0]
        piece_tokens = [self._source.tokenize(piece) for piece in pieces]
        characters = "".join(whole)
        # Normalisation may have acted across a tag.
        if characters != "".join(map("".join, piece_tokens)):
            whole = [token for piece in piece_tokens for token in piece]
            characters = "".join(whole)
        tags = [0, *accumulate(len("".join(piece)) for piece in piece_tokens)]
        cuts = sorted({*tags, *accumulate(map(len, whole))})
        tokens = [characters[start:end] for start, end in pairwise(cuts)]
        return tokens, [bisect_left(cuts, offset) for offset in tags]

    def _find_terms(
        self, tokens: list[str], marked: list[SuppliedOption]
    ) -> Iterator[SuppliedOption]:
        """Match glossary terms outside markup, left to right and longest first, ignoring case."""
        if not self._terms:
            return
        words: list[str | None] = list(self._folded(tokens))
        for option in marked:
            words[option.start : option.end] = [None] * (option.end - option.start)
        start = 0
        while start < len(words):
            ends = range(min(start + self._longest, len(words)), start, -1)
            end = next((end for end in ends if tuple(words[start:end]) in self._terms), start)
            terms = self._terms[self._folded(tokens[start:end])] if end > start else []
            same_case = [t for t in terms if self._source.tokenize(t.source) == tokens[start:end]]
            yield from (
                self._option(start, end, t.target, t.probability) for t in same_case or terms
            )
            start = max(end, start + 1)

    def _option(self, start: int, end: int, text: str, probability: float) -> SuppliedOption:
        tokens = self._target.tokenize(text)
        return SuppliedOption(start, end, tokens, probability, self._exclusive, text=text)

    def _folded(self, tokens: Iterable[str]) -> tuple[str, ...]:
        fold = self._source.case_rules.fold if self._source.protected else str.casefold
        return tuple(map(fold, tokens))
