from collections import Counter
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pyarrow as pa
import pytest
from hypothesis import given
from hypothesis import strategies as st

from phrasemill.errors import UserError
from phrasemill.formats.web1t import read_counts
from phrasemill.kernels import ragged
from phrasemill.lm.seen_ngrams import build_index, open_index
from phrasemill.rerank.features.consensus import expected_matches
from phrasemill.rerank.features.ngrams import ngram_values
from phrasemill.rerank.features.starts import starts_scorer
from phrasemill.rerank.features.syntax import syntax_scorer
from phrasemill.rerank.lists import CandidateList
from phrasemill.syntax.parsers import load_parser
from phrasemill.syntax.schemes import scheme_named
from phrasemill.syntax.tree import Tree


def index(counts, folder):
    columns = {"order": [len(text.split()) for text in counts], "ngram": list(counts)}
    batch = pa.record_batch({**columns, "count": list(counts.values())})
    build_index([batch], len(counts), Path(folder))
    return open_index(Path(folder), lowercase=True)


def ngrams(words, order):
    return [" ".join(words[at : at + order]) for at in range(len(words) - order + 1)]


WORDS = st.lists(st.sampled_from(["a", "bä", "語"]), max_size=10)


@given(st.lists(WORDS, max_size=12), st.lists(WORDS, min_size=1, max_size=5))
def test_the_index_agrees_with_a_dictionary(corpus, queries):
    corpus = [["z"] * 7, *corpus * 3]
    counts = Counter(text for words in corpus for n in range(1, 8) for text in ngrams(words, n))
    with TemporaryDirectory() as folder:
        occurrences = index(counts, folder).match_ngrams(
            [" ".join(words).upper() for words in queries]
        )
    for words, by_order, whole in zip(queries, *occurrences, strict=True):
        for order in range(1, 8):
            classes = Counter(
                (counts[text] > 0) + (counts[text] >= 10) for text in ngrams(words, order)
            )
            assert by_order[order - 1].tolist() == [classes[0], classes[1], classes[2]]
        assert whole == (bool(words) and all(map(counts.get, ngrams(words, min(len(words), 7)))))


def test_positive_and_negative_ngram_features(tmp_path):
    seen = index({"a small": 10, "small house": 9, "a small house": 1, "<s> a": 99}, tmp_path)
    values = ngram_values(seen.match_ngrams(["a small house", "a small", "small a", "<s> a"]))
    assert values["PhraseSeen0"].ravel().tolist() == [1, 1, 0, 0]
    # Bigrams and trigrams pass, then bigrams and trigrams fail; longer ones were not counted.
    columns = [0, 1, 6, 7]
    failing = [[0, 0, 1, 0]] * 2
    assert values["NgramsSeen0"][:, columns].tolist() == [[1, 1, 0, 0], [1, 0, 0, 0], *failing]
    assert values["NgramsFrequent0"][:, columns].tolist() == [[0, 0, 1, 1], [1, 0, 0, 0], *failing]


def test_a_bad_line_of_counts_is_named(tmp_path):
    (tmp_path / "2gm").write_text("a house\t40\n\na home 12\n")
    with pytest.raises(UserError, match="line 3: 'a home 12' is not an n-gram count"):
        list(read_counts(str(tmp_path / "2gm")))


UNIVERSAL = {"DT": "DET", "ART": "DET", "JJ": "ADJ", "IN": "ADP", "APPR": "ADP", "POS": "PART"}


def tree(text, scheme):
    """Parse words written as token/tag/head/label, with any morphology after another slash."""
    fields = [[*word.split("/"), ""][:5] for word in text.split()]
    tokens, tags, heads, labels, features = map(list, zip(*fields, strict=True))
    pos = [(UNIVERSAL | {"VBZ": "VERB", "CD": "NUM"}).get(tag, "NOUN") for tag in tags]
    lemmas, heads = [""] * len(tokens), list(map(int, heads))
    return Tree(tokens, tags, pos, lemmas, features, heads, labels, scheme_named(scheme))


