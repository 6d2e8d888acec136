"""Turns the word counts into a vocabulary for each side, and a lexicon between them.

Input: the counts of `counting`, summed over the corpus. Output: for each word its lemma, usual
case, likely classes and general frequency; for each pair of lemmas how well they translate.
"""

from typing import NamedTuple

import numpy as np
import polars as pl
from scipy import sparse

from phrasemill.kernels.hashing import hash_strings
from phrasemill.terms.counting import LINKS, Languages
from phrasemill.terms.german import GENDERS
from phrasemill.terms.language import TermLanguage
from phrasemill.terms.lexicon import Lexicon, build_lexicon
from phrasemill.terms.sentences import CLASSES, FUNCTION, NOUN
from phrasemill.terms.splitting import split_compound
from phrasemill.text import tokens

_PRIOR = np.array([0.3, 0.1, 0.1, 0.0])
"""The votes for the classes of a word about which nothing is known."""
_PROJECTED_VOTE = 0.5
"""The weight of a link to a word of the other side, against one tag of the word itself."""
_ALWAYS_FUNCTION = 1.5e-3
"""A word that makes up this share of general text is a function word."""
_MAX_WEIRDNESS = 7.0
UNKNOWN_FREQUENCY = 2e-8
PARTS = ("modifier", "head")


class Vocabulary(NamedTuple):
    language: TermLanguage
    words: pl.DataFrame
    """
    word        as in `Sentences`
    written     the word in its usual case
    lemma       its dictionary form
    stem        the lemma in lower case and without hyphens; a participle may be its own
    key         a hash of the stem, and `verb_key` of the lemma
    entry       the number of the stem, by which the lexicon knows it
    is_name     whether it keeps a capital that the language does not ask for
    frequency   the share of its forms in general text; null if that is unknown for the language
    and for each of CLASSES, the probability that the word is of it
    """
    size: int
    """The number of word tokens in the corpus."""


class TermModel(NamedTuple):
    vocabularies: tuple[Vocabulary, Vocabulary]
    lexicon: Lexicon


def build_model(counts: pl.DataFrame, languages: Languages) -> TermModel:
    words = [_words(counts.filter(part=side), languages[side]) for side in (0, 1)]
    links = counts.filter(part=LINKS).select("word", "other", "count")
    for column, side in zip(("word", "other"), words, strict=True):
        numbers = side.select(pl.col("word").alias(column)).with_row_index(f"{column}_number")
        links = links.join(numbers, on=column)
    cells = links["word_number"].to_numpy(), links["other_number"].to_numpy()
    linked = sparse.csr_array((links["count"].to_numpy(), cells), (len(words[0]), len(words[1])))
    linked.sort_indices()
    source, target = (
        Vocabulary(
            languages[side],
            _with_classes(words[side], words[1 - side], matrix, languages[side]),
            int(words[side]["count"].sum()),
        )
        for side, matrix in enumerate((linked, linked.T))
    )
    return TermModel((source, target), build_lexicon(source.words, target.words, linked))


def _words(counts: pl.DataFrame, language: TermLanguage) -> pl.DataFrame:
    parsed = pl.col("other").sort_by(-pl.col("count"), "other").drop_nulls().first()
    words = counts.drop("part").group_by("word").agg(pl.exclude("other").sum(), parsed).sort("word")
    rows = words.select("word", "other", "count", "prose", "capital", "lowercase").iter_rows()
    forms = [_forms(language, *row) for row in rows]
    schema = dict.fromkeys(("written", "lemma", "stem"), pl.String)
    words = words.hstack(pl.DataFrame(forms, schema, orient="row"))
    general, lower = language.frequencies(), words["word"].str.to_lowercase()

    parts = [split_compound(lemma, language, general) or (None, None) for lemma in words["lemma"]]
    words = words.hstack(pl.DataFrame(parts, dict.fromkeys(PARTS, pl.String), orient="row"))

    def frequencies(texts: pl.Series) -> pl.Series:
        shares = (general.get(text.casefold(), UNKNOWN_FREQUENCY) for text in texts)
        return pl.Series(shares if general else [None] * len(texts), dtype=pl.Float64)

    cues = (*language.articles, *language.noun_cues, *language.verb_cues, *language.connectors)
    words = words.with_columns(
        key=hash_stems(words["stem"]),
        verb_key=hash_stems(words["lemma"]),
        entry=pl.col("stem").rank("dense").cast(pl.Int32) - 1,
        is_date=lower.is_in(list(language.calendar_words())),
        gender=pl.when(
            (pl.sum_horizontal(GENDERS) > 0) & (pl.col("written") == pl.col("lemma"))
        ).then(pl.concat_list(GENDERS).list.arg_max()),
        own_frequency=frequencies(words["word"]),
        frequency=pl.max_horizontal(frequencies(words["word"]), frequencies(words["lemma"])),
        listed=pl.col("word").is_in([*cues, *language.function_words]),
        stop=pl.col("word").is_in([*language.stop_words(), *cues, *language.function_words]),
    )
    if general:
        common = pl.col("own_frequency") > _ALWAYS_FUNCTION
    else:
        common = (pl.col("count") > 4 * _ALWAYS_FUNCTION * pl.col("count").sum()) & (
            (pl.col("word").str.len_chars() <= 3) & (pl.col("count") >= 10)
        )
    share = pl.col("count").sum().over("stem") / pl.col("count").sum()
    weirdness = (share / pl.col("frequency")).log().clip(0, _MAX_WEIRDNESS)
    words = words.with_columns(weirdness=weirdness.fill_null(_MAX_WEIRDNESS / 2))
    # In a script without case, one character may be a whole word.
    letter = pl.col("word").str.contains(r"^[\p{Ll}\p{Lu}\p{Hiragana}][.']?$")
    listed = pl.col("listed") | letter | (common & (pl.col("stop") | (not language.stop_words())))
    return words.with_columns(listed=listed, stop=pl.col("stop") | listed)


