"""A source line as the decoder sees it, with a mapping back to the input's tokens."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import groupby

import numpy as np

from phrasemill.decoder import features as feature_defs
from phrasemill.decoder.features import FeatureSet
from phrasemill.decoder.nbest import NBestList
from phrasemill.decoder.sentence import InputSentence, SuppliedOption
from phrasemill.kernels.ragged import Ragged, row_numbers
from phrasemill.rerank.lists import CandidateList
from phrasemill.syntax.tree import Tree
from phrasemill.text.masking import MASKS, mask_of, outside_tags
from phrasemill.text.origins import INSERTED, map_span
from phrasemill.text.protected import ProtectedSpans


@dataclass(frozen=True, kw_only=True)
class SourceSentence(InputSentence):
    """`tokens` are what the decoder sees, and `original` the tokens before any source-side step."""

    original: Sequence[str]
    cased: Sequence[str]
    """`original` in the case of the input, as a parser wants it."""
    origins: Sequence[int]
    """For each of `tokens`, its position in `original`; -1 for an inserted one."""
    tree: Tree | None = None
    """The tree of `cased`, if one was asked for and the parser succeeded."""

    def span(self, start: int, end: int) -> tuple[int, int] | None:
        """Return the span of `original[start:end]` in `tokens`, or None if it is not contiguous."""
        return map_span(start, end, self.origins)

    def with_masks(self, protected: ProtectedSpans) -> "SourceSentence":
        """Return a copy with masks for the protected spans, and without paired tags."""
        outside = {INSERTED, *outside_tags(self.original, protected)}
        kept = [position for position, origin in enumerate(self.origins) if origin in outside]
        return replace(
            self,
            tokens=[mask_of(self.tokens[position], protected) for position in kept],
            origins=[self.origins[position] for position in kept],
            masked=True,
        )

    def has_protected(self, start: int, end: int) -> bool:
        """Whether `original[start:end]` holds a protected span or a paired tag."""
        tokens = zip(self.tokens, self.origins, strict=True)
        plain = {origin for token, origin in tokens if token not in MASKS}
        return not plain.issuperset(range(start, end))

    def with_supplied(self, added: Sequence[SuppliedOption]) -> "SourceSentence":
        """Return a copy with these translations added. Their spans and links refer to `original`.

        If a source-side step has made a span discontiguous, an exclusive span is made contiguous
        again, and an inclusive one loses its translations.
        """
        if not added:
            return self
        sentence = self
        for start, end in sorted(
            {(option.start, option.end) for option in added if option.exclusive}
        ):
            if sentence.span(start, end) is None and not self.supplied:
                sentence = sentence._make_contiguous(start, end)
        moved = []
        for key, options in groupby(added, lambda option: (option.start, option.end)):
            if span := sentence.span(*key):
                moved += sentence._remap_options(list(options), *span)
        return replace(sentence, supplied=[*self.supplied, *moved])

    def candidates(self, nbest: NBestList, features: FeatureSet) -> CandidateList:
        """Convert the decoder's list for a reranker, with its links mapped back to `original`."""
        hidden = {
            feature_defs.UNKNOWN_WORD.name,
            *([] if self.supplied else [feature_defs.SUPPLIED.name]),
        }
        values = {
            name: nbest.features[:, features.slice(name)]
            for name in features.names
            if name not in hidden
        }
        links, starts = nbest.all_links, nbest.phrase_starts
        if list(self.origins) != list(range(len(self.tokens))):
            links, starts = _original_links(links, self.origins), None
        return CandidateList(
            self.original,
            nbest.texts(),
            nbest.scores,
            values,
            links,
            self.tree,
            phrase_starts=starts,
        )

    def _make_contiguous(self, start: int, end: int) -> "SourceSentence":
        """Move the tokens that come from `original[start:end]` together, up to the last of them."""
        inside = [start <= origin < end for origin in self.origins]
        last = max((position for position, within in enumerate(inside) if within), default=0)
        order = sorted(
            range(len(inside)), key=lambda position: last if inside[position] else position
        )
        return replace(
            self,
            tokens=[self.tokens[position] for position in order],
            origins=[self.origins[position] for position in order],
        )

    def _remap_options(
        self, options: list[SuppliedOption], start: int, end: int
    ) -> list[SuppliedOption]:
        """Map the options of one span of `original` to its span `start` to `end` in `tokens`."""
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
                SuppliedOption(
                    start, end, option.tokens, option.probability, option.exclusive, links
                )
            )
        return moved


def _original_links(links: Ragged, origins: Sequence[int]) -> Ragged:
    sources = np.asarray(origins, np.int64)[links.values[:, 0]]
    packed = row_numbers(links.offsets) << 44 | sources << 22 | links.values[:, 1]
    packed = np.sort(packed[sources != INSERTED])
    packed = packed[np.diff(packed, prepend=-1) != 0]  # np.unique takes several times as long
    values = (np.column_stack([packed >> 22, packed]) & (1 << 22) - 1).astype(np.int32)
    return Ragged(values, np.searchsorted(packed >> 44, np.arange(len(links.offsets))))