def violations(source, target, links="", parse=None, start=0):
    pairs = [tuple(map(int, link.split("-"))) for link in links.split()]
    if not parse:
        parsed = tree(target, "clearnlp")
        target, parse = " ".join(parsed.tokens), lambda sentences: [parsed]
    rows = ragged.from_rows([pairs], np.zeros((0, 2), np.int32))
    words = source.tokens[start:] if source else []
    nbest = CandidateList(words, [target], np.zeros(1), {}, rows, source, start, is_phrase=True)
    values = syntax_scorer(parse, ["de", "en"])([nbest])
    names = ("number", "dropped", "added", "agreement")
    counts = np.hstack(list(values.values()))[0]
    return {name: count for name, count in zip(names, counts, strict=True) if count}


@pytest.mark.parametrize(
    ("target", "flagged"),
    [
        ("this/DT/3/det nice/JJ/3/amod green/JJ/3/amod flowers/NNS/-1/root", True),
        ("this/DT/3/nsubj nice/JJ/3/amod green/JJ/3/amod flowers/VBZ/-1/root", True),
        ("these/DT/3/det nice/JJ/3/amod green/JJ/3/amod flowers/NNS/-1/root", False),
        ("those/DT/-1/root rights/NNS/2/compound issue/NN/-1/root", True),
        ("a/DT/2/det rights/NNS/2/compound issue/NN/-1/root", False),
        ("a/DT/2/det few/JJ/2/amod years/NNS/-1/root", False),
        ("every/DT/2/det two/CD/2/nummod years/NNS/-1/root", False),
        ("this/DT/-1/root", False),
    ],
)
def test_agreement(target, flagged):
    assert violations(None, target) == ({"agreement": 1} if flagged else {})


def test_agreement_with_a_real_parser(shared):
    parse = load_parser(shared / "models/en_core_web_sm").parse
    assert violations(None, "this nice green flowers", parse=parse) == {"agreement": 1}
    assert violations(None, "these nice green flowers", parse=parse) == {}


def test_only_the_last_noun_of_a_group_must_keep_the_number():
    source = tree("Staatsgeheimnisse/NN/-1/root/Number=Plur", "ud")
    assert violations(source, "state/NN/1/compound secrets/NNS/-1/root", "0-0 0-1") == {}
    wrong = "states/NNS/1/compound secret/NN/-1/root"
    assert violations(source, wrong, "0-0 0-1") == {"number": 1}


@pytest.mark.parametrize(
    ("source", "number"),
    [
        ("die/ART/1/det/Number=Sing Berichte/NN/-1/root/Number=Sing", None),
        ("die/ART/1/det/Number=Plur Kamera/NN/-1/root/Number=Sing", None),
        ("die/ART/1/det/Number=Sing Regierung/NN/-1/root/Number=Sing", "NN"),
        ("dem/ART/1/det/Number=Sing Wagen/NN/-1/root/Number=Plur", "NN"),
        ("die/ART/1/det Wagen/NN/2/nsubj/Number=Sing fahren/VBZ/-1/root/Number=Plur", None),
        ("die/ART/1/det Wagen/NN/2/nsubj/Number=Plur fahren/VBZ/-1/root/Number=Plur", "NNS"),
        ("der/ART/1/det Wagen/NN/2/nsubj/Number=Sing steht/VBZ/-1/root/Number=Sing", "NN"),
    ],
)
def test_a_german_tag_counts_only_where_the_article_or_the_verb_bears_it_out(source, number):
    allowed = [
        tag
        for tag in ("NN", "NNS")
        if not violations(tree(source, "ud"), f"x/{tag}/-1/root", "1-0")
    ]
    assert allowed == ([number] if number else ["NN", "NNS"])


