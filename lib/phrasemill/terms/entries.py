"""Makes the glossary's entries.

Input: all occurrences of some source terms, each with its chosen translation. Output: a row for
each term and translation, in dictionary form, with its variants, evidence and rank.
"""

from collections import Counter
from collections.abc import Iterator
from itertools import groupby
from operator import attrgetter
from typing import NamedTuple

import polars as pl

from phrasemill.terms.forms import Forms, as_text, merged_by_case
from phrasemill.terms.sentences import ADJECTIVE, NOUN, VERB
from phrasemill.terms.spelling import Capital

_PAIR = ("source_key", "target_key")
_NESTED_VOTE = 0.2
"""An occurrence inside a longer phrase has this share of a vote on the term's translation."""
_OTHER_CLASS_VOTE = 0.4
_LABEL_VOTE = 3.0
_MIN_SHARE = 0.1
_MIN_PLURAL_SHARE = 0.5
_USUALLY_PLURAL = 3
"""A translation that an English singular has this often, and only in the plural, stays so."""


class _Pair(NamedTuple):
    source_key: int
    word_class: int
    target_class: int
    source_forms: list[str]
    target_forms: list[str]
    telling: list[bool]
    labels: list[str]


class _Entry(NamedTuple):
    source: str
    target: str
    is_name: bool
    as_headword: int
    """How often the source had its dictionary form."""
    as_label: bool
    """Whether that form once made up a whole segment."""
    is_oblique: bool
    source_variants: list[str]
    target_variants: list[str]


def _exact_sum(values: pl.Expr) -> pl.Expr:
    """Sum in fixed point, so that the order of the rows does not matter."""
    return (values * 4096).round().cast(pl.Int64).sum() / 4096


def _commonest(column: str) -> pl.Expr:
    return pl.col(column).mode().min()


def count_pairs(occurrences: pl.DataFrame) -> pl.DataFrame:
    """Aggregate the occurrences to the figures of each pair and of its source term."""
    terms = occurrences.group_by("source_key").agg(
        source_frequency=pl.len().cast(pl.Int64),
        free=_exact_sum(pl.col("free")),
        alone=pl.col("alone").sum(),
        weirdness=pl.col("weirdness").min(),
        words=pl.col("words").min(),
        **{name: pl.any(name) for name in ("is_trivial", "has_stop_word", "is_paraphrase")},
        participle_share=pl.mean("has_participle"),
        shape=_exact_sum(pl.col("shape")) / pl.len(),
        noun_share=(pl.col("word_class") == NOUN).mean(),
    )
    for side in ("before", "after"):
        extended = occurrences.filter(pl.col(side) != 0).group_by("source_key", side).len()
        commonest = extended.group_by("source_key").agg(pl.col("len").max().alias(side))
        terms = terms.join(commonest, on="source_key", how="left")
    terms = terms.with_columns(nested=pl.max_horizontal("before", "after", 0).cast(pl.Int64))
    vote = _NESTED_VOTE + (1 - _NESTED_VOTE) * pl.col("free")
    vote *= pl.when(pl.col("word_class") == VERB).then(_OTHER_CLASS_VOTE).otherwise(1)
    vote *= pl.when("alone").then(_LABEL_VOTE).otherwise(1)
    vote *= pl.when("inflected").then(_OTHER_CLASS_VOTE).otherwise(1)
    pairs = (
        occurrences.filter("paired")
        .sort(pl.col("posterior") < 0.7, pl.col("free") < 0.5, "misfit", "row", "place")
        .group_by(_PAIR)
        .agg(
            count=pl.len().cast(pl.Int64),
            votes=_exact_sum(pl.col("posterior") * vote),
            match=pl.col("score").max(),
            word_class=_commonest("word_class"),
            target_frequency=pl.col("target_frequency").first(),
            example_row=pl.col("row").first(),
            target_class=_commonest("target_class"),
            source_forms="source",
            target_forms="target",
            labels=pl.col("source").filter("alone"),
            # A modifier, and a part of a compound, do not show the number that a term has.
            telling=~(pl.col("modifies") | pl.col("in_compound")),
        )
    )
    pairs = pairs.join(terms.drop("before", "after"), on="source_key")
    return pairs.with_columns(source_count=pl.col("count").sum().over("source_key"))


def with_dictionary_forms(pairs: pl.DataFrame, forms: tuple[Forms, Forms]) -> pl.DataFrame:
    """Replace the forms of the occurrences by the dictionary forms and the variants."""
    pairs = pairs.sort("source_key", -pl.col("votes"), "target_key")
    rows = map(_Pair._make, pairs.select(_Pair._fields).iter_rows())
    terms = (list(term) for _, term in groupby(rows, attrgetter("source_key")))
    chosen = [row for term in terms for row in _term_forms(term, *forms)]
    columns = pl.DataFrame(chosen, _Entry.__annotations__, orient="row")
    pairs = pairs.drop("source_forms", "target_forms", "telling", "labels").hstack(columns)
    # Translations whose lemmas differed may have come to the same form.
    merged = {
        "count": pl.sum("count"),
        "as_headword": pl.sum("as_headword"),
        "as_label": pl.any("as_label"),
        "votes": _exact_sum(pl.col("votes")),
        "target_frequency": pl.sum("target_frequency"),
        "match": pl.max("match"),
        **{name: _concatenated(name) for name in ("source_variants", "target_variants")},
    }
    groups = pairs.group_by("source_key", same=pl.col("target").str.to_lowercase())
    return groups.agg(pl.exclude(*merged, "same").first(), **merged).drop("same")


