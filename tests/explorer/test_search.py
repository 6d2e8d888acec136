"""Search and the view of a pair, against plain counting and against `Query`."""

import itertools
import random

import numpy as np
import pytest

import phrasemill
from explorer.small import PAIRS, client_of, get, marked, write_pairs
from phrasemill.explorer import search
from phrasemill.query import occurrences, token_index
from phrasemill.query.occurrences import PhraseFinder, even_sample
from phrasemill.query.session import QuerySession
from phrasemill.workspace import Workspace
from phrasemill.workspace.tables.alignment import ALIGNMENTS
from query.plain import count_ngrams, write_corpus


@pytest.fixture(scope="module")
def random_corpus(tmp_path_factory):
    generator, pairs = random.Random(0), []
    for _ in range(600):
        source = generator.choices("abcde", [8, 4, 2, 1, 1], k=generator.randint(1, 9))
        source[1:2] = ["b"] if source[0] == "e" else source[1:2]
        target = [word.upper() * generator.choice([2, 2, 3]) for word in source]
        links = {(i, i) for i in range(len(source)) if generator.random() < 0.8}
        pairs.append((source, target, links | {(0, generator.randrange(len(target)))}))
    return write_corpus(tmp_path_factory.mktemp("random"), pairs), pairs


def test_every_phrase_is_found_where_it_stands(random_corpus, tmp_path, monkeypatch):
    monkeypatch.setattr(token_index, "CHUNK", 16)
    session = QuerySession(Workspace(write_corpus(tmp_path, random_corpus[1][:100])))
    index = session.token_index("source")
    finder = PhraseFinder(index, session.bigram_postings("source", ALIGNMENTS))
    words = index.words.to_list()
    for length in (1, 2, 3):
        counts = count_ngrams([source for source, _, _ in random_corpus[1][:100]], length)
        for pattern in itertools.product([*words, None], repeat=length):
            if not any(pattern) or "<s>" in pattern[1:] or "</s>" in pattern[:-1]:
                continue
            found = finder.find([word and words.index(word) for word in pattern])
            expected = sum(
                count
                for ngram, count in counts.items()
                if all(w == t if w else "s>" not in t for w, t in zip(pattern, ngram, strict=True))
            )
            assert (found.total, len(found.starts), found.exact) == (expected, expected, True)
            assert (np.diff(found.starts) > 0).all()
            for offset, word in enumerate(pattern):
                assert not word or (index.tokens[found.starts + offset] == words.index(word)).all()


@pytest.mark.parametrize("phrase", ["a", "e", "a b", "b a a", "a * c", "<s> e", "AA", "AA BB"])
def test_the_figures_are_those_of_query(random_corpus, phrase):
    query = phrasemill.Query(random_corpus[0])
    answer = get(client_of(random_corpus[0]), "concordance", q=phrase)
    expected = query.concordance(phrase, limit=None, examples=1)
    assert (answer["count"], answer["sample"]) == (expected["count"].sum(), None)
    translations = [(each["text"], each["count"]) for each in answer["translations"]]
    assert translations == expected["translation", "count"].rows()[:30]
    following = {each["word"]: each["count"] for each in answer["continuations"]}
    assert following.items() <= dict(query.next(phrase)["word", "count"].rows()).items()
    assert len(following) == min(len(query.next(phrase)), 8)
    if not {"*", "<s>"} & set(phrase.split()):
        scores = {
            f"{a} {b}": llr for a, b, _, llr, *_ in query.collocations(phrase, limit=None).rows()
        }
        assert len(answer["collocations"]) >= min(len(scores), 8)
        for each in answer["collocations"]:
            assert each["llr"] == pytest.approx(scores[each["query"]])


def test_a_frequent_phrase_is_sampled_and_says_so(random_corpus, monkeypatch):
    client = client_of(random_corpus[0])
    whole, longer = (get(client, "concordance", q=q) for q in ("a", "a a a"))
    monkeypatch.setattr(search, "SAMPLE", 300)
    monkeypatch.setattr(occurrences, "MAX_CHECKED", 300)
    sampled = get(client, "concordance", q="a")
    assert whole["count"] > 1200 and sampled["sample"] == 300
    assert (sampled["count"], sampled["listed"], sampled["exact"]) == (
        whole["count"],
        whole["count"],
        True,
    )
    for estimate, true in zip(sampled["translations"][:2], whole["translations"], strict=False):
        assert estimate["share"] == pytest.approx(true["share"], abs=0.08)
    estimated = get(client, "concordance", q="a a a")
    assert not estimated["exact"] and estimated["count"] == pytest.approx(longer["count"], rel=0.2)
    assert "estimate from 300 occurrences" in client.get("/search?q=a").text


