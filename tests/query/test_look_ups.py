"""Checks every look-up against a slow count, on random text with words that are hard to match."""

import math
import random
from collections import Counter
from itertools import product

import pytest
from scipy.stats import chi2_contingency

from phrasemill import Query, UserError
from phrasemill.lm.markers import BEGIN, END, escape_token
from phrasemill.query import concordance, ngram_sources, session, token_index
from phrasemill.workspace import external_sort
from phrasemill.workspace.sorted_table import SortedTable
from query.plain import SIDES, count_ngrams, put, write_corpus

WORDS = ["a", "a!", "a\tb", "ab", "a.", "*", "<s>", "(", "ä", "京都", "𠮷", "\ufffd", "x" * 5000]


def random_pairs(seed, count):
    rng = random.Random(seed)
    weights = [1 / rank for rank in range(1, len(WORDS) + 1)]
    for _ in range(count):
        source, target = (rng.choices(WORDS, weights, k=rng.randint(1, 7)) for _ in SIDES)
        cells = product(range(len(source)), range(len(target)))
        yield source, target, [cell for cell in cells if rng.random() < 0.2]


PAIRS = list(random_pairs(1, 120))
TEXT = {side: [pair[number] for pair in PAIRS] for number, side in enumerate(SIDES)}


@pytest.fixture(autouse=True)
def small_chunks(monkeypatch):
    for module in (token_index, ngram_sources):
        monkeypatch.setattr(module, "CHUNK", 40)
    monkeypatch.setattr(concordance, "_RESIDENT_POSITIONS", 100)
    monkeypatch.setattr(external_sort, "PART_ROWS", 64)
    monkeypatch.setattr(external_sort, "FAN_OUT", 3)
    monkeypatch.setattr(external_sort, "GROUP_ROWS", 5)
    monkeypatch.setattr(session, "_BATCH_SENTENCES", 11)


@pytest.fixture(scope="module")
def query(tmp_path_factory):
    return Query(write_corpus(tmp_path_factory.mktemp("random"), PAIRS))


def query_text(pattern):
    return " ".join({None: "*", "*": "\\*"}.get(word, word) for word in pattern)


def slow_count(side, pattern):
    def fits(wanted, word):
        return word not in (BEGIN, END) if wanted is None else word == wanted

    matches = [
        (" ".join(ngram), count)
        for ngram, count in count_ngrams(TEXT[side], len(pattern)).items()
        if all(map(fits, pattern, ngram))
    ]
    return sorted(matches, key=lambda row: (-row[1], row[0]))


def random_patterns(side, count):
    """N-grams of the text with wildcards. They have up to five tokens, two more than `ngrams`."""
    rng = random.Random(2)
    for _ in range(count):
        ngram = rng.choice(list(count_ngrams(TEXT[side], rng.randint(1, 5))))
        yield tuple(None if rng.random() < 0.35 else word for word in ngram)


@pytest.mark.parametrize("side", SIDES)
def test_counts_of_patterns(query, side):
    for pattern in random_patterns(side, 60):
        expected = slow_count(side, pattern)
        assert query.count(query_text(pattern), side=side).rows() == expected, pattern
        assert query.count(query_text(pattern), side=side, limit=2).rows() == expected[:2], pattern
    assert query.count("a never", side=side).rows() == [("a never", 0)]
    assert query.count("never *", side=side).is_empty()


@pytest.mark.parametrize(("side", "order"), list(product(SIDES, (1, 2, 4))))
def test_top(query, side, order):
    expected = slow_count(side, (None,) * order)
    for limit in (1, 9, None):
        assert query.top(order, side=side, limit=limit).rows() == expected[:limit]


@pytest.mark.parametrize("side", SIDES)
@pytest.mark.parametrize("context", [("a",), (BEGIN,), ("a", None), ("a", "a!", "a")])
def test_next_words_include_the_end(query, side, context):
    expected = Counter()
    for last in (None, END):
        for ngram, count in slow_count(side, (*context, last)):
            expected[ngram.split(" ")[-1]] += count
    actual = query.next(query_text(context), side=side)
    assert expected and dict(actual["word", "count"].rows()) == expected
    assert actual["probability"].sum() == pytest.approx(1)
    assert actual["count"].is_sorted(descending=True)