def _concatenated(column: str) -> pl.Expr:
    return pl.col(column).explode().drop_nulls().unique(maintain_order=True)


def _term_forms(pairs: list[_Pair], source: Forms, target: Forms) -> Iterator[_Entry]:
    best = pairs[0]
    attested = merged_by_case(Counter(form for pair in pairs for form in pair.source_forms))
    found = source.least_inflected(attested, best.word_class)
    translation = target.least_inflected(Counter(best.target_forms), best.target_class)
    capitals = source.has_name_capitals(found), target.has_name_capitals(translation)
    is_name = (best.word_class == NOUN or found.isupper()) and _is_name(
        (found, translation), capitals, len(best.source_forms), (source, target)
    )
    headword, plural = _headword(best, attested, is_name, source, target)
    shown = headword if is_name else source.without_capitals(headword, capitals[1] is False)
    for pair in pairs:
        form = _translation(pair, headword, plural, source, target)
        oblique = " " in form and target.is_oblique(form, NOUN)
        if not (
            is_name or (source.has_proper_name(shown) and not target.language.capitalizes_nouns)
        ):
            form = target.without_capitals(form, capitals[0] is False)
        term, form = as_text(shown), as_text(form)
        yield _Entry(
            term,
            form,
            is_name,
            sum(each.lower() == headword.lower() for each in pair.source_forms),
            any(each.lower() == headword.lower() for each in pair.labels),
            oblique,
            _variants(pair.source_forms, term),
            _variants(pair.target_forms, form),
        )


def _is_name(
    texts: tuple[str, str],
    capitals: tuple[bool | None, bool | None],
    count: int,
    sides: tuple[Forms, Forms],
) -> bool:
    """Tell a name or an acronym by its capitals on both sides, as far as they tell anything."""
    if False in capitals:
        return False
    levels = [forms.capital(text) for forms, text in zip(sides, texts, strict=True)]
    if texts[0] == texts[1]:
        return Capital.NONE not in levels and (True in capitals or Capital.USUAL not in levels)
    if any(has and level == Capital.NAME for has, level in zip(capitals, levels, strict=True)):
        return True
    # Common words make a name only as a phrase that recurs with capitals in both languages.
    return " " in texts[0] and count > 1 and None not in capitals


def _translation(pair: _Pair, headword: str, plural: bool, source: Forms, target: Forms) -> str:
    """Return the target's dictionary form, in the number of the headword."""
    word_class, attested = pair.target_class, Counter(pair.target_forms)
    participle = headword.lower().endswith(source.language.verb_endings[:1])
    if word_class == VERB and participle:
        word_class = ADJECTIVE
    elif pair.word_class == VERB and not participle and all(map(target.can_be_verb, attested)):
        word_class = VERB
    form = target.least_inflected(attested, word_class, _MIN_SHARE)
    uses = zip(pair.target_forms, pair.source_forms, pair.telling, strict=True)
    own = Counter(form for form, of, tells in uses if tells and of.lower() == headword.lower())
    if plural and own and target.language.plural_endings:
        return target.in_nominative(target.least_inflected(own, word_class, _MIN_PLURAL_SHARE))
    # Only a plural translates `interest` or `equipment`, say, though the source is singular.
    if word_class == NOUN and own and all(map(target.is_plural, (form, *own))):
        often = own.total() >= _USUALLY_PLURAL and source.language.code == "en"
        if often or target.prefers_plural(form):
            return target.in_nominative(form)
    return target.uninflected(form, word_class) or target.least_inflected(attested, word_class)


def _headword(
    best: _Pair, attested: dict[str, int], is_name: bool, source: Forms, target: Forms
) -> tuple[str, bool]:
    """Return the source term's dictionary form, and whether that is a plural."""
    form = source.least_inflected(attested, best.word_class)
    has_plurals = best.word_class == NOUN and bool(target.language.plural_endings)
    if best.word_class == NOUN and source.is_plural(form):
        translation = target.least_inflected(Counter(best.target_forms), best.target_class)
        # Both sides stay in the plural if either cannot be put into the singular.
        possible = source.uninflected(form, NOUN) and target.uninflected(translation, NOUN)
        if is_name or (has_plurals and source.prefers_plural(form)) or not possible:
            return source.in_nominative(form), True
    form = source.uninflected(form, best.word_class) or form
    # `billing terms` stays plural if that is a usual form, and `Zahlungsbedingungen` must.
    usual = max(attested, key=lambda each: (attested[each] * (1 + source.is_plural(each)), each))
    is_usually_plural = has_plurals and source.is_plural(usual)
    if is_usually_plural and target.is_plural(_translation(best, form, False, source, target)):
        return source.in_nominative(usual), True
    return form, False


def _variants(forms: list[str], headword: str) -> list[str]:
    """List the forms that differ from the headword by more than case, the commonest first."""
    counts = Counter(map(as_text, forms))
    distinct = {headword.lower(): headword}
    for form in sorted(counts, key=lambda form: (-counts[form], form.swapcase())):
        distinct.setdefault(form.lower(), form)
    return list(distinct.values())[1:]