def test_a_sample_does_not_fall_in_step_with_a_repeating_corpus():
    sample = even_sample(np.arange(100_000), 1000)
    assert (sample // 100 == np.arange(1000)).all()
    assert np.bincount(sample % 4) == pytest.approx(250, abs=10)


def test_both_sides_are_marked_in_the_raw_text(client):
    answer = get(client, "concordance", q="ticket")
    assert (answer["side"], answer["count"]) == ("source", 6)
    assert [(t["text"], t["count"]) for t in answer["translations"]] == [
        ("כרטיס", 4),
        ("הכרטיס", 1),
        ("", 1),
    ]
    twice = answer["pairs"][2]
    assert (twice["source"]["text"], twice["file"], twice["line"]) == (PAIRS[2][0], "<b>.tsv", 3)
    assert (marked(twice["source"]), marked(twice["target"])) == (["ticket"] * 2, ["כרטיס"] * 2)
    back = get(client, "concordance", q="הכרטיס")
    assert back["side"] == "target" and marked(back["pairs"][0]["source"]) == ["The ticket"]


def test_narrowing_and_paging(client):
    def ids(**parameters):
        return [pair["id"] for pair in get(client, "concordance", **parameters)["pairs"]]

    assert ids(q="ticket", translation="כרטיס") == [1, 2, 3]
    assert ids(q="ticket", translation="") == [5]
    assert ids(q="ticket", translation="other") == []
    assert [id_ for start in (0, 20, 40, 60) for id_ in ids(q="bus", offset=start)] == [
        *range(6, 51)
    ]


def test_case_accents_and_sides(client):
    for typed, phrase in {"THE TICKET": "the ticket", "cafe": "café", "כַּרְטִיס": "כרטיס"}.items():
        assert get(client, "concordance", q=typed)["phrase"] == phrase
    strict = get(client, "concordance", q="cafe", tokenized=True)
    assert strict["count"] == 0 and strict["other_readings"][0]["query"] == "café"
    both = get(client, "concordance", q="Windows", side="he")
    assert (both["side"], both["other_readings"][0]["side"]) == ("target", "source")
    for typed, similar in {"tickets": ["ticket"], "cheap bus": ["cheap", "bus"], "zz": []}.items():
        assert [
            each["query"] for each in get(client, "concordance", q=typed)["similar_words"]
        ] == similar


def test_a_long_text_is_cut_around_its_mark(client):
    (pair,) = get(client, "concordance", q="end")["pairs"]
    assert len(pair["source"]["text"]) <= 2001 and marked(pair["source"]) == ["end"]


@pytest.mark.parametrize(
    "query",
    [
        "q=",
        "q=%20",
        "q=*",
        "q=a+<s>",
        "q=a&side=xx",
        "q=a&limit=101",
        "q=a&offset=-1",
        "q=" + "a" * 301,
    ],
)
def test_a_bad_query_gets_a_message(client, query):
    response = client.get(f"/api/concordance?{query}")
    assert response.status_code in (400, 422) and response.json()["detail"]


def test_a_pair_has_its_links_and_trees(client):
    first = get(client, "pairs/0")
    assert first["links"] == [list(link) for link in PAIRS[0][2]]
    assert first["source"]["tokens"] == ["The", "ticket", "is", "cheap", "."]
    assert first["source"]["tree"]["heads"] == [1, 3, 3, -1, 3] and first["target"]["tree"] is None
    assert (first["previous"], first["next"]) == (None, 1)
    assert get(client, "pairs/1")["source"]["problem"] == "too_long"
    assert client.get("/api/pairs/999").status_code == 404


def test_a_corpus_without_links_or_without_pairs(work):
    write_pairs(work, aligned=False)
    client = client_of(work)
    answer = get(client, "concordance", q="ticket")
    assert (answer["count"], answer["aligned"], answer["translations"]) == (6, False, [])
    assert get(client, "pairs/0")["source"]["tree"] is None  # they are of the earlier corpus
    for page in ("/search?q=ticket", "/pairs/0"):
        assert "alignments</code>" in client.get(page).text
    write_pairs(work, [])
    for page in ("/", "/search?q=ticket", "/cleaning", "/cleaning/ratio"):
        assert client_of(work).get(page).status_code == 200
