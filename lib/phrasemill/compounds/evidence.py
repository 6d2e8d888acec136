"""Finds the splitting option that a sentence's translation supports; Koehn (2003), 4.1.4."""

from collections import Counter
from collections.abc import Mapping, Sequence, Set
from dataclasses import dataclass

import numpy as np
import pyarrow as pa

from phrasemill.kernels.ragged import row_numbers
from phrasemill.text import tokens

WHOLE = -1
VOTES = pa.schema({"word": pa.string(), "option": pa.int32(), "count": pa.int64()})
"""How often each option of a word, given by its index or `WHOLE`, was the best supported."""


@dataclass(frozen=True)
class Evidence:
    options: Mapping[str, Sequence[tuple[int, tuple[str, ...]]]]
    """The index and the parts of each word's options, with the most parts first. Options with an
    untranslatable part are left out."""
    translations: Mapping[str, frozenset[str]]
    """The union of both translation lexicons, in lower case."""

    def choose(self, word: str, target: Set[str]) -> int:
        """Return the first option whose parts translate to distinct target words, or `WHOLE`."""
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
        """Count `VOTES` from the source and target columns, visiting only words with options."""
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
    """Test whether each set can get a distinct value: bipartite matching by augmenting paths."""
    matched_part: dict[str, int] = {}

    def augment(part: int, visited: set[str]) -> bool:
        for value in candidates[part]:
            if value not in visited:
                visited.add(value)
                if value not in matched_part or augment(matched_part[value], visited):
                    matched_part[value] = part
                    return True
        return False

    return all(augment(part, set()) for part in range(len(candidates)))
