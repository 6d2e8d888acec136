"""Describes pairs by numbers, each of which is higher for a worse pair."""

from typing import NamedTuple

import numpy as np
import pyarrow as pa

from phrasemill.quality.coverage import measure_coverage
from phrasemill.quality.lexicon import Lexicon, find_matches, read_words
from phrasemill.quality.pairs import SIDES
from phrasemill.quality.rules import HIGHER_IS_BETTER, Rules, plain_faults
from phrasemill.text.characters import weighted_count
from phrasemill.text.languageid import relative_probability

_ON_BOTH_SIDES = ("worst_miss", "unmatched_numbers")
"""A miss on each side is a contradiction, and worse than an omission."""
_LEAST_PROBABILITY = 1e-9


class Description(NamedTuple):
    features: np.ndarray  # (pair, feature)
    own_words: list[pa.Array]
    """For each side, its `Coverage.own_words`."""


class Describer(NamedTuple):
    lexicon: Lexicon
    languages: tuple[str | None, ...]
    """Each side's code, or None if the language identifier lacks it."""
    rules: Rules

    def describe(self, pairs: pa.RecordBatch) -> Description:
        """The pairs have the text columns and folds. There must be at least one."""
        words = read_words(pairs)
        matches = find_matches(
            self.lexicon.links, [side.stems for side in self.lexicon.sides], words
        )
        source, target = sides = [
            measure_coverage(self.lexicon, words, index, matches[index], pairs[f"{side}_cased"])
            for index, side in enumerate(SIDES)
        ]
        columns = [*source.measures.values(), *target.measures.values()]
        columns += [np.minimum(source.measures[n], target.measures[n]) for n in _ON_BOTH_SIDES]

        texts = [pairs[f"{side}_text"] for side in SIDES]
        for language, text, side in zip(self.languages, texts, sides, strict=True):
            if language is not None:
                probabilities = (relative_probability(t, language) for t in (text, side.own_words))
                columns += [-np.log(values + _LEAST_PROBABILITY) for values in probabilities]

        # Either sign of these can be the bad one.
        first, second = (weighted_count(text, r"[^\s\p{M}]") + 10 for text in texts)
        ratio, length = np.log(first / second), np.log(first + second)
        columns += [ratio, -ratio, length, -length]

        scores = self.rules(pairs)
        columns += [-scores[name] if name in HIGHER_IS_BETTER else scores[name] for name in scores]
        columns.append(np.any([np.zeros(len(pairs)), *plain_faults(scores).values()], axis=0))
        return Description(np.stack(columns, axis=1), [side.own_words for side in sides])
