"""The search view: a phrase's translations and sentence pairs, and the words beside it.

Translations are those of `query concordance`. Of a phrase with more than `SAMPLE` occurrences, they
are counted in an even sample, so that no search reads more than that many.
"""

from collections import defaultdict
from itertools import chain, pairwise

import numpy as np
from pydantic import Field

from phrasemill.explorer import neighbours
from phrasemill.explorer.corpus import Corpus
from phrasemill.explorer.excerpts import MAX_PHRASE, Answer, SentencePair, cut
from phrasemill.explorer.neighbours import Collocation, Continuation, Related
from phrasemill.explorer.readings import Reading, find_readings, patterns_of, query_of
from phrasemill.loaders.text import SIDES, Side
from phrasemill.query.concordance import GAP, hash_translations, translated_positions
from phrasemill.query.occurrences import even_sample
from phrasemill.query.token_index import FIRST_WORD
from phrasemill.query.typed_text import other_side

SAMPLE = 5000
MAX_OFFSET = 10**12
_TRANSLATIONS = 30
_MIN_PART_LENGTH = 4
"""A shorter word in Latin letters is part of too many others by chance."""


class SearchQuery(Answer):
    q: str = Field(max_length=MAX_PHRASE)
    """A word or phrase in either language. `*` is any one word."""
    side: str | None = Field(None, max_length=40)
    """`source`, `target` or a language code. Default: where the phrase is more frequent."""
    tokenized: bool = False
    """Split `q` at spaces only, and match its case and accents."""
    translation: str | None = Field(None, max_length=MAX_PHRASE + 1)
    """List only the pairs with this translation. An empty one means no linked word."""
    offset: int = Field(0, ge=0, le=MAX_OFFSET)
    limit: int = Field(20, ge=1, le=100)
    """The number of occurrences on a page."""


class TranslationCount(Answer):
    text: str
    """The linked tokens, with `…` for a gap. Empty where the phrase has no link."""
    count: int
    share: float


class Concordance(Answer):
    side: Side | None = None
    """The side on which the phrase was found; null if it was not."""
    phrase: str = ""
    """Its tokens as the corpus has them."""
    count: int = 0
    exact: bool = True
    """False if `count` is an estimate, as for a long phrase of very common words only."""
    per_million: float = 0
    """Its count in a million tokens."""
    sample: int | None = None
    """If it is frequent, the number of occurrences from which the other counts are estimated."""
    aligned: bool
    """False if the corpus has no word links, and so no translations."""
    translations: list[TranslationCount] = Field(default_factory=list)
    """The 30 most frequent."""
    distinct_translations: int = 0
    listed: int = 0
    """The number of occurrences that can be paged through."""
    pairs: list[SentencePair] = Field(default_factory=list)
    """The pairs of this page's occurrences, in the order of the corpus."""
    continuations: list[Continuation] = Field(default_factory=list)
    collocations: list[Collocation] = Field(default_factory=list)
    other_readings: list[Related] = Field(default_factory=list)
    """The same phrase in another case, with other accents, or on the other side."""
    similar_words: list[Related] = Field(default_factory=list)
    """Words that contain it. If it was not found: its own words, and words that start alike."""


