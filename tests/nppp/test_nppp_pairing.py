from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from nppp.notation import extracted, outcome, tree
from phrasemill.nppp.breaking import break_up
from phrasemill.nppp.cleaning import Cleaning
from phrasemill.nppp.language import load_language_rules
from phrasemill.nppp.rows import pair_rows, unpaired_rows
from phrasemill.nppp.terms import term_rows

SIDES = ("source", "target")
PRESIDENT = tree("der/DET/2/det Präsident/NOUN/3/nsubj spricht/VERB/0/root")
SPEAKS = tree("the/DET/2/det President/NOUN/3/nsubj speaks/VERB/0/root")
# Two parsers disagree on the attachment of the last phrase.
NESTED = tree(
    "liest/VERB/0/root Berichte/NOUN/1/obj des/DET/4/det Rates/NOUN/2/nmod in/ADP/6/case "
    "Bonn/PROPN/4/nmod"
)
FLAT = tree(
    "reads/VERB/0/root reports/NOUN/1/obj of/ADP/4/case Council/NOUN/2/nmod in/ADP/6/case "
    "Bonn/PROPN/1/obl"
)
ONE_TO_ONE = "0-0 1-1 2-2 3-3 4-4 5-5"


def test_a_pair_has_its_positions_and_inner_links():
    late = tree("now/ADV/2/advmod speaks/VERB/0/root the/DET/4/det President/NOUN/2/nsubj")
    extraction = extracted((None, SPEAKS, "0-0"), (PRESIDENT, late, "0-2 1-3 2-1"))
    assert pair_rows(extraction).to_pylist() == [
        {"id": 1, "source": "der Präsident", "target": "the President", "links": [0, 0, 1, 1]}
        | {"source_start": 0, "source_end": 2, "target_start": 2, "target_end": 4}
    ]


def test_a_phrase_translated_by_a_pronoun_is_unaligned():
    extraction = extracted((PRESIDENT, tree("he/PRON/2/nsubj speaks/VERB/0/root"), "0-0 1-0 2-1"))
    assert unpaired_rows(extraction).to_pylist() == [
        {"id": 0, "side": "source", "start": 0, "end": 2, "phrase": "der Präsident"}
        | {"class": "unaligned", "linked": "he"}
    ]


@pytest.mark.parametrize("stray", ["1-2", "2-1"])
def test_an_outside_link_of_either_phrase_marks_both(stray):
    assert outcome(PRESIDENT, SPEAKS, f"0-0 1-1 {stray}") == (
        [],
        {"der Präsident": "with_outside", "the President": "with_outside"},
    )


def test_a_break_on_one_side_forces_one_on_the_other():
    pairs, unpaired = outcome(NESTED, FLAT, ONE_TO_ONE, break_up=False)
    assert (pairs, set(unpaired.values()), len(unpaired)) == ([], {"multiple"}, 3)
    assert outcome(NESTED, FLAT, ONE_TO_ONE) == (
        [("Berichte", "reports"), ("des Rates", "of Council"), ("in Bonn", "in Bonn")],
        {},
    )


def test_a_phrase_that_is_aligned_as_a_whole_is_not_broken_up():
    pairs, _ = outcome(NESTED, NESTED, ONE_TO_ONE, languages=("de", "de"))
    assert pairs == [("Berichte des Rates in Bonn",) * 2]


def test_an_unlinked_base_phrase_is_cut_off_unless_a_long_partner_needs_it():
    ministry = tree("Ministry/NOUN/0/root of/ADP/3/case Defence/NOUN/1/nmod")
    assert outcome(tree("Abwehr/NOUN/0/root"), ministry, "0-2") == (
        [("Abwehr", "of Defence")],
        {"Ministry": "unaligned"},
    )
    assert outcome(tree("Verteidigungsministerium/NOUN/0/root"), ministry, "0-2") == (
        [("Verteidigungsministerium", "Ministry of Defence")],
        {},
    )


