"""Batches short sentences, so that option look-up and n-best construction run once per batch.

For a sentence of a few words, those array operations take longer than the search, and they hold the
interpreter lock. Each sentence is still searched alone, over the same options in the same order.
"""

from collections.abc import Iterator, Sequence
from itertools import chain, pairwise

import numpy as np

from phrasemill.decoder.features import FeatureSet
from phrasemill.decoder.nbest import NBestList
from phrasemill.decoder.options import (
    PhraseInventory,
    SentenceVocabulary,
    TranslationOptions,
    collect_options,
)
from phrasemill.decoder.sentence import InputSentence
from phrasemill.kernels import ragged
from phrasemill.kernels.ragged import Ragged


def batch_options(
    sentences: Sequence[InputSentence], inventory: PhraseInventory, features: FeatureSet
) -> tuple[TranslationOptions, SentenceVocabulary, list[int]]:
    """Return the options of all sentences, their vocabulary, and each sentence's row offset."""
    concatenated = InputSentence(
        list(chain.from_iterable(sentence.tokens for sentence in sentences))
    )
    options, vocabulary = collect_options(concatenated, inventory, features)
    token_offsets = ragged.offsets_of([len(sentence.tokens) for sentence in sentences])
    sentence_ids = token_offsets.searchsorted(options.starts, "right") - 1
    inside = np.flatnonzero(options.ends <= token_offsets[sentence_ids + 1])
    rows = inside[sentence_ids[inside].argsort(kind="stable")]
    shifts = token_offsets[sentence_ids]
    options = options._replace(starts=options.starts - shifts, ends=options.ends - shifts)
    return (
        options.take(rows),
        vocabulary,
        sentence_ids[rows].searchsorted(range(len(token_offsets))).tolist(),
    )


def rows_between(rows: Ragged, first: int, last: int) -> Ragged:
    offsets = rows.offsets[first : last + 1]
    return Ragged(rows.values[offsets[0] : offsets[-1]], offsets - offsets[0])


def options_between(options: TranslationOptions, first: int, last: int) -> TranslationOptions:
    parts = (
        rows_between(part, first, last) if isinstance(part, Ragged) else part[first:last]
        for part in options
    )
    return TranslationOptions(*parts)  # type: ignore[arg-type]


def split_list(nbest: NBestList, sizes: Sequence[int]) -> Iterator[NBestList]:
    """Split the concatenated n-best lists of a batch into lists of these sizes."""
    for first, last in pairwise(ragged.offsets_of(sizes).tolist()):
        yield NBestList(
            nbest.scores[first:last],
            nbest.features[first:last],
            nbest.texts()[first:last],
            rows_between(nbest.all_links, first, last),
        )
