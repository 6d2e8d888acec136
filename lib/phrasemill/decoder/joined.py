"""Short sentences laid end to end, so that their options are found and their paths described once.

For a phrase of a few words, those array operations take longer than the search, and they hold the
interpreter lock. Each sentence is still searched alone, among the same options in the same order.
"""

from collections.abc import Iterator, Sequence
from itertools import chain, pairwise

import numpy as np

from phrasemill.decoder.features import FeatureSet
from phrasemill.decoder.nbest import NBestList
from phrasemill.decoder.options import Inventory, Options, SentenceVocabulary, collect_options
from phrasemill.decoder.sentence import Sentence
from phrasemill.kernels import ragged
from phrasemill.kernels.ragged import Ragged


def joined_options(
    sentences: Sequence[Sentence], inventory: Inventory, features: FeatureSet
) -> tuple[Options, SentenceVocabulary, list[int]]:
    """The options of each sentence in turn, and the rows at which they begin and end."""
    whole = Sentence(list(chain.from_iterable(each.tokens for each in sentences)))
    options, vocabulary = collect_options(whole, inventory, features)
    places = ragged.offsets_of([len(each.tokens) for each in sentences])
    owners = places.searchsorted(options.starts, "right") - 1
    inside = np.flatnonzero(options.ends <= places[owners + 1])
    rows = inside[owners[inside].argsort(kind="stable")]
    shifts = places[owners]
    options = options._replace(starts=options.starts - shifts, ends=options.ends - shifts)
    return options.take(rows), vocabulary, owners[rows].searchsorted(range(len(places))).tolist()


def rows_between(rows: Ragged, first: int, last: int) -> Ragged:
    offsets = rows.offsets[first : last + 1]
    return Ragged(rows.values[offsets[0] : offsets[-1]], offsets - offsets[0])


def options_between(options: Options, first: int, last: int) -> Options:
    parts = (
        rows_between(part, first, last) if isinstance(part, Ragged) else part[first:last]
        for part in options
    )
    return Options(*parts)  # type: ignore[arg-type]


def split_list(found: NBestList, sizes: Sequence[int]) -> Iterator[NBestList]:
    for first, last in pairwise(ragged.offsets_of(sizes).tolist()):
        yield NBestList(
            found.scores[first:last],
            found.features[first:last],
            found.texts()[first:last],
            rows_between(found.all_links, first, last),
        )
