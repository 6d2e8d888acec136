"""Counts the words of a block, the evidence for their class and case, and their links.

A word's class is told by the parser. Without one, its capital or its neighbours may tell it.
"""

import numpy as np
import polars as pl

from phrasemill.terms.german import gender_votes
from phrasemill.terms.language import TermLanguage
from phrasemill.terms.sentences import (
    ADJECTIVE,
    CLASSES,
    NOUN,
    UNTAGGED,
    VERB,
    Block,
    Sentences,
)

Languages = tuple[TermLanguage, TermLanguage]

KEY = ("part", "word", "other")
"""What a row counts. `other` is the parser's lemma of a word, or the target word of a link."""
LINKS = 2
"""The `part` of the rows that count links. Parts 0 and 1 count the words of a side."""
SURE_LINK = 100
"""A link counts its probability times this."""


def count_words(block: Block, languages: Languages) -> pl.DataFrame:
    parts = [
        _word_rows(sentences, language).with_columns(part=side)
        for side, (sentences, language) in enumerate(zip(block.sides, languages, strict=True))
    ]
    source, target = block.sides
    linked = source.is_word[block.links.source] & target.is_word[block.links.target]
    links = pl.DataFrame(
        {
            "word": source.tokens["word"].gather(block.links.source[linked]),
            "other": target.tokens["word"].gather(block.links.target[linked]),
            "count": np.rint(SURE_LINK * block.links.probability[linked]).astype(np.int64),
        }
    )
    parts.append(links.with_columns(part=LINKS))
    return add_counts(pl.concat(parts, how="diagonal"))


def add_counts(counts: pl.DataFrame) -> pl.DataFrame:
    return counts.group_by(KEY).sum()


def most_frequent(counts: pl.DataFrame, limit: int) -> pl.DataFrame:
    """Keep the `limit` most frequent rows of each part, in a fixed order."""
    ordered = counts.sort(-pl.col("count"), *KEY)
    return ordered.filter(pl.int_range(pl.len()).over("part") < limit)


def tells_case(sentences: Sentences, language: TermLanguage) -> np.ndarray:
    """Mark the tokens that have the case that they would have anywhere."""
    return sentences.in_prose & (language.capitalizes_nouns | ~sentences.in_heading)


def is_capitalized(sentences: Sentences) -> np.ndarray:
    return sentences.tokens["text"].str.contains(r"^\p{Lu}").to_numpy()


def _word_rows(sentences: Sentences, language: TermLanguage) -> pl.DataFrame:
    tags = np.where(sentences.tag == UNTAGGED, _guess_classes(sentences, language), sentences.tag)
    prose = tells_case(sentences, language)
    # The verb of `Wählen Sie` has a capital only since it opens the sentence.
    imperative = sentences.opens & sentences.after(sentences.among(("sie",)))
    imperative &= language.code == "de"
    tags[imperative] = VERB
    counts = {
        "count": np.ones(len(tags)),
        "tagged": sentences.tag != UNTAGGED,
        "prose": prose | imperative,
        "capital": prose & is_capitalized(sentences),
        "lowercase": ~is_capitalized(sentences),
        **{name: tags == number for number, name in enumerate(CLASSES)},
        **gender_votes(sentences, is_capitalized(sentences) & (language.code == "de")),
    }
    rows = sentences.tokens.select("word", other=pl.col("lemma").str.to_lowercase())
    rows = rows.with_columns(**{name: values.astype(np.int64) for name, values in counts.items()})
    return rows.filter(sentences.is_word)


def _guess_classes(sentences: Sentences, language: TermLanguage) -> np.ndarray:
    cues = (*language.articles, *language.noun_cues, *language.verb_cues)
    content = sentences.is_word & ~sentences.among((*language.stop_words(), *cues))
    if language.capitalizes_nouns:
        capital = is_capitalized(sentences)
        classes = np.select([capital, sentences.after(capital & content)], [NOUN, ADJECTIVE], VERB)
        return np.where(sentences.in_prose & (capital | content), classes, UNTAGGED)
    article = sentences.among(language.articles)
    first = sentences.before(article | sentences.among(language.noun_cues))
    second = sentences.before(first & content) & content
    last = ~sentences.after(content)
    like_verb = sentences.after(article) | sentences.before(sentences.among(language.verb_cues))
    name = tells_case(sentences, language) & is_capitalized(sentences)
    rules = [
        (first & sentences.before(article) & last, NOUN),
        (content & name & last, NOUN),
        (content & like_verb, VERB),
        (first & content, NOUN if language.head_first else np.where(last, NOUN, ADJECTIVE)),
        (second & last, ADJECTIVE if language.head_first else NOUN),
    ]
    return np.select([rule[0] for rule in rules], [rule[1] for rule in rules], UNTAGGED)
