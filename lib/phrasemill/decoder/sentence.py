"""The decoder's input, which is tokens and the translations that a caller supplies for spans."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

from phrasemill.errors import UserError

_SENTENCE_ENDS = frozenset(".!?。！？")
_CLAUSE_ENDS = frozenset(",;:、，；：")


@dataclass(frozen=True)
class SuppliedOption:
    """A translation of the source tokens `start` to `end` (exclusive); Koehn (2003), 5.4 and 5.5.

    As with Moses' XML input, an exclusive translation bars the phrase table from those tokens, and
    an inclusive one competes with it. `links` are (source, target) positions within the span and
    `tokens`. Without them, every source word is linked to every target word.
    """

    start: int
    end: int
    tokens: Sequence[str]
    probability: float = 1.0
    exclusive: bool = True
    links: Sequence[tuple[int, int]] | None = None
    text: str | None = None
    """The translation as the user wrote it."""

    def word_links(self) -> list[tuple[int, int]]:
        if self.links is not None:
            return sorted(set(self.links))
        return [(i, j) for i in range(self.end - self.start) for j in range(len(self.tokens))]


@dataclass(frozen=True)
class InputSentence:
    tokens: Sequence[str]
    supplied: Sequence[SuppliedOption] = ()
    masked: bool = False
    """Whether the model was trained on masked text, and may hold spans that no source had."""

    def __post_init__(self) -> None:
        if isinstance(self.tokens, str):
            raise TypeError("A sentence is a list of tokens, not a string.")
        for option in self.supplied:
            _check(option, len(self.tokens))
        for left, right in pairwise(self.exclusive_spans()):
            if right[0] < left[1]:
                raise UserError(
                    f"Exclusive translations are supplied for tokens {left[0]} to {left[1]} and "
                    f"{right[0]} to {right[1]}, which overlap. Make one of them inclusive."
                )

    def exclusive_spans(self) -> list[tuple[int, int]]:
        return sorted({(option.start, option.end) for option in self.supplied if option.exclusive})

    def pieces(self, max_length: int) -> list["InputSentence"]:
        """Cut the sentence into pieces of at most `max_length` tokens, at punctuation if possible.

        A supplied span is never cut, even if that makes a piece longer.
        """
        if len(self.tokens) <= max_length:
            return [self]
        inside = {cut for option in self.supplied for cut in range(option.start + 1, option.end)}
        cuts = [0]
        while len(self.tokens) - cuts[-1] > max_length:
            cuts.append(self._next_cut(cuts[-1], max_length, inside))
        if cuts[-1] < len(self.tokens):
            cuts.append(len(self.tokens))
        return [self._piece(start, end) for start, end in pairwise(cuts)]

    def _next_cut(self, start: int, max_length: int, inside: set[int]) -> int:
        allowed = [cut for cut in range(start + max_length, start, -1) if cut not in inside]
        for marks in (_SENTENCE_ENDS, _CLAUSE_ENDS):
            for cut in allowed:
                if self.tokens[cut - 1] in marks:
                    return cut
        later = (
            cut for cut in range(start + max_length, len(self.tokens) + 1) if cut not in inside
        )
        return allowed[0] if allowed else next(later)

    def _piece(self, start: int, end: int) -> "InputSentence":
        supplied = [
            replace(option, start=option.start - start, end=option.end - start)
            for option in self.supplied
            if start <= option.start < end
        ]
        return InputSentence(self.tokens[start:end], supplied, self.masked)


def _check(option: SuppliedOption, length: int) -> None:
    name = f"The translation supplied for tokens {option.start} to {option.end}"
    if not 0 <= option.start < option.end <= length:
        raise UserError(f"{name} is outside the sentence, which has {length} tokens.")
    if isinstance(option.tokens, str) or not all(option.tokens) or " " in "".join(option.tokens):
        raise UserError(f"{name} must be a list of tokens without spaces: {option.tokens!r}.")
    if not 0 <= option.probability < math.inf:
        raise UserError(f"{name} has the probability {option.probability}. Give 0 or more.")
    sources, targets = option.end - option.start, len(option.tokens)
    for source, target in option.links or ():
        if not (0 <= source < sources and 0 <= target < targets):
            raise UserError(f"{name} has the link {source}-{target}, which is outside it.")