def test_neighbours_are_joined_to_match_a_base_phrase():
    apart = tree("nützt/VERB/0/root Politik/NOUN/1/nsubj der/DET/4/det EU/PROPN/1/iobj")
    compound = tree("EU/PROPN/2/compound policy/NOUN/3/nsubj helps/VERB/0/root")
    assert outcome(apart, compound, "0-2 1-1 3-0") == ([("Politik der EU", "EU policy")], {})


def test_what_cannot_be_broken_up_stays_among_the_unpaired():
    apart = tree("Politik/NOUN/2/nsubj nützt/VERB/0/root EU/PROPN/2/iobj")
    compound = tree("EU/PROPN/2/compound policy/NOUN/3/nsubj helps/VERB/0/root")
    assert outcome(apart, compound, "0-1 1-2 2-0") == (
        [],
        {"Politik": "multiple", "EU": "multiple", "EU policy": "multiple"},
    )


def test_links_of_punctuation_are_ignored():
    ended = tree("the/DET/2/det President/NOUN/3/nsubj speaks/VERB/0/root ./PUNCT/3/punct")
    assert outcome(PRESIDENT, ended, "1-1 1-3", strip_punctuation=False)[0] == []
    assert outcome(PRESIDENT, ended, "1-1 1-3")[0] == [("der Präsident", "the President")]


def test_a_side_without_a_parser_gets_its_phrases_by_projection():
    assert outcome(PRESIDENT, "so the new President speaks", "0-1 1-3 2-4")[0] == [
        ("der Präsident", "the new President")
    ]
    assert outcome("reports reads Bonn", FLAT, "0-1 1-0 2-3")[0] == [
        ("reports", "reports"),
        ("Bonn", "of Council"),
    ]


@st.composite
def trees(draw):
    size = draw(st.integers(1, 12))
    order = draw(st.permutations(range(size)))
    tags = st.sampled_from(["NOUN"] * 4 + ["VERB", "ADP", "ADV", "DET", "ADJ", "PUNCT", "CCONJ"])
    labels = st.sampled_from(["nmod"] * 3 + ["case", "det", "conj", "advmod", "nsubj", "compound"])
    words = [""] * size
    for rank, word in enumerate(order):
        near = sorted(order[:rank], key=lambda other: abs(other - word))[:2]
        head, tag = draw(st.sampled_from(near)) + 1 if rank else 0, draw(tags)
        text = draw(st.sampled_from(",()")) if tag == "PUNCT" else f"{tag}{word}"
        words[word] = f"{text}/{tag}/{head}/{draw(labels) if rank else 'root'}"
    return tree(" ".join(words))


@st.composite
def linked_trees(draw):
    source, target = draw(trees()), draw(trees())
    link = st.tuples(st.integers(0, len(source) - 1), st.integers(0, len(target) - 1))
    return source, target, " ".join(f"{i}-{j}" for i, j in sorted(draw(st.sets(link, max_size=8))))


@given(st.lists(linked_trees(), min_size=1, max_size=4), st.tuples(*[st.booleans()] * 6))
def test_phrases_meet_the_definition_whatever_else_is_in_the_batch(pairs, switches):
    options = Cleaning(*switches)._replace(verbal_adjectives=False)._asdict()
    options["languages"] = ("und", "und")
    together = extracted(*pairs, **options)
    aligned, unpaired = pair_rows(together).to_pylist(), unpaired_rows(together).to_pylist()
    for number, (*parsed, text) in enumerate(pairs):
        own = [row for row in aligned if row["id"] == number]
        alone = pair_rows(extracted((*parsed, text), **options)).to_pylist()
        assert own == [row | {"id": number} for row in alone]
        links = [tuple(map(int, link.split("-"))) for link in text.split()]
        if options["strip_punctuation"]:
            links = [
                (i, j) for i, j in links if "PUNCT" not in (parsed[0].pos[i], parsed[1].pos[j])
            ]
        for row in own:
            left, right = (range(row[f"{side}_start"], row[f"{side}_end"]) for side in SIDES)
            assert all((i in left) == (j in right) for i, j in links)
            assert any(i in left for i, _ in links)
        for side, each in zip(SIDES, parsed, strict=True):
            spans = [(row[f"{side}_start"], row[f"{side}_end"]) for row in own]
            spans += [
                (r["start"], r["end"]) for r in unpaired if (r["id"], r["side"]) == (number, side)
            ]
            assert all(a[1] <= b[0] for a, b in pairwise(sorted(spans)))
            verbs = {
                word
                for word, tag in enumerate(each.pos)
                if tag == "VERB" and not (options["repair_parses"] and each.labels[word] == "case")
            }
            covered = {word for start, end in spans for word in range(start, end)}
            assert all("NOUN" in each.pos[start:end] for start, end in spans)
            assert {word for word, tag in enumerate(each.pos) if tag == "NOUN"} <= covered
            assert not verbs & covered


