"""Turns the word counts into a vocabulary for each side, and a lexicon between them.

Input: the counts of `counting`, summed over the corpus. Output: for each word its lemma, usual
case, likely classes and general frequency; for each pair of lemmas how well they translate.
"""

from typing import NamedTuple

import numpy as np
import polars as pl
from scipy import sparse

from phrasemill.kernels.hashing import hash_strings
from phrasemill.terms import slavic
from phrasemill.terms.counting import LINKS, SURE_LINK, Languages
from phrasemill.terms.german import GENDERS
from phrasemill.terms.language import TermLanguage
from phrasemill.terms.lexicon import Lexicon, build_lexicon
from phrasemill.terms.sentences import ADJECTIVE, CLASSES, FUNCTION, NOUN, UNTAGGED, VERB
from phrasemill.terms.spelling import Spelling, WordCounts, spell
from phrasemill.terms.splitting import split_compound
from phrasemill.text import tokens

_PRIOR = np.array([0.3, 0.1, 0.1, 0.0])
"""The votes for the classes of a word about which nothing is known."""
_PROJECTED_VOTE = 0.5
"""The weight of a link to a word of the other side, against one tag of the word itself."""
_ALWAYS_FUNCTION = 1.5e-3
"""A word that makes up this share of general text is a function word."""
_MAX_WEIRDNESS = 5.0
UNKNOWN_FREQUENCY = 2e-8
_MEASURE = r"^\d[\dx]*\p{Ll}{1,3}$|^\p{Ll}{1,2}[²³23]$"
PARTS = ("modifier", "head")


class Vocabulary(NamedTuple):
    language: TermLanguage
    words: pl.DataFrame
    """
    word        as in `Sentences`
    written     the word in its usual case
    capitals    what that case says, as a `Capital`
    lemma       its dictionary form
    stem        the lemma in lower case and without hyphens; a participle may be its own
    key         a hash of the stem, and `verb_key` of the lemma
    entry       the number of the stem, by which the lexicon knows it
    count       how often it occurs, and `stem_count` how often all its forms do
    modifier    its first part, if it is a compound, and `head` its last; each has an `_entry`
    is_trivial  whether it is a month, a day, a numeral or a measure such as `10mm`
    stop        whether it is on a stop list
    weirdness   the log of how much commoner its forms are here than in general text
    gender      of a German noun, its place in GENDERS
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
    weights = links["count"].to_numpy() / SURE_LINK
    linked = sparse.csr_array((weights, cells), (len(words[0]), len(words[1])))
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
    rows, known = words.select(WordCounts._fields).iter_rows(), set(words["word"])
    spellings = [spell(WordCounts(*row), language, known) for row in rows]
    words = words.hstack(pl.DataFrame(spellings, Spelling.__annotations__, orient="row"))
    general, lower = language.frequencies(), words["word"].str.to_lowercase()

    parts = [split_compound(lemma, language, general) or (None, None) for lemma in words["lemma"]]
    words = words.hstack(pl.DataFrame(parts, dict.fromkeys(PARTS, pl.String), orient="row"))

    def frequencies(texts: pl.Series) -> pl.Series:
        shares = (max(language.frequency(text), UNKNOWN_FREQUENCY) for text in texts)
        return pl.Series(shares if general else [None] * len(texts), dtype=pl.Float64)

    cues = (*language.articles, *language.noun_cues, *language.verb_cues, *language.connectors)
    words = words.with_columns(
        key=hash_stems(words["stem"]),
        verb_key=hash_stems(words["lemma"]),
        entry=pl.col("stem").rank("dense").cast(pl.Int32) - 1,
        is_trivial=lower.is_in(list(language.trivial_words()))
        | words["word"].str.contains(_MEASURE),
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
    words = words.with_columns(stem_count=pl.col("count").sum().over("stem"))
    share = pl.col("stem_count") / pl.col("count").sum()
    weirdness = (share / pl.col("frequency")).log().clip(0, _MAX_WEIRDNESS)
    words = words.with_columns(weirdness=weirdness.fill_null(_MAX_WEIRDNESS / 2))
    # In a script without case, one character may be a whole word.
    letter = pl.col("word").str.contains(r"^[\p{Ll}\p{Lu}\p{Hiragana}][.']?$")
    listed = pl.col("listed") | letter | (common & (pl.col("stop") | (not language.stop_words())))
    words = words.with_columns(listed=listed, stop=pl.col("stop") | listed)
    return _with_dictionary_votes(words, language)


def _with_dictionary_votes(words: pl.DataFrame, language: TermLanguage) -> pl.DataFrame:
    """Where the dictionary tells the class of a word that no parser tagged, let it vote."""
    rows = words.select("written", "lemma").iter_rows()
    classes = [_listed_class(word, lemma, language) for word, lemma in rows]
    told = pl.lit(pl.Series(classes, dtype=pl.Int8))
    open_ = (pl.col("tagged") == 0) & ~pl.col("stop")
    if language.code == "en":  # it may be a verb too, but is no adjective
        moved = pl.col("adjective") * (open_ & (told == NOUN))
        return words.with_columns(pl.col("noun") + moved, pl.col("adjective") - moved)
    return words.with_columns(
        pl.col(name) + pl.col("count") * (open_ & (told == number))
        for number, name in enumerate(CLASSES)
    )


def _listed_class(word: str, lemma: str, language: TermLanguage) -> int:
    if language.code == "en":
        if language.listed_lemma(lemma + "s") == lemma:
            countable = language.frequency(lemma + "s") > language.frequency(lemma) / 50
            return NOUN if countable else UNTAGGED
        known = language.listed_lemma(word.lower().rpartition("-")[2])
        return UNTAGGED if known or word.endswith(language.adjective_endings) else NOUN
    if language.capitalizes_nouns:
        return NOUN if word[0].isupper() else UNTAGGED
    if language.code in slavic.GRAMMARS and language.listed_lemma(word):
        if lemma.endswith(language.infinitive_endings):
            return VERB
        return ADJECTIVE if slavic.is_adjective(lemma, language) else NOUN
    return UNTAGGED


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
    columns = ["word", *Spelling._fields, "key", "verb_key", "entry", "count", "stem_count"]
    kept = words.select(*columns, *PARTS, "is_trivial", "stop", "weirdness", "gender")
    stems = kept.select("stem", "entry").unique()
    for part in PARTS:
        entry = pl.col(part).str.to_lowercase().replace_strict(*stems, default=-1)
        kept = kept.with_columns(entry.alias(f"{part}_entry"))
    return kept.with_columns(**dict(zip(CLASSES, classes.T, strict=True)))