@pytest.mark.parametrize("side", SIDES)
def test_collocation_measures(query, side):
    words, pairs = dict(slow_count(side, (None,))), dict(slow_count(side, (None, None)))
    total, expected = sum(words.values()), {}
    for pair, both in pairs.items():
        first, second = map(words.get, pair.split(" "))
        pmi = math.log2(both * total / (first * second))
        if both >= 2 and pmi > 0 and all(any(map(str.isalnum, w)) for w in pair.split(" ")):
            cells = [[both, first - both], [second - both, total - first - second + both]]
            llr = chi2_contingency(cells, correction=False, lambda_="log-likelihood").statistic
            expected[pair] = pytest.approx((both, llr, pmi, 2 * both / (first + second)))

    def measures(phrase):
        rows = query.collocations(phrase, side=side, min_count=2, limit=None).rows()
        return {f"{row[0]} {row[1]}": row[2:] for row in rows}

    assert len(expected) > 5 and measures(None) == expected
    assert measures("a!") == {
        pair: row for pair, row in expected.items() if "a!" in pair.split(" ")
    }
    ranked = query.collocations(side=side, measure="dice", min_count=2, limit=None)
    assert ranked["dice"].is_sorted(descending=True)
    assert query.collocations(side=side, measure="dice", min_count=2, limit=3).equals(ranked[:3])


def slow_concordance(side, phrase):
    for number, (source, target, links) in enumerate(PAIRS):
        own, other = (source, target) if side == "source" else (target, source)
        links = links if side == "source" else [link[::-1] for link in links]
        for start in range(len(own)):
            if own[start : start + len(phrase)] != phrase:
                continue
            span = list(range(start, start + len(phrase)))
            linked = sorted({there for here, there in links if here in span})
            words = []
            for before, position in zip([None, *linked], linked, strict=False):
                gap = range(before + 1, position) if words else []
                taken = any(there in gap for _, there in links)
                words += ["…"] if taken else [other[index] for index in gap]
                words.append(other[position])
            positions = (span, linked) if side == "source" else (linked, span)
            yield " ".join(words), 3 * number, " ".join(source), " ".join(target), *positions


@pytest.mark.parametrize("side", SIDES)
@pytest.mark.parametrize("phrase", [["a"], ["a", "a!"], ["<s>"], ["*"]])
def test_concordance_groups_all_occurrences(query, side, phrase):
    expected = list(slow_concordance(side, phrase))
    text = query_text(map(escape_token, phrase))
    actual = query.concordance(text, side=side, limit=None, examples=None)
    columns = ["translation", "id", "source", "target", "source_positions", "target_positions"]
    assert expected and sorted(actual[columns].rows()) == sorted(expected)
    assert dict(actual["translation", "count"].rows()) == Counter(row[0] for row in expected)
    assert (actual["line"] == actual["id"] + 1).all() and actual["count"].is_sorted(descending=True)
    first = actual.group_by("translation", maintain_order=True).head(2)
    first = first.filter(first["translation"].rle_id() < 3)
    assert query.concordance(text, side=side, limit=3, examples=2).equals(first)


@pytest.mark.parametrize("side", SIDES)
def test_overlap_and_unknown_words(query, side, tmp_path):
    lines = [source for source, _, _ in random_pairs(3, 15)] + [["new", "a", "new", "</s>"]]
    file = tmp_path / "text"
    file.write_text("".join(" ".join(line) + "\n\n" for line in lines))
    actual = query.coverage(file, side=side, order=5).row(0, named=True)
    assert (actual["lines"], actual["words"]) == (16, sum(map(len, lines)))
    for order in range(1, 6):
        seen = count_ngrams(TEXT[side], order)
        ngrams = count_ngrams(lines, order).elements()
        hits = [ngram in seen for ngram in ngrams if not {BEGIN, END} & set(ngram)]
        assert actual[f"overlap_{order}"] == pytest.approx(sum(hits) / len(hits))
    assert query.unknown_words(file, side=side).rows() == [("new", 2), ("</s>", 1)]


@pytest.fixture(scope="module")
def phrase_table(tmp_path_factory):
    path = write_corpus(tmp_path_factory.mktemp("phrases"), PAIRS[:3])
    counts = Counter((" ".join(s[:2]), " ".join(t[:2])) for s, t, _ in random_pairs(4, 600))
    rows = [
        {"source": source, "target": target, "count": count}
        | {"p_target_given_source": count / 600, "p_source_given_target": count / 600}
        for (source, target), count in counts.items()
    ]
    put(path, "phrases", rows)
    return path, counts