@given(linked_trees())
@settings(max_examples=25)
def test_breaking_up_ends_only_when_nothing_changes(pair):
    extraction = extracted(pair)
    for before, after in zip(
        extraction.forests, break_up(extraction.forests, extraction.links), strict=True
    ):
        assert np.array_equal(before.parent, after.parent)


def terms(*pair, max_length=5, **switches):
    languages = load_language_rules("de"), load_language_rules("en")
    rows = term_rows(extracted(pair, **switches), languages, max_length).to_pylist()
    return sorted((row["source"], row["target"]) for row in rows)


GERMAN = tree(
    "für/ADP/4/case den/DET/4/det neuen/ADJ/4/amod Umweltschutz/NOUN/0/root in/ADP/6/case "
    "Europa/PROPN/4/nmod"
)
ENGLISH = tree(
    "for/ADP/4/case the/DET/4/det new/ADJ/4/amod protection/NOUN/0/root of/ADP/6/case "
    "nature/NOUN/4/nmod in/ADP/8/case Europe/PROPN/4/nmod"
)


def test_terms_are_the_pair_and_its_base_phrases_without_articles_and_prepositions():
    links = "0-0 1-1 2-2 3-3 3-5 4-6 5-7"
    short = [("Europa", "Europe"), ("neuen Umweltschutz", "new protection of nature")]
    whole = ("neuen Umweltschutz in Europa", "new protection of nature in Europe")
    assert terms(GERMAN, ENGLISH, links) == short
    assert terms(GERMAN, ENGLISH, links, max_length=6) == [*short, whole]
    assert terms(" ".join(GERMAN.tokens), ENGLISH, links, max_length=6) == [short[0], whole]


@pytest.mark.parametrize("text", ["$/SYM/2/dep count/NOUN/0/root", "b>/X/2/dep i>/NOUN/0/root"])
def test_placeholders_and_tags_are_no_terms(text):
    assert len(pair_rows(extracted((tree(text), tree(text), "0-0 1-1")))) == 1
    assert terms(tree(text), tree(text), "0-0 1-1") == []


def test_a_pair_without_content_words_does_not_affect_other_terms():
    extraction = extracted(
        (tree("Tee/NOUN/0/root"), "tea", "0-0"), (tree("%/NOUN/0/root"), "%", "0-0")
    )
    rows = term_rows(extraction, [load_language_rules("de")] * 2, 5).to_pylist()
    assert [(row["source"], row["target"]) for row in rows] == [("Tee", "tea")]


def test_a_compound_is_not_matched_with_half_of_its_translation():
    assert terms(GERMAN, ENGLISH, "0-0 1-1 3-5 4-6 5-7", max_length=9, break_up=False) == []


@pytest.mark.parametrize("target", [SPEAKS, "the President speaks"])
@pytest.mark.parametrize("source", [None, tree("spricht/VERB/0/root")])
def test_a_block_without_trees_or_pairs_gives_no_rows(source, target):
    extraction = extracted((source, target, "0-2"))
    assert (
        len(pair_rows(extraction))
        == len(term_rows(extraction, [load_language_rules("de")] * 2, 5))
        == 0
    )
    assert "source" not in unpaired_rows(extraction)["side"].to_pylist()