def _forms(
    language: TermLanguage,
    word: str,
    parsed_lemma: str | None,
    count: int,
    prose: int,
    capital: int,
    lowercase: int,
) -> tuple[str, str, str]:
    """Return the word in its usual case, its lemma and its stem."""
    if not word.islower() and word != word.lower():
        plural = word[-1] == "s" and word[-2].isupper()
        lemma = word[:-1] if plural else word
        if "-" in word and word.rpartition("-")[2][1:].islower():
            lemma = language.lemma(word) or word
        return word, lemma, _stem(lemma)
    title = "-".join(part[:1].upper() + part[1:] for part in word.split("-"))
    title = title if language.capitalizes_nouns else word[0].upper() + word[1:]
    if language.capitalizes_nouns:
        known = language.lemma(title)
        capitalized = 2 * capital >= prose if prose else not (known and known[0].islower())
        capitalized &= capital > 2 or not language.is_common_word(word)
    elif prose:
        capitalized = capital > 4 * lowercase + 2 * language.is_common_word(word)
    else:
        known = language.listed_lemma(title)
        capitalized = not lowercase and bool(known and known[0].isupper())
    written = title if capitalized else word
    lemma = language.lemma(written) or parsed_lemma or written
    if word.endswith(tuple(f"{ending}s" for ending in language.verb_endings)) and lemma != written:
        lemma = written[:-1]  # `savings` is no form of `save`
    if lemma.lower() == word or (capitalized and not language.capitalizes_nouns and prose):
        lemma = written
    elif lemma[0].lower() == word[0]:
        lemma = written[0] + lemma[1:]
    return written, lemma, _stem(word if word.endswith(language.verb_endings) else lemma)


def _stem(lemma: str) -> str:
    return lemma.lower().replace("-", "")


def hash_stems(lemmas: pl.Series) -> np.ndarray:
    stems = lemmas.str.to_lowercase().str.replace_all("-", "")
    return hash_strings(tokens.from_strings(stems.to_arrow()))


def _with_classes(
    words: pl.DataFrame, others: pl.DataFrame, linked: sparse.csr_array, language: TermLanguage
) -> pl.DataFrame:
    """Replace the votes for each class by probabilities. The linked words have a vote too."""
    own, theirs = (side.select(CLASSES).to_numpy().astype(float) for side in (words, others))
    theirs[others["stop"].to_numpy()] = 0
    theirs[:, FUNCTION] = 0
    theirs /= theirs.sum(axis=1, keepdims=True) + 0.5
    votes = own + _PROJECTED_VOTE * (linked @ theirs) + _PRIOR
    classes = votes / votes.sum(axis=1, keepdims=True)
    # Stop lists hold `amount` and `Jahr`. Such a word is a content word where it is used as one.
    count, tagged = words["count"].to_numpy(), words["tagged"].to_numpy()
    as_content = (linked @ ~others["stop"].to_numpy()) / count
    is_noun = (own[:, NOUN] > 0.4 * count) & (classes[:, NOUN] > 0.5)
    content = is_noun | ((as_content > 0.5) & (own[:, NOUN] + tagged > 0))
    function = words["listed"].to_numpy() | (words["stop"].to_numpy() & ~content)
    if language.adverb_ending:
        adverb = words["word"].str.ends_with(language.adverb_ending[0]).to_numpy()
        function |= adverb & (tagged == 0) & (classes[:, NOUN] < 0.7)
    classes[function] = np.arange(len(CLASSES)) == FUNCTION
    columns = ["word", "written", "lemma", "stem", "key", "verb_key", "entry", "count"]
    kept = words.select(*columns, *PARTS, "is_date", "weirdness", "gender")
    stems = kept.select("stem", "entry").unique()
    for part in PARTS:
        entry = pl.col(part).str.to_lowercase().replace_strict(*stems, default=-1)
        kept = kept.with_columns(entry.alias(f"{part}_entry"))
    return kept.with_columns(**dict(zip(CLASSES, classes.T, strict=True)))
