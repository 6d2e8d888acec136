"""The splitter: what was learnt for the words of the corpus, and a back-off for all others."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import pairwise

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from phrasemill.compounds.guessing import Guesser
from phrasemill.compounds.options import (
    LONGEST_WORD,
    Option,
    OptionFinder,
    Split,
    by_frequency,
    by_size,
    whole,
)
from phrasemill.compounds.productivity import Productivity
from phrasemill.compounds.vocabulary import Vocabulary
from phrasemill.kernels.ragged import Ragged, offsets_of, positions
from phrasemill.text import tokens
from phrasemill.text.origins import Rewritten


@dataclass(frozen=True)
class Splitter:
    vocabulary: Vocabulary
    finder: OptionFinder
    method: str
    min_evidence: int = 1
    """A rarer word is no more than an unseen one, unless a translation supports a split."""
    min_support: float = 0.5
    guesses: bool = False
    """Whether the productivity of parts is used where there is no evidence."""
    knowledge: Mapping[str, Split] = field(default_factory=dict)
    """The words of the vocabulary that are split, in lower case. Its other words stay whole."""

    def split(self, word: str) -> Split:
        """The split of a word in lower case."""
        if word in self.vocabulary.counts:
            return self.knowledge.get(word) or Split((word,))
        options = self.finder.options(word)
        return self.back_off(word, options) if options else self.guess(word)

    def split_token(self, token: str) -> list[str]:
        return self.spell(token, self.split(token.lower()))

    def spell(self, token: str, split: Split) -> list[str]:
        """The parts as the corpus spells them. A token that stays whole keeps its case."""
        (parts, points), word = split, token.lower()
        if not points:
            return [token]
        spelt = []
        for part, start in zip(parts, (0, *points), strict=True):
            # The last part decides the word class, and with it the capital of a German noun.
            capital = start == points[-1] and token[0].isupper()
            as_read = token[start : start + len(part)] if len(word) == len(token) else part
            if capital and as_read.islower():
                as_read = as_read[0].upper() + as_read[1:]
            spelt.append(self.vocabulary.spell(part, capital) or as_read)
        return spelt

    def rewrite(self, batch: pa.RecordBatch) -> Rewritten:
        """Split the column `source`, looking at each distinct token once."""
        sentences, distinct = tokens.encode(batch["source"])
        splits = [self.split_token(token) for token in distinct.to_pylist()]
        texts = pa.array(map(" ".join, splits), pa.string()).take(sentences.values)
        lists = pa.ListArray.from_arrays(pa.array(sentences.offsets, pa.int32()), texts)
        sizes = np.fromiter(map(len, splits), np.int64)[sentences.values]
        origins = np.repeat(positions(sentences.offsets), sizes)
        offsets = offsets_of(sizes)[sentences.offsets]
        return Rewritten(pc.binary_join(lists, " "), Ragged(origins, offsets))

    def back_off(self, word: str, options: Sequence[Option]) -> Split:
        """Decide by counts alone. Of the knowledge, only that of shorter words is used."""
        if self.method == "raw" or not options:
            return Split((word,))
        if self.method == "eager":
            return Split(*min(options, key=by_size)[:2])
        if self.guesses:
            options = [option for option in options if self._is_plausible(word, option)]
        count = self.vocabulary.counts.get(word, 0)
        best = min((whole(word, count), *options[:1]), key=by_frequency)
        if self.method == "frequency" or not best.points:
            return Split(best.parts, best.points)
        # Where the translations have spoken, they hold inside longer words too: Freitag-abend.
        coarsest = min(options, key=lambda option: (len(option.parts), by_frequency(option)))
        return self._refine(word, coarsest.parts, coarsest.points)

    def guess(self, word: str) -> Split:
        """For a word that known words do not cover."""
        if not self.guesses or len(word) > LONGEST_WORD:
            return Split((word,))
        guesser = Guesser(self.vocabulary.counts, self.finder, self.knowledge, self._productivity)
        found = guesser.guess(word)
        return self._refine(word, *found) if found else Split((word,))

    @cached_property
    def _productivity(self) -> Productivity:
        return Productivity(self.vocabulary.counts, self.finder)

    def _is_plausible(self, word: str, option: Option) -> bool:
        """Not if a part is mostly a chance match in the known words: Verb-ringe, Well(e)-ness."""
        if "-" in word:
            return True
        forms = (word[start:end] for start, end in pairwise((0, *option.points)))
        shares = (*map(self._productivity.first, forms), self._productivity.last(option.parts[-1]))
        return not any(share.low for share in shares)

    def _refine(self, word: str, parts: Iterable[str], points: Sequence[int]) -> Split:
        """Split each part as it would be split on its own."""
        found: list[str] = []
        starts: list[int] = []
        for part, start, end in zip(parts, (0, *points), (*points, len(word)), strict=True):
            inner = self.split(part) if len(part) < len(word) else Split((part,))
            if inner.points and start + inner.points[-1] >= end:
                inner = Split((part,))
            found += inner.parts
            starts += [start + point for point in (0, *inner.points)]
        return Split(tuple(found), tuple(starts[1:]))
