"""The phrase table as memory-mapped arrays, which are looked up by a 64-bit source phrase hash.

`index_build.py` writes the files. The entries of one source phrase are consecutive rows.
"""

from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from phrasemill.decoder.features import TRANSLATION_MODEL, FeatureSet
from phrasemill.decoder.options import TargetVocabulary, TranslationOptions
from phrasemill.formats.arrays import load_array, load_strings
from phrasemill.kernels import ragged
from phrasemill.kernels.compiled import inlined, kernel
from phrasemill.kernels.hashing import HASH_SEED, mix_bytes, next_slot, slot_of
from phrasemill.kernels.ragged import Ragged
from phrasemill.lm.lookup import NgramLookup

TRANSLATION_COLUMNS = (
    "p_source_given_target",
    "lex_source_given_target",
    "p_target_given_source",
    "lex_target_given_source",
)
REORDERING_COLUMNS = (
    "previous_monotone",
    "previous_swap",
    "previous_discontinuous",
    "next_monotone",
    "next_swap",
    "next_discontinuous",
)


class SourcePhrases(NamedTuple):
    """The hashes of the distinct source phrases. A phrase's number is its index in `digests`."""

    digests: np.ndarray
    slots: np.ndarray  # an open-addressing hash table of phrase numbers plus one; 0 is free


class PhraseIndex:
    def __init__(self, folder: Path, lm: NgramLookup) -> None:
        def array(name: str) -> np.ndarray:
            return load_array(folder / f"{name}.npy")

        self.sources = SourcePhrases(array("digests"), array("slots"))
        self.first_rows = array("first_rows")
        self.longest_source = int(array("longest_source")[0])
        self.scores = array("scores")
        self.words = Ragged(array("words"), array("word_offsets"))
        self.links = Ragged(array("links"), array("link_offsets"))
        words = load_strings(folder / "vocabulary.arrow").to_pylist()
        self.vocabulary = TargetVocabulary(words, lm, array("lm_ids"))

    def options(self, tokens: Sequence[str], features: FeatureSet) -> TranslationOptions:
        starts, ends, sources = self.find_spans(tokens)
        options, scores = self.entries(starts, ends, sources, np.zeros_like(starts), features)
        options.features[:, features.slice(TRANSLATION_MODEL.name)] = scores[:, :4]
        options.orientations[:] = scores[:, 4:]
        return options

    def find_spans(self, tokens: Sequence[str]) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Return the start, end and number of each source phrase that occurs in the sentence."""
        phrase_numbers = np.full((len(tokens), self.longest_source), -1)
        _find_spans(self.sources, encode_tokens(tokens), phrase_numbers)
        starts, sizes = np.nonzero(phrase_numbers >= 0)
        return starts, starts + sizes + 1, phrase_numbers[starts, sizes]

    def entries(
        self,
        starts: np.ndarray,
        ends: np.ndarray,
        sources: np.ndarray,
        holes: np.ndarray,
        features: FeatureSet,
    ) -> tuple[TranslationOptions, np.ndarray]:
        """Return these source phrases' options, with zero feature values, and their scores."""
        counts = self.first_rows[sources + 1] - self.first_rows[sources]
        rows = ragged.ranges(self.first_rows[sources], counts).values
        options = TranslationOptions(
            starts=starts.repeat(counts),
            ends=ends.repeat(counts),
            holes=holes.repeat(counts),
            words=ragged.take(self.words, rows),
            links=ragged.take(self.links, rows),
            features=np.zeros((len(rows), features.size)),
            orientations=np.zeros((len(rows), 6), np.float32),
        )
        return options, self.scores[rows]


def encode_tokens(tokens: Sequence[str]) -> Ragged:
    """Encode each token as UTF-8, with a space after it."""
    encoded = [f"{token} ".encode(errors="surrogatepass") for token in tokens]
    text = np.frombuffer(b"".join(encoded), np.uint8)
    return Ragged(text, ragged.offsets_of([len(token) for token in encoded]))


@inlined
def source_slot(sources: SourcePhrases, digest: np.uint64) -> int:
    """Return the slot that holds this source phrase, or else the free slot where it belongs."""
    slot = slot_of(digest, len(sources.slots))
    while sources.slots[slot] and sources.digests[sources.slots[slot] - 1] != digest:
        slot = next_slot(slot, len(sources.slots))
    return slot


@kernel
def _find_spans(sources: SourcePhrases, tokens: Ragged, phrase_numbers: np.ndarray) -> None:
    for start in range(len(phrase_numbers)):
        digest = HASH_SEED
        for last in range(start, min(start + phrase_numbers.shape[1], len(phrase_numbers))):
            digest = mix_bytes(
                digest, tokens.values, tokens.offsets[last], tokens.offsets[last + 1]
            )
            phrase_numbers[start, last - start] = (
                np.int64(sources.slots[source_slot(sources, digest)]) - 1
            )
