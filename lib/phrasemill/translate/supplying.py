"""Tokenising a line together with the translations that its markup and a glossary supply."""

from bisect import bisect_left
from collections.abc import Iterable, Iterator, Sequence
from itertools import accumulate, pairwise

from phrasemill.decoder.sentence import Supplied
from phrasemill.formats.glossary_file import Term
from phrasemill.formats.markup import MarkupError, parse_markup
from phrasemill.formats.moses_text import unescape
from phrasemill.text.pipeline import TextPipeline


class Supplier:
    """A supplied translation keeps the case that the user gave it."""

    def __init__(
        self,
        source: TextPipeline,
        target: TextPipeline,
        *,
        markup: bool = False,
        terms: Iterable[Term] = (),
        exclusive: bool = True,
    ) -> None:
        self._source, self._target = source, target
        self._markup, self._exclusive = markup, exclusive
        self._terms: dict[tuple[str, ...], list[Term]] = {}
        for term in terms:
            self._terms.setdefault(_folded(source.tokenize(term.source)), []).append(term)
        self._longest = max(map(len, self._terms), default=0)

    def read(self, line: str, number: int) -> tuple[list[str], list[Supplied]]:
        """The line's tokens in their own case, and what is supplied for them."""
        if self._markup:
            tokens, supplied = self._read_marked(line, number)
        else:
            tokens, supplied = self._source.tokenize(line), []
        return tokens, [*supplied, *self._find_terms(tokens, supplied)]

    def _read_marked(self, line: str, number: int) -> tuple[list[str], list[Supplied]]:
        # In tokenised text an escape is a token like any other, as it was in training.
        pieces, elements = parse_markup(line, number, str if self._source.tokenized else unescape)
        tokens, starts = self._tokenize_pieces(pieces)
        supplied: list[Supplied] = []
        for first, last, translations, column in elements:
            start, end = starts[first], starts[last]
            if start == end:
                raise MarkupError(number, column, "this element holds no words. Put some in it.")
            inner = (each for each in supplied if start <= each.start)
            if self._exclusive and any((each.start, each.end) != (start, end) for each in inner):
                cause = "this element has another inside it. Remove one, or use --inclusive."
                raise MarkupError(number, column, cause)
            supplied += [self._option(start, end, *each) for each in translations]
        return tokens, supplied

    def _tokenize_pieces(self, pieces: Sequence[str]) -> tuple[list[str], list[int]]:
        """The tokens of the line without its tags, cut where a tag was; and each piece's first."""
        whole = self._source.tokenize("".join(pieces))
        if len(pieces) == 1:
            return whole, [0]
        apart = [self._source.tokenize(piece) for piece in pieces]
        letters = "".join(whole)
        if letters != "".join(map("".join, apart)):  # normalising has looked across a tag
            whole = [token for piece in apart for token in piece]
            letters = "".join(whole)
        tags = [0, *accumulate(len("".join(piece)) for piece in apart)]
        cuts = sorted({*tags, *accumulate(map(len, whole))})
        tokens = [letters[start:end] for start, end in pairwise(cuts)]
        return tokens, [bisect_left(cuts, place) for place in tags]

    def _find_terms(self, tokens: list[str], marked: list[Supplied]) -> Iterator[Supplied]:
        """From left to right the longest term, whatever its case, outside any markup."""
        if not self._terms:
            return
        words: list[str | None] = list(_folded(tokens))
        for each in marked:
            words[each.start : each.end] = [None] * (each.end - each.start)
        start = 0
        while start < len(words):
            ends = range(min(start + self._longest, len(words)), start, -1)
            end = next((end for end in ends if tuple(words[start:end]) in self._terms), start)
            terms = self._terms[_folded(tokens[start:end])] if end > start else []
            spelt = [t for t in terms if self._source.tokenize(t.source) == tokens[start:end]]
            yield from (self._option(start, end, t.target, t.probability) for t in spelt or terms)
            start = max(end, start + 1)

    def _option(self, start: int, end: int, text: str, probability: float) -> Supplied:
        return Supplied(start, end, self._target.tokenize(text), probability, self._exclusive)


def _folded(tokens: Iterable[str]) -> tuple[str, ...]:
    return tuple(token.casefold() for token in tokens)
