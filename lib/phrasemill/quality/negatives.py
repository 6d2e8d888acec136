"""Makes bad pairs from real ones, of the kinds that crawls and sentence aligners produce.

Input: pairs in the order of the corpus. Output: spoilt pairs, each with its kind of fault.
"""

import random
import re
from collections.abc import Callable, Sequence
from functools import cached_property
from typing import NamedTuple

import pyarrow as pa

from phrasemill.quality.pairs import FOLDS, SIDES, TEXT_COLUMNS
from phrasemill.text.offsets import Span
from phrasemill.text.pipeline import TextPipeline

_DIGITS = re.compile(r"\d+")
_NO_LETTERS = re.compile(r"[\W\d_]+")
_TRIES = 6


class Sentence(NamedTuple):
    text: str
    tokens: list[str]
    spans: list[Span]

    def words(self) -> list[int]:
        """The positions of the tokens that start with a letter."""
        return [place for place, token in enumerate(self.tokens) if token[0].isalpha()]

    def between(self, start: int, stop: int) -> str:
        return self.text[self.spans[start][0] : self.spans[stop - 1][1]]

    def replace(self, new: dict[int, str]) -> str:
        """The text with other tokens at these positions."""
        text = self.text
        for place in sorted(new, reverse=True):
            start, end = self.spans[place]
            text = text[:start] + new[place] + text[end:]
        return text

    def splice(self, start: int, stop: int, new: str) -> str:
        """The text with `new` in place of a range of tokens."""
        before, after = self.text[: self.spans[start][0]], self.text[self.spans[stop - 1][1] :]
        return ((before + new if new else before.rstrip()) + after).strip()


class Spoilt(NamedTuple):
    text: str
    """The new text of the side."""
    taken_from: int | None = None
    """The other pair that gave some of it."""