@pytest.mark.parametrize("side", SIDES)
def test_translations_from_either_side(phrase_table, side):
    path, counts = phrase_table
    query, own = Query(path), SIDES.index(side)
    for phrase in sorted({pair[own] for pair in counts})[::3]:
        actual = query.translations(phrase, side=side)["source", "target", "count"].rows()
        expected = [(*pair, count) for pair, count in counts.items() if pair[own] == phrase]
        assert actual == sorted(expected, key=lambda row: (-row[2], row[1 - own]))
    assert query.translations("never", side=side).is_empty()


def test_a_look_up_reads_few_row_groups(tmp_path, monkeypatch):
    pairs = [([f"s{number}"], [f"t{number}"], [(0, 0)]) for number in range(500)]
    path = write_corpus(tmp_path, pairs)
    put(path, "phrases", [{"source": s[0], "target": t[0], "count": 1} for s, t, _ in pairs])
    Query(path).translations("t1", side="target")  # makes the copy that is sorted by target
    groups, read = [], SortedTable.read
    monkeypatch.setattr(SortedTable, "read", lambda *all: groups.append(all[1]) or read(*all))
    for method, word, side in [
        ("count", "t250", "target"),
        ("translations", "s250", "source"),
        ("translations", "t250", "target"),
    ]:
        groups.clear()
        assert getattr(Query(path), method)(word, side=side)["count"].to_list() == [1]
        assert 1 <= len(groups) <= 3  # of 70 or more


def test_side_detection_skips_row_groups_of_null_words(tmp_path):
    path = write_corpus(tmp_path, [(["Haus"], ["house"], [(0, 0)])])
    unlinked = [{"source": None, "target": f"t{number}", "count": 1} for number in range(60)]
    put(path, "lexicon", [*unlinked, {"source": "Haus", "target": "house", "count": 1}])
    assert [Query(path).count(word)["count"][0] for word in ("Haus", "house", "A")] == [1, 1, 0]


def test_the_corpus_is_indexed_only_for_words_that_ngrams_lacks(tmp_path):
    query = Query(write_corpus(tmp_path, [(["Haus"], ["house"], [(0, 0)])]))
    assert query.count("house").rows() == [("house", 1)] and not (tmp_path / "_cache").exists()
    assert query.count("Haus").rows() == [("Haus", 1)]


def test_an_open_query_follows_a_rebuild(tmp_path):
    query = Query(write_corpus(tmp_path, [(["x"], ["y"], [])]))
    assert [query.count(word)["count"][0] for word in "xy"] == [1, 1]
    write_corpus(tmp_path, [(["x", "x"], ["y", "y", "y"], [])])
    assert [query.count(word)["count"][0] for word in "xy"] == [2, 3]


def test_a_damaged_index_is_rebuilt(tmp_path):
    path = write_corpus(tmp_path, PAIRS[:20])
    before = Query(path).concordance("a", side="source")
    for file in path.glob("_cache/*/*.npy"):
        file.write_bytes(file.read_bytes()[:-4])
    assert Query(path).concordance("a", side="source").equals(before)


def test_the_corpus_index_does_not_replace_monolingual_counts(tmp_path):
    path = write_corpus(tmp_path, PAIRS[:20], settings={"ngrams.monolingual": ["more.en"]})
    with pytest.raises(UserError, match=r"build \S+ ngrams --set ngrams\.order=4"):
        Query(path).count("a a a a", side="target")


def test_japanese_and_chinese_are_segmented_as_the_corpus_was(tmp_path):
    pairs = [(["我", "喜欢", "京都"], ["京都", "が", "好き", "です"], [(1, 2), (2, 0)])]
    query = Query(write_corpus(tmp_path, pairs, ("zh", "ja"), {"input.tokenized": False}))
    assert query.count("京都が*です").rows() == [("京都 が 好き です", 1)]
    assert query.concordance("喜欢京都")["translation"].to_list() == ["京都 が 好き"]


def test_the_side_is_detected_from_the_script(tmp_path):
    pairs = [(["Kyoto", "temples"], ["京都", "の", "寺"], [(0, 0), (1, 2)])]
    query = Query(write_corpus(tmp_path, pairs, ("en", "ja"), {"input.tokenized": False}))
    assert query.concordance("京都の")["translation"].to_list() == ["Kyoto"]
    assert query.concordance("temples")["translation"].to_list() == ["寺"]
