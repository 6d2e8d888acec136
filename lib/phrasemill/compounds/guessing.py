"""Splits compounds that have an unknown part, the main source of error in Koehn (2003).

Each rule requires a sign of a split point: a hyphen, a known word that differs only by an ending, a
suffix that must close a part, or a part that begins or ends many known compounds.
"""

from collections.abc import Container, Mapping
from dataclasses import dataclass

from phrasemill.compounds.options import OptionFinder, Split
from phrasemill.compounds.productivity import Productivity

_MIN_PART_LENGTH = 4
_MIN_UNKNOWN_LENGTH = 5


@dataclass(frozen=True)
class Guesser:
    known: Container[str]
    finder: OptionFinder
    knowledge: Mapping[str, Split]
    productivity: Productivity

    def guess(self, word: str) -> Split | None:
        """Return the top-level split, if a rule applies. Its parts may be split further."""
        if "-" in word:
            return self._at_hyphens(word)
        if len(word) < 2 * _MIN_PART_LENGTH or not word.isalpha():
            return None
        for ending in self.finder.language.endings:
            if word.endswith(ending) and (stem := word.removesuffix(ending)) in self.known:
                # An unseen inflection of a known word is split like that word.
                split = self.knowledge.get(stem)
                return split and Split((*split.parts[:-1], word[split.points[-1] :]), split.points)
        return (
            self._by_inflected_head(word)
            or self._after_closing_suffix(word)
            or self._by_productive_part(word)
        )

    def _at_hyphens(self, word: str) -> Split | None:
        """Split at hyphens if the last piece is known or can be split: Obama-Regierung."""
        pieces, points = self.finder.hyphenated(word)
        if not points or len(head := pieces[-1]) < _MIN_PART_LENGTH:
            return None
        translatable = self.finder.head_count(head) or self.finder.options(head)
        return Split(pieces, points) if translatable else None

    def _by_inflected_head(self, word: str) -> Split | None:
        """Split if the head is an inflected known word: Stadt-tunnels, where Tunnel is known."""
        for ending in self.finder.language.endings:
            if word.endswith(ending):
                for parts, points, _ in self.finder.options(word.removesuffix(ending)):
                    if len(parts) == 2 and len(parts[1]) >= _MIN_UNKNOWN_LENGTH:
                        return Split((parts[0], parts[1] + ending), points)
        return None

    def _after_closing_suffix(self, word: str) -> Split | None:
        """Split after a suffix that only another part can follow: Entrümpelungs-dienst."""
        language = self.finder.language
        for point in range(_MIN_PART_LENGTH + 2, len(word) - _MIN_PART_LENGTH + 1):
            if word.endswith(language.closing, 0, point):
                if word[point:] in language.barred_heads:
                    return None
                return Split((word[: point - 1], word[point:]), (point,))
        return None

    def _by_productive_part(self, word: str) -> Split | None:
        """Split off the longest productive part: Kakao-industrie, Wasser-kocher."""
        finder, language, candidates = self.finder, self.finder.language, []
        for point in range(_MIN_PART_LENGTH, len(word) - _MIN_PART_LENGTH + 1):
            first, last = word[:point], word[point:]
            if first in language.barred_modifiers or last in language.barred_heads:
                continue
            if base_forms := finder.base_forms(first):
                if len(last) >= _MIN_UNKNOWN_LENGTH and self.productivity.as_modifier(first).high:
                    candidates.append(
                        (len(first), point, max(base_forms, key=lambda base: base[1])[0])
                    )
            elif (
                finder.head_count(last)
                and self._may_be_word(first)
                and self.productivity.as_head(last).high
            ):
                candidates.append((len(last), point, first))
        if not candidates:
            return None
        _, point, part = max(candidates)
        return Split((part, word[point:]), (point,))

    def _may_be_word(self, first: str) -> bool:
        """Reject a short string, and a known word plus a prefix of the rest: aufzu-arbeiten."""
        return len(first) >= _MIN_UNKNOWN_LENGTH and not any(
            first.endswith(prefix) and first.removesuffix(prefix) in self.known
            for prefix in self.finder.language.prefixes
        )
