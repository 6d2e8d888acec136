import pyarrow as pa
from hypothesis import given
from hypothesis import strategies as st

from osm.by_the_book import algorithm_1, as_batch, cepts, converted, counts_table, paired, replay
from phrasemill.osm.conversion import convert, list_tuples
from phrasemill.osm.counts import count_words_and_bigrams, index_counts
from phrasemill.osm.operation_tokens import operations_to_text, read_tuples

TABLE_2 = (
    ["dann", "hat", "er", "ein", "buch", "gelesen"],
    ["then", "he", "read", "a", "book"],
    [(0, 0), (1, 2), (2, 1), (3, 3), (4, 4), (5, 2)],
)
WORDS = st.sampled_from(["a", "b", "c", "GAP", "B(1)", "a_b", "a,b", "%2C", "<s>", ")", "ü\n"])


@st.composite
def aligned_pairs(draw):
    source, target = (draw(st.lists(WORDS, min_size=1, max_size=12)) for _ in range(2))
    link = st.tuples(st.integers(0, len(source) - 1), st.integers(0, len(target) - 1))
    return source, target, sorted(draw(st.sets(link, min_size=1, max_size=14)))


def own_counts(pairs):
    return count_words_and_bigrams(as_batch(pairs))


def test_table_2():
    assert converted([TABLE_2]) == [
        (
            TABLE_2[2],
            [
                ("generate", "dann", "then"),
                ("insert_gap",),
                ("generate", "er", "he"),
                ("jump_back", 1),
                ("generate", "hat gelesen", "read"),
                ("jump_forward",),
                ("insert_gap",),
                ("continue_source_cept",),
                ("jump_back", 1),
                ("generate", "ein", "a"),
                ("generate", "buch", "book"),
            ],
        )
    ]


def test_figure_3():
    """Links with a target discontinuity and unlinked target words end as the figure's tuples."""
    links = [(0, 0), (1, 2), (1, 3), (1, 5), (3, 5)]  # B has W X, and Z beyond the unlinked Y
    counts = {"W": 9, "X": 2, "Z": 5, "U V": 4, "V W": 2, "X Y": 3, "Y Z": 2}
    [(edited, operations)] = converted([("ABCD", "UVWXYZ", links)], counts_table(target=counts))
    assert edited == [(0, 0), (0, 1), (1, 2), (1, 3), (1, 4), (3, 5)]
    assert operations == [
        ("generate", "A", "U V"),
        ("generate", "B", "W X Y"),
        ("generate_source_only", "C"),
        ("generate", "D", "Z"),
    ]


def test_the_group_with_the_rarest_word_is_kept():
    pair = ("AB", "UVW", [(0, 0), (0, 2), (1, 1)])
    for counts, expected in [
        ({"U": 2, "W": 5}, [(0, 0), (1, 1), (1, 2)]),
        ({"U": 5, "W": 2}, [(0, 2), (1, 0), (1, 1)]),
    ]:
        assert converted([pair], counts_table(target=counts))[0][0] == expected


def test_unlinked_words_in_a_row_are_cut_at_the_weakest_pair():
    counts = counts_table(target={"U V": 5, "V W": 9, "W X": 2, "X Y": 3})
    [(edited, _)] = converted([("AB", "UVWXY", [(0, 0), (1, 4)])], counts)
    assert edited == [(0, 0), (0, 1), (0, 2), (1, 3), (1, 4)]


def test_only_singletons_are_generated_identically():
    pair = (["Portland", "in"], ["Portland", "in"], [(0, 0), (1, 1)])
    [(_, operations)] = converted([pair], counts_table(source={"in": 2}, target={"Portland": 2}))
    assert [kind for kind, *_ in operations] == ["generate_identical", "generate"]


@given(st.lists(aligned_pairs(), min_size=1, max_size=6))
def test_replaying_gives_back_the_sentences_and_edited_links(pairs):
    counts = own_counts(pairs)
    seen = [word for source, _, _ in pairs for word in source]
    for (source, target, links), (edited, operations) in zip(
        pairs, converted(pairs, counts), strict=True
    ):
        assert replay(operations)[:3] == (source, target, cepts(edited))
        assert operations == algorithm_1(source, target, edited, lambda w: seen.count(w) == 1)
        assert {position for _, position in edited} == set(range(len(target)))
        assert {position for position, _ in set(links) & set(edited)} == {p for p, _ in links}
        assert converted([(source, target, edited)], counts) == [(edited, operations)]


@given(st.lists(aligned_pairs(), min_size=1, max_size=4))
def test_tuples_are_the_connected_words(pairs):
    edits = converted(pairs)
    pairs = [(f, e, links) for (f, e, _), (links, _) in zip(pairs, edits, strict=True)]
    expected = []
    for source, target, links in pairs:
        linked = {position for position, _ in links}
        expected += [(word, [], "", []) for p, word in enumerate(source) if p not in linked]
        for f, e in cepts(links):
            gaps = [k for k in range(1, len(f)) if f[k] > f[k - 1] + 1]
            inner = [(f.index(i), j - e[0]) for i, j in links if i in f]
            sides = " ".join(source[p] for p in f), " ".join(target[p] for p in e)
            expected.append((sides[0], gaps, sides[1], inner))
    rows = list_tuples(as_batch(pairs)).to_pylist()
    actual = [(row["source"], row["gaps"], row["target"], paired(row["links"])) for row in rows]
    assert sorted(actual) == sorted(expected)


def test_operations_are_written_as_tokens():
    _, operations = convert(as_batch([TABLE_2] * 2), index_counts(counts_table()))
    assert operations_to_text(operations[1:]).to_pylist() == [
        "G(dann,then) GAP G(er,he) B(1) G(hat_gelesen,read) F GAP C B(1) G(ein,a) G(buch,book)"
    ]


@given(st.lists(aligned_pairs(), min_size=1, max_size=8))
def test_different_operations_have_different_tokens_and_keys(pairs):
    _, operations = convert(as_batch(pairs), index_counts(counts_table()))
    tokens = " ".join(operations_to_text(operations).to_pylist()).split(" ")
    meanings = [
        ("generate_identical",)
        if operation["kind"] == "generate_identical"
        else tuple(operation.values())
        for operation in operations.flatten().to_pylist()
    ]
    assert len(set(zip(tokens, meanings, strict=True))) == len(set(tokens)) == len(set(meanings))
    with_words = {
        operation for operation in meanings if operation[0] in ("generate", "generate_source_only")
    }
    assert len(set(read_tuples(pa.array(sorted(set(tokens)))).keys)) == len(with_words)
