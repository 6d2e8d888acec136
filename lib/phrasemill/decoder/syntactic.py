"""The bonus for each use of a syntactic phrase pair; Koehn (2003), 3.3.4.5."""

from collections.abc import Iterable, Sequence

import numpy as np
import pyarrow as pa

from phrasemill.decoder.features import SYNTACTIC_PHRASES, FeatureSet
from phrasemill.decoder.options import PhraseInventory, TranslationOptions
from phrasemill.kernels.ragged import Ragged
from phrasemill.phrases.span_hashes import hash_rows, hash_spans, hash_tokens, hash_words, pair_keys


def syntactic_keys(batches: Iterable[pa.RecordBatch]) -> np.ndarray:
    """Return the sorted keys of the rows' phrase pairs."""
    keys = [
        pair_keys(*(hash_rows(hash_tokens(batch[side])) for side in ("source", "target")))
        for batch in batches
    ]
    return np.sort(np.concatenate([np.empty(0, np.uint64), *keys]))


class SyntacticInventory:
    """A phrase table whose options have the feature 1 if their pair is among `keys`."""

    def __init__(self, table: PhraseInventory, keys: np.ndarray) -> None:
        self.vocabulary = table.vocabulary
        self._table, self._keys = table, keys
        self._target_hashes = hash_words(pa.array(self.vocabulary.words, pa.string()))

    def options(self, tokens: Sequence[str], features: FeatureSet) -> TranslationOptions:
        options = self._table.options(tokens, features)
        words = pa.array([token.encode(errors="replace") for token in tokens], pa.string())
        keys = pair_keys(
            hash_spans(hash_words(words), options.starts, options.ends),
            hash_rows(Ragged(self._target_hashes[options.words.values], options.words.offsets)),
        )
        is_listed = self._keys.searchsorted(keys, "right") > self._keys.searchsorted(keys)
        options.features[:, features.column(SYNTACTIC_PHRASES)] = is_listed
        return options