GENITIVE = "Interesse/NN/-1/root des/ART/2/det/Case=Gen Staates/NN/0/nmod"
PREPOSITION = "Interesse/NN/-1/root am/APPR/2/case Staat/NN/0/nmod"
WITH_OF = "interest/NN/-1/root of/IN/0/prep state/NN/1/pobj"


@pytest.mark.parametrize(
    ("source", "target", "links", "expected"),
    [
        (GENITIVE, WITH_OF, "0-0 1-1 2-2", {}),
        (PREPOSITION, WITH_OF, "0-0 1-1 2-2", {}),
        (GENITIVE, "interest/NN/1/compound state/NN/-1/root", "0-0 2-1", {"dropped": 1}),
        (PREPOSITION, "interest/NN/1/compound state/NN/-1/root", "0-0 2-1", {"dropped": 1}),
        (PREPOSITION, "state/NN/1/compound interest/NN/-1/root", "0-1 2-0", {}),
        (GENITIVE, "state/NN/2/poss 's/POS/0/case interest/NN/-1/root", "0-2 2-0", {}),
        ("Staatsinteresse/NN/-1/root", WITH_OF, "0-0 0-2", {}),
        ("Thema/NN/-1/root Staat/NN/0/appos", WITH_OF, "0-0 1-2", {"added": 1}),
        ("am/APPR/1/case Staat/NN/-1/root", "state/NN/-1/root", "1-0", {}),
        ("Staat/NN/-1/root", "of/IN/-1/root state/NN/0/pobj", "0-1", {}),
    ],
)
def test_prepositions(source, target, links, expected):
    assert violations(tree(source, "ud"), target, links) == expected


def test_a_phrase_inside_a_tiger_tree():
    source = tree("ist/VBZ/-1/root Interesse/NN/0/sb am/APPR/1/mnr Staat/NN/2/nk", "tiger")
    dropped = "interest/NN/1/compound state/NN/-1/root"
    assert violations(source, dropped, "0-0 2-1", start=1) == {"dropped": 1}
    assert violations(source, WITH_OF, "0-0 2-2", start=1) == {}


def test_the_governor_decides_how_a_phrase_starts():
    counts = [
        *(("", start, 49) for start in ("for", "on")),
        *(("auf", "for", 5), ("auf", "on", 40), ("auf governor=wartet", "for", 5)),
    ]
    score = starts_scorer(pa.table(list(zip(*counts, strict=True)), ["context", "start", "count"]))
    source = tree("wartet/VBZ/-1/root auf/APPR/2/case Busse/NN/0/obl", "ud")
    texts = ["on buses", "For buses", "buses"]
    phrase = CandidateList(source.tokens[1:], texts, np.zeros(3), {}, None, source, 1, True)
    values = np.exp(score([phrase, replace(phrase, tree=None)])["PhraseStart0"])
    by_word = (np.array([40, 5, 0]) + 5 * np.array([50, 50, 1]) / 101) / 50
    np.testing.assert_allclose(values[:3, 0], by_word)
    np.testing.assert_allclose(values[:3, 2] * by_word, (np.array([0, 5, 0]) + 5 * by_word) / 10)
    assert (values[:, [1, 3, 4, 5]] == 1).all()
    assert (values[3:] == 1).all()


@given(st.lists(st.lists(st.sampled_from("abc"), max_size=6), min_size=1, max_size=5))
def test_consensus_is_the_expected_number_of_shared_ngrams(candidates):
    scores = -np.arange(len(candidates)) / 2
    posteriors = np.exp(scores) / np.exp(scores).sum()

    def ngrams(words, n):
        return {tuple(words[i : i + n]) for i in range(len(words) - n + 1)}

    expected = [
        [
            posteriors @ [len(ngrams(words, n) & ngrams(other, n)) for other in candidates]
            for n in (1, 2, 3, 4)
        ]
        for words in candidates
    ]
    assert expected_matches(candidates, scores) == pytest.approx(np.array(expected))
