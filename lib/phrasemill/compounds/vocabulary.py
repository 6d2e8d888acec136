"""Holds the known words: their lowercased counts, and their most frequent case in the corpus."""

from collections.abc import Mapping

from phrasemill.compounds.options import SHORT_LENGTH


class CompoundVocabulary:
    def __init__(self, cased_counts: Mapping[str, int], content: Mapping[str, float] | None = None):
        """`content` gives the share of a word's occurrences that are content words."""
        self.cased_counts = cased_counts
        self.counts: dict[str, int] = {}
        self._best_casing: dict[str, str] = {}
        for form, count in cased_counts.items():
            word = form.lower()
            self.counts[word] = self.counts.get(word, 0) + count
            best = self._best_casing.setdefault(word, form)
            if (count, form) > (cased_counts[best], best):
                self._best_casing[word] = form
        shares = (content or {}).items()
        self._function_words = {form.lower() for form, share in shares if share <= 0.5}

    def parts(self, min_count: int = 1, short_count: float = 0) -> dict[str, int]:
        """Return the words that may be parts. Up to `SHORT_LENGTH`, they need `short_count` too."""
        short_count = max(min_count, short_count)
        return {
            word: count
            for word, count in self.counts.items()
            if count >= (min_count if len(word) > SHORT_LENGTH else short_count)
            and word[0].isalpha()
            and "-" not in word
            and word not in self._function_words
        }

    def truecase(self, word: str, capital: bool = False) -> str | None:
        """Return the most frequent casing. With `capital`, prefer a known capitalised form."""
        best = self._best_casing.get(word)
        if capital and best == word and word.capitalize() in self.cased_counts:
            return word.capitalize()
        return best
