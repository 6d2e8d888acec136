"""A line as the decoder sees it, with the way back to the tokens of the input."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import groupby

import numpy as np

from phrasemill.decoder import features as known
from phrasemill.decoder.features import FeatureSet
from phrasemill.decoder.nbest import NBestList
from phrasemill.decoder.sentence import Sentence, Supplied
from phrasemill.kernels.ragged import Ragged, row_numbers
from phrasemill.rerank.lists import CandidateList
from phrasemill.syntax.tree import Tree
from phrasemill.text.origins import INSERTED, map_span


@dataclass(frozen=True, kw_only=True)
class SourceSentence(Sentence):
    """`tokens` are what the decoder sees, and `original` the tokens before any source-side step."""

    original: Sequence[str]
    cased: Sequence[str]
    """`original` in the case of the input, as a parser wants it."""
    origins: Sequence[int]
    """For each of `tokens`, its position in `original`; -1 for an inserted one."""
    tree: Tree | None = None
    """Of `cased`, if anything asked for it and the parser succeeded."""

    def span(self, start: int, end: int) -> tuple[int, int] | None:
        """Where `original[start:end]` is in `tokens`; None if a step has torn it apart."""
        return map_span(start, end, self.origins)

    def supplying(self, given: Sequence[Supplied]) -> "SourceSentence":
        """With these translations too, whose spans and links count the tokens of `original`.

        A span that a step has torn apart is put together again if it is exclusive, and otherwise
        goes without its translations.
        """
        if not given:
            return self
        sentence = self
        for start, end in sorted({(each.start, each.end) for each in given if each.exclusive}):
            if sentence.span(start, end) is None and not self.supplied:
                sentence = sentence._gathered(start, end)
        moved = []
        for key, options in groupby(given, lambda each: (each.start, each.end)):
            if span := sentence.span(*key):
                moved += sentence._moved(list(options), *span)
        return replace(sentence, supplied=[*self.supplied, *moved])

    def candidates(self, found: NBestList, features: FeatureSet) -> CandidateList:
        """The decoder's list for a reranker, with its links led back to `original`."""
        hidden = {known.UNKNOWN_WORD.name, *([] if self.supplied else [known.SUPPLIED.name])}
        values = {
            name: found.features[:, features.slice(name)]
            for name in features.names
            if name not in hidden
        }
        links = found.all_links
        if list(self.origins) != list(range(len(self.tokens))):
            links = _original_links(links, self.origins)
        return CandidateList(self.original, found.texts(), found.scores, values, links, self.tree)

    def _gathered(self, start: int, end: int) -> "SourceSentence":
        inside = [start <= origin < end for origin in self.origins]
        last = max(place for place, within in enumerate(inside) if within)
        order = sorted(range(len(inside)), key=lambda place: last if inside[place] else place)
        return replace(
            self,
            tokens=[self.tokens[place] for place in order],
            origins=[self.origins[place] for place in order],
        )

    def _moved(self, options: list[Supplied], start: int, end: int) -> list[Supplied]:
        """The options of one span of `original`, which is `start` to `end` in `tokens`."""
        first, last = options[0].start, options[0].end
        origins = [origin - first for origin in self.origins[start:end]]
        in_order = origins == list(range(last - first))
        if in_order and start == first:
            return options
        moved = []
        for option in options:
            links = option.links
            if links is not None and not in_order:
                links = [
                    (new, target)
                    for new, origin in enumerate(origins)
                    for old, target in links
                    if origin == old
                ]
            moved.append(
                Supplied(start, end, option.tokens, option.probability, option.exclusive, links)
            )
        return moved


def _original_links(links: Ragged, origins: Sequence[int]) -> Ragged:
    sources = np.asarray(origins, np.int64)[links.values[:, 0]]
    packed = row_numbers(links.offsets) << 44 | sources << 22 | links.values[:, 1]
    packed = np.sort(packed[sources != INSERTED])
    packed = packed[np.diff(packed, prepend=-1) != 0]  # np.unique takes several times as long
    values = (np.column_stack([packed >> 22, packed]) & (1 << 22) - 1).astype(np.int32)
    return Ragged(values, np.searchsorted(packed >> 44, np.arange(len(links.offsets))))