class _Translations:
    """The translations of some occurrences of a phrase."""

    def __init__(self, corpus: Corpus, reading: Reading, starts: np.ndarray) -> None:
        assert corpus.links is not None
        self._other = corpus.sides[other := other_side(reading.side)]
        links = corpus.links[reading.side], corpus.links[other]
        self._occurrences, self._positions = translated_positions(
            *links, starts, len(reading.phrase)
        )
        self._bounds = self._occurrences.searchsorted(np.arange(len(starts) + 1))

    def positions(self, occurrence: int) -> np.ndarray:
        return self._positions[self._bounds[occurrence] : self._bounds[occurrence + 1]]

    def text(self, occurrence: int) -> str:
        positions = self.positions(occurrence).tolist()
        words = [self._other.spellings.words[self._other.index.tokens[at]] for at in positions]
        gaps = [False, *(after - before > 1 for before, after in pairwise(positions))]
        return cut(
            " ".join(f"{GAP} {w}" if gap else w for w, gap in zip(words, gaps, strict=False))
        )

    def groups(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Each translation's first occurrence and count, and each occurrence's translation."""
        size = len(self._bounds) - 1
        keys = hash_translations(self._other.index, self._occurrences, self._positions, size)
        _, firsts, numbers, counts = np.unique(keys, True, True, True)
        return firsts, counts, numbers


def search(corpus: Corpus, query: SearchQuery) -> Concordance:
    with corpus.lock:
        reading, others = find_readings(corpus, query.q, query.side, query.tokenized)
        answer = Concordance(aligned=corpus.links is not None)
        answer.other_readings = [
            neighbours.related(corpus.sides[side], side, phrase, found.total, found.exact)
            for side, phrase, found in others
        ]
        if reading is None:
            answer.similar_words = _suggestions(corpus, query)
        else:
            _describe(corpus, reading, query, answer)
        return answer


def sample_queries(corpus: Corpus) -> list[Related]:
    """A few frequent, long words of each side, to start from."""
    found = []
    for name, side in corpus.sides.items():
        frequent = side.spellings.by_count[:300].tolist()
        words = (word for word in frequent if side.spellings.is_word[word])
        longest = sorted(words, key=lambda word: -min(len(side.spellings.words[word]), 8))
        found += neighbours.related_words(side, name, longest[:4])
    return found


def _describe(corpus: Corpus, reading: Reading, query: SearchQuery, answer: Concordance) -> None:
    side, found = corpus.sides[reading.side], reading.found
    listed, sample = found.starts, even_sample(found.starts, SAMPLE).astype(np.int64)
    answer.side, answer.phrase = reading.side, cut(query_of(side, reading.phrase))
    answer.count, answer.exact = found.total, found.exact
    answer.per_million = found.total * 1e6 / side.spellings.token_count
    answer.sample = None if found.exact and len(sample) == found.total else len(sample)
    answer.continuations = neighbours.continuations(side, reading, sample)
    answer.collocations = neighbours.collocations(side, reading, sample)
    if len(reading.phrase) == 1 and (
        len(answer.phrase) >= _MIN_PART_LENGTH or not answer.phrase.isascii()
    ):
        alike = side.spellings.alike(answer.phrase)
        longer = (word for word in side.spellings.containing(answer.phrase) if word not in alike)
        answer.similar_words = neighbours.related_words(side, reading.side, longer)
    if corpus.links is not None:
        translations = _Translations(corpus, reading, sample)
        firsts, counts, numbers = translations.groups()
        ranked = np.lexsort((firsts, -counts))
        answer.distinct_translations = len(ranked)
        answer.translations = [
            TranslationCount(
                text=translations.text(firsts[group]),
                count=round(counts[group] * found.total / len(sample)),
                share=counts[group] / len(sample),
            )
            for group in ranked[:_TRANSLATIONS]
        ]
        if query.translation is not None:
            wanted = (g for g in ranked if translations.text(firsts[g]) == query.translation)
            listed = sample[numbers == next(wanted, -1)]
    answer.listed = len(listed)
    page = listed[query.offset : query.offset + query.limit].astype(np.int64)
    answer.pairs = _pairs(corpus, reading, page)


def _pairs(corpus: Corpus, reading: Reading, starts: np.ndarray) -> list[SentencePair]:
    """The pairs of these occurrences. One that has several of them is listed once."""
    own, other = reading.side, other_side(reading.side)
    index, other_index = corpus.sides[own].index, corpus.sides[other].index
    translations = _Translations(corpus, reading, starts) if corpus.links else None
    words = [at for at, word in enumerate(reading.phrase) if word is None or word >= FIRST_WORD]
    marked: dict[int, dict[Side, set[int]]] = defaultdict(lambda: defaultdict(set))
    sentences = index.starts.searchsorted(starts, "right") - 1
    for occurrence, sentence in enumerate(sentences.tolist()):
        first = int(starts[occurrence] - index.starts[sentence]) - 1
        marked[sentence][own].update(first + at for at in words)
        if translations:
            linked = translations.positions(occurrence) - other_index.starts[sentence] - 1
            marked[sentence][other].update(linked.tolist())
    return [corpus.pair(sentence, positions) for sentence, positions in marked.items()]


def _suggestions(corpus: Corpus, query: SearchQuery) -> list[Related]:
    """The words of a phrase that occur, or the words that share the most of one word's start."""
    found: list[tuple[int, list[Related]]] = []
    for name in SIDES:
        side = corpus.sides[name]
        tokens = [token for token in patterns_of(side, query.q, query.tokenized)[-1] if token]
        if len(tokens) > 1:
            known = chain.from_iterable(side.spellings.alike(token)[:1] for token in tokens)
            words = [word for word in dict.fromkeys(known) if side.spellings.is_word[word]]
            found.append((len(words), neighbours.related_words(side, name, words)))
            continue
        shortest = min(len(tokens[0]), max(len(tokens[0]) - 4, _MIN_PART_LENGTH))
        for length in range(len(tokens[0]), shortest - 1, -1):
            containing = side.spellings.containing(tokens[0][:length])
            if similar := neighbours.related_words(side, name, containing):
                found.append((length, similar))
                break
    best = max(found, default=(0, []), key=lambda each: (each[0], sum(w.count for w in each[1])))
    return best[1]