class Spoiler:
    """Each fault takes a pair's row and a side, and gives None if it does not fit them."""

    def __init__(self, pairs: pa.RecordBatch, pipelines: Sequence[TextPipeline]) -> None:
        self.size = len(pairs)
        self.random = random.Random(0)
        self._texts = [pairs[f"{side}_text"].to_pylist() for side in SIDES]
        self._tokens = [pairs[f"{side}_cased"].to_pylist() for side in SIDES]
        self._pipelines = pipelines

    def misaligned(self, row: int, side: int) -> Spoilt | None:
        """A sentence from nearby on the page, of about the right length."""
        return self._swap(row, side, [row + step for step in (-3, -2, -1, 1, 2, 3)])

    def lookalike(self, row: int, side: int) -> Spoilt | None:
        """A sentence that starts or ends alike, as those from one template do."""
        order, ranks = self.random.choice(self._sorted)
        places = (ranks[row] + step for step in (-2, -1, 1, 2))
        return self._swap(row, side, [order[place] for place in places if 0 <= place < self.size])

    def partial(self, row: int, side: int) -> Spoilt | None:
        """The start or the end is missing, or a piece of the next sentence is attached."""
        own = self._sentence(row, side)
        words = own.words()
        count = max(1, round(len(words) * self.random.uniform(0.25, 0.6)))
        if len(words) < 3 or self.random.random() < 0.3:
            other = (row + 1) % self.size
            extra = self._sentence(other, side)
            piece = extra.between(0, min(len(extra.tokens), count + 1))
            return Spoilt(self.random.choice([f"{own.text} {piece}", f"{piece} {own.text}"]), other)
        if self.random.random() < 0.3:
            return Spoilt(own.splice(0, words[count], ""))
        stop = self.random.choice([len(own.tokens), words[-1] + 1])
        return Spoilt(own.splice(words[-count], stop, ""))

    def numbers(self, row: int, side: int) -> Spoilt | None:
        """Some of the numbers are others."""
        text = self._texts[side][row]
        found = list(_DIGITS.finditer(text))
        for match in self._some(found):
            size = len(match[0][:9])
            new = str(self.random.randrange(10 ** (size - 1), 10**size)) + match[0][9:]
            text = text[: match.start()] + new + text[match.end() :]
        return Spoilt(text)

    def names(self, row: int, side: int) -> Spoilt | None:
        """Words that stand on both sides are replaced by such words of another pair."""
        own, places = self._sentence(row, side), self._shared(row, side)
        for _ in range(20 if places else 0):
            other = self.random.randrange(self.size)
            if names := self._shared(other, side):
                tokens = self._tokens[side][other].split(" ")
                new = {place: tokens[self.random.choice(names)] for place in self._some(places)}
                return Spoilt(own.replace(new), other)
        return None

    def words(self, row: int, side: int) -> Spoilt | None:
        """A stretch of the sentence says something else."""
        other = self.random.randrange(self.size)
        own, donor = self._sentence(row, side), self._sentence(other, side)
        stretch = self._stretch(own, 0.3, 0.7)
        if stretch is None or not (words := donor.words()):
            return None
        size = min(stretch[1] - stretch[0], len(words))
        start = self.random.randrange(len(words) - size + 1)
        new = donor.between(words[start], words[start + size - 1] + 1)
        return Spoilt(own.splice(*stretch, new), other)

    def untranslated(self, row: int, side: int) -> Spoilt | None:
        """All or much of the side is a copy of the other."""
        own, other = self._sentence(row, side), self._sentence(row, 1 - side)
        stretch = self._stretch(own, 0.5, 0.9)
        if stretch is None or self.random.random() < 0.4:
            return Spoilt(other.text)
        start, stop = (place * len(other.tokens) // len(own.tokens) for place in stretch)
        return Spoilt(own.splice(*stretch, other.between(start, max(start + 1, stop))))

    def language(self, row: int, side: int) -> Spoilt | None:
        """The words that are no names are in the other side's language, or in an unknown one."""
        own, shared = self._sentence(row, side), self._shared(row, side)
        places = [place for place in own.words() if place not in shared]
        other = self.random.randrange(self.size)
        donor = self._sentence(other, 1 - side)
        if (words := donor.words()) and self.random.random() < 0.5:
            new = {place: donor.tokens[words[n % len(words)]] for n, place in enumerate(places)}
            return Spoilt(own.replace(new), other)
        return Spoilt(own.replace({place: self._scramble(own.tokens[place]) for place in places}))

    def garbled(self, row: int, side: int) -> Spoilt | None:
        """The side is wrongly decoded, or runs in a loop."""
        own = self._sentence(row, side)
        if (stretch := self._stretch(own, 0, 0.2)) is None:
            return None
        if self.random.random() < 0.5:
            loop = [own.between(*stretch)] * self.random.randint(4, 6)
            return Spoilt(own.splice(*stretch, " ".join(loop)))
        if own.text.isascii():
            place = own.spans[stretch[0]][0]
            return Spoilt(f"{own.text[:place]}\ufffd{own.text[place + 1 :]}")
        return Spoilt(own.text.encode().decode(self.random.choice(["cp1252", "ascii"]), "replace"))

    def _sentence(self, row: int, side: int) -> Sentence:
        text, tokens = self._texts[side][row], self._tokens[side][row].split(" ")
        return Sentence(text, tokens, self._pipelines[side].locate(tokens, text))

    def _shared(self, row: int, side: int) -> list[int]:
        """The positions of the words that the other side has too."""
        others = set(self._tokens[1 - side][row].lower().split(" "))
        tokens = self._tokens[side][row].lower().split(" ")
        return [n for n, t in enumerate(tokens) if len(t) > 2 and t[0].isalpha() and t in others]

    def _some(self, items: list) -> list:
        return self.random.sample(items, self.random.randint(1, len(items))) if items else []

    def _stretch(self, sentence: Sentence, least: float, most: float) -> tuple[int, int] | None:
        """A range of tokens that holds a share of the words between these bounds."""
        if not (words := sentence.words()):
            return None
        size = max(1, round(len(words) * self.random.uniform(least, most)))
        start = self.random.randrange(len(words) - size + 1)
        return words[start], words[start + size - 1] + 1

    def _scramble(self, word: str) -> str:
        letters = "".join(self.random.sample(word.lower(), len(word.lower())))
        return letters.capitalize() if word[0].isupper() else letters

    def _swap(self, row: int, side: int, candidates: list[int]) -> Spoilt | None:
        """Take the side of a candidate that says something else on both sides."""
        texts = self._texts[side]
        differing = [
            other
            for other in candidates
            if 0 <= other < self.size
            and all(_letters(each[other]) != _letters(each[row]) for each in self._texts)
        ]
        if not differing:
            return None
        other = min(self._some(differing), key=lambda n: abs(len(texts[n]) - len(texts[row])))
        return Spoilt(texts[other], other)

    @cached_property
    def _sorted(self) -> list[tuple[list[int], dict[int, int]]]:
        """The rows sorted by the source's letters, forwards and backwards, and each row's rank."""
        keys = list(map(_letters, self._texts[0]))
        orders = [sorted(range(self.size), key=lambda row: keys[row][::way]) for way in (1, -1)]
        return [(order, {row: rank for rank, row in enumerate(order)}) for order in orders]


def _letters(text: str) -> str:
    return _NO_LETTERS.sub("", text).lower()


FAULTS: tuple[Callable[[Spoiler, int, int], Spoilt | None], ...] = (
    Spoiler.misaligned,
    Spoiler.lookalike,
    Spoiler.partial,
    Spoiler.numbers,
    Spoiler.names,
    Spoiler.words,
    Spoiler.untranslated,
    Spoiler.language,
    Spoiler.garbled,
)


def make_negatives(
    pairs: pa.RecordBatch, pipelines: Sequence[TextPipeline], per_fault: int
) -> pa.RecordBatch:
    """Spoil up to `per_fault` pairs in each way. The pipelines must not repair mojibake.

    The result has the text columns and the folds, the index in `FAULTS` as `fault`, and the row
    of the spoilt pair as `origin`.
    """
    spoiler, folds = Spoiler(pairs, pipelines), pairs["fold"].to_pylist()
    rows: list[dict[str, object]] = []
    for index, fault in enumerate(FAULTS):
        wanted = len(rows) + per_fault
        for row in spoiler.random.sample(range(len(pairs)), min(len(pairs), _TRIES * per_fault)):
            side = spoiler.random.randrange(2)
            if (spoilt := fault(spoiler, row, side)) is None:
                continue
            name, tokens = SIDES[side], " ".join(pipelines[side].tokenize(spoilt.text))
            pair = {column: pairs[column][row].as_py() for column in TEXT_COLUMNS}
            if tokens.lower() in ("", pair[f"{name}_cased"].lower()):
                continue
            other = folds[row if spoilt.taken_from is None else spoilt.taken_from]
            pair |= {f"{name}_text": spoilt.text, f"{name}_cased": tokens}
            pair["other_fold"] = other if other != folds[row] else (other + 1) % FOLDS
            rows.append(pair | {"fold": folds[row], "fault": index, "origin": row})
            if len(rows) == wanted:
                break
    numbers = dict.fromkeys(("fold", "other_fold", "fault", "origin"), pa.int64())
    return pa.RecordBatch.from_pylist(
        rows, pa.schema(dict.fromkeys(TEXT_COLUMNS, pa.string()) | numbers)
    )
