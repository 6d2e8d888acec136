"""The words beside a phrase: its continuations and collocations, and the words that contain it.

The first two are counted over a sample of the phrase's occurrences, and scaled to all of them.
"""

from collections.abc import Iterable
from itertools import islice
from typing import Literal

import numpy as np

from phrasemill.explorer.corpus import CorpusSide
from phrasemill.explorer.excerpts import MAX_WORD, Answer, cut
from phrasemill.explorer.readings import Phrase, Reading, query_of
from phrasemill.loaders.text import Side
from phrasemill.query.token_index import BEGIN, END

_ROWS = 8
_MIN_COLLOCATION_COUNT = 3


class Related(Answer):
    """Another phrase to search for."""

    query: str
    """The value of `q` that finds it, with `side` and `tokenized=true`."""
    side: Side
    count: int
    exact: bool
    """False if `count` is estimated from a sample."""


class Continuation(Related):
    word: str
    """`</s>` is the end of the sentence."""
    share: float


class Collocation(Related):
    word: str
    position: Literal["before", "after"]
    llr: float
    """The log-likelihood ratio G²."""


def continuations(side: CorpusSide, reading: Reading, sample: np.ndarray) -> list[Continuation]:
    if reading.phrase[-1] == END:
        return []
    words, counts = _count_words(side, sample + len(reading.phrase))
    return [
        Continuation(
            query=cut(query_of(side, (*reading.phrase, int(words[row])))),
            side=reading.side,
            count=round(counts[row] * reading.found.total / len(sample)),
            exact=_is_exact(reading, sample),
            word=cut(side.index.words[int(words[row])], MAX_WORD),
            share=counts[row] / len(sample),
        )
        for row in np.argsort(-counts, kind="stable")[:_ROWS]
    ]


def collocations(side: CorpusSide, reading: Reading, sample: np.ndarray) -> list[Collocation]:
    """The words that stand beside it more often than by chance, as in `query collocations`."""
    phrase, total = reading.phrase, reading.found.total
    if not len(sample) or {None, BEGIN, END} & set(phrase):
        return []
    before, after = _count_words(side, sample - 1), _count_words(side, sample + len(phrase))
    words, counts = np.concatenate([before, after], axis=1)
    own, size = side.spellings.counts[words], side.spellings.token_count
    both = np.minimum(counts * (total / len(sample)), own)
    eligible = (counts >= _MIN_COLLOCATION_COUNT) & side.spellings.is_word[words]
    rows = np.flatnonzero(eligible & (both * size > own * float(total)))
    scores = _log_likelihood_ratio(both[rows], float(total), own[rows].astype(float), size)
    found = []
    for place in np.argsort(-scores, kind="stable")[:_ROWS]:
        word, is_before = int(words[rows[place]]), rows[place] < len(before[0])
        found.append(
            Collocation(
                query=cut(query_of(side, (word, *phrase) if is_before else (*phrase, word))),
                side=reading.side,
                count=round(both[rows[place]]),
                exact=_is_exact(reading, sample),
                word=cut(side.spellings.words[word], MAX_WORD),
                position="before" if is_before else "after",
                llr=scores[place],
            )
        )
    return found


def related_words(side: CorpusSide, name: Side, words: Iterable[int]) -> list[Related]:
    return [
        related(side, name, (word,), int(side.spellings.counts[word]))
        for word in islice(words, _ROWS)
    ]


def related(
    side: CorpusSide, name: Side, phrase: Phrase, count: int, exact: bool = True
) -> Related:
    return Related(query=cut(query_of(side, phrase)), side=name, count=count, exact=exact)


def _is_exact(reading: Reading, sample: np.ndarray) -> bool:
    return reading.found.exact and len(sample) == reading.found.total


def _count_words(side: CorpusSide, positions: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    return np.unique(side.index.tokens[positions], return_counts=True)


def _log_likelihood_ratio(
    both: np.ndarray, first: float, second: np.ndarray, size: int
) -> np.ndarray:
    """G² of each 2-by-2 table (Dunning 1993)."""
    observed = np.array([both, first - both, second - both, size - first - second + both])
    margins = [row * column for row in (first, size - first) for column in (second, size - second)]
    ratios = np.divide(
        observed * size,
        margins,
        out=np.ones_like(observed),
        where=(observed > 0) & (np.array(margins) > 0),
    )
    return 2 * (observed * np.log(ratios)).sum(axis=0)
