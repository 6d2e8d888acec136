"""Which of a word's splits the translation of its sentence supports; Koehn (2003), 4.1.4."""

from collections import Counter
from collections.abc import Mapping, Sequence, Set
from dataclasses import dataclass

import numpy as np
import pyarrow as pa

from phrasemill.kernels.ragged import row_numbers
from phrasemill.text import tokens

WHOLE = -1
VOTES = pa.schema({"word": pa.string(), "option": pa.int32(), "count": pa.int64()})
"""How often a word's option of that number, or `WHOLE`, was the best supported."""


@dataclass(frozen=True)
class Evidence:
    options: Mapping[str, Sequence[tuple[int, tuple[str, ...]]]]
    """The number and the parts of each word's splits, the most parts first. Splits with a part
    that has no translation are left out."""
    translations: Mapping[str, frozenset[str]]
    """Both lexicons together, in lower case."""

    def choose(self, word: str, target: Set[str]) -> int:
        """The first option in which each part has a target word of its own."""
        translations = self.translations
        for number, parts in self.options[word]:
            for part in parts:
                if translations[part].isdisjoint(target):
                    break
            else:
                if _can_match([translations[part] & target for part in parts]):
                    return number
        return WHOLE

    def vote(self, batch: pa.RecordBatch) -> pa.RecordBatch:
        """`VOTES` from the columns source and target. Only words that have options cost time."""
        sentences, vocabulary = tokens.encode(batch["source"])
        words = [word.lower() for word in vocabulary.to_pylist()]
        has_options = np.array([word in self.options for word in words], bool)[sentences.values]
        targets = batch["target"].to_pylist()
        votes: Counter[tuple[str, int]] = Counter()
        last_row, target = -1, set[str]()
        for row, number in zip(
            row_numbers(sentences.offsets)[has_options].tolist(),
            sentences.values[has_options].tolist(),
            strict=True,
        ):
            if row != last_row:
                last_row, target = row, set(targets[row].lower().split(" "))
            votes[words[number], self.choose(words[number], target)] += 1
        columns = [[word for word, _ in votes], [option for _, option in votes], [*votes.values()]]
        return pa.record_batch(columns, schema=VOTES)


def _can_match(candidates: Sequence[Set[str]]) -> bool:
    """Whether each set can have a value of its own: bipartite matching by augmenting paths."""
    owners: dict[str, int] = {}

    def place(part: int, tried: set[str]) -> bool:
        for value in candidates[part]:
            if value not in tried:
                tried.add(value)
                if value not in owners or place(owners[value], tried):
                    owners[value] = part
                    return True
        return False

    return all(place(part, set()) for part in range(len(candidates)))
