"""Splits words by the learned splitting knowledge, with a frequency backoff for unseen words."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import pairwise

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from phrasemill.compounds.guessing import Guesser
from phrasemill.compounds.options import (
    MAX_WORD_LENGTH,
    OptionFinder,
    Split,
    SplitOption,
    by_frequency,
    by_part_count,
    unsplit_option,
)
from phrasemill.compounds.productivity import Productivity
from phrasemill.compounds.vocabulary import CompoundVocabulary
from phrasemill.kernels.ragged import Ragged, offsets_of, positions
from phrasemill.text import tokens
from phrasemill.text.origins import RewrittenBatch
from phrasemill.text.pipeline import TextPipeline


@dataclass(frozen=True)
class Splitter:
    vocabulary: CompoundVocabulary
    finder: OptionFinder
    method: str
    min_evidence: int = 1
    """A word with a lower count is treated as unseen, unless a translation supports a split."""
    min_support: float = 0.5
    use_productivity: bool = False
    """Whether the productivity of parts is used where there is no evidence."""
    knowledge: Mapping[str, Split] = field(default_factory=dict)
    """The splits of lowercased vocabulary words. All other vocabulary words stay whole."""
    pipeline: TextPipeline | None = None
    """It tells the protected spans, which are never split."""

    def split(self, word: str) -> Split:
        """Split a lowercased word."""
        if word in self.vocabulary.counts:
            return self.knowledge.get(word) or Split((word,))
        options = self.finder.options(word)
        return self.back_off(word, options) if options else self.guess(word)

    def split_token(self, token: str) -> list[str]:
        if self.pipeline and self.pipeline.mask_of(token) != token:
            return [token]
        return self.parts_to_tokens(token, self.split(token.lower()))

    def parts_to_tokens(self, token: str, split: Split) -> list[str]:
        """Return the parts in their usual case in the corpus. An unsplit token keeps its case."""
        (parts, points), word = split, token.lower()
        if not points:
            return [token]
        cased_parts = []
        for part, start in zip(parts, (0, *points), strict=True):
            # The last part decides the word class, and with it the capital of a German noun.
            capital = start == points[-1] and token[0].isupper()
            surface = token[start : start + len(part)] if len(word) == len(token) else part
            if capital and surface.islower():
                surface = surface[0].upper() + surface[1:]
            cased_parts.append(self.vocabulary.truecase(part, capital) or surface)
        return cased_parts

    def rewrite(self, batch: pa.RecordBatch) -> RewrittenBatch:
        """Split the tokens of the `source` column, processing each distinct token once."""
        sentences, distinct = tokens.encode(batch["source"])
        splits = [self.split_token(token) for token in distinct.to_pylist()]
        texts = pa.array(map(" ".join, splits), pa.string()).take(sentences.values)
        lists = pa.ListArray.from_arrays(pa.array(sentences.offsets, pa.int32()), texts)
        sizes = np.fromiter(map(len, splits), np.int64)[sentences.values]
        origins = np.repeat(positions(sentences.offsets), sizes)
        offsets = offsets_of(sizes)[sentences.offsets]
        return RewrittenBatch(pc.binary_join(lists, " "), Ragged(origins, offsets))

    def back_off(self, word: str, options: Sequence[SplitOption]) -> Split:
        """Choose an option by counts alone, using only the knowledge about shorter words."""
        if self.method == "raw" or not options:
            return Split((word,))
        if self.method == "eager":
            return Split(*min(options, key=by_part_count)[:2])
        if self.use_productivity:
            options = [option for option in options if self._is_plausible(word, option)]
        count = self.vocabulary.counts.get(word, 0)
        best = min((unsplit_option(word, count), *options[:1]), key=by_frequency)
        if self.method == "frequency" or not best.points:
            return Split(best.parts, best.points)
        # Reuse the learned splits, recursively: Freitag stays whole in Freitag-abend.
        coarsest = min(options, key=lambda option: (len(option.parts), by_frequency(option)))
        return self._split_recursively(word, coarsest.parts, coarsest.points)

    def guess(self, word: str) -> Split:
        """Split a word that known words do not cover."""
        if not self.use_productivity or len(word) > MAX_WORD_LENGTH:
            return Split((word,))
        guesser = Guesser(self.vocabulary.counts, self.finder, self.knowledge, self._productivity)
        split = guesser.guess(word)
        return self._split_recursively(word, *split) if split else Split((word,))

    @cached_property
    def _productivity(self) -> Productivity:
        return Productivity(self.vocabulary.counts, self.finder)

    def _is_plausible(self, word: str, option: SplitOption) -> bool:
        """Reject an option with a part that mostly matches by chance: Verb-ringe, Well(e)-ness."""
        if "-" in word:
            return True
        forms = (word[start:end] for start, end in pairwise((0, *option.points)))
        rates = (
            *map(self._productivity.as_modifier, forms),
            self._productivity.as_head(option.parts[-1]),
        )
        return not any(rate.low for rate in rates)

    def _split_recursively(self, word: str, parts: Iterable[str], points: Sequence[int]) -> Split:
        """Split each part as it would be split on its own."""
        refined: list[str] = []
        starts: list[int] = []
        for part, start, end in zip(parts, (0, *points), (*points, len(word)), strict=True):
            inner = self.split(part) if len(part) < len(word) else Split((part,))
            if inner.points and start + inner.points[-1] >= end:
                inner = Split((part,))
            refined += inner.parts
            starts += [start + point for point in (0, *inner.points)]
        return Split(tuple(refined), tuple(starts[1:]))
