"""Links and spans across source-side steps, without Spark."""

import pyarrow as pa
from hypothesis import given
from hypothesis import strategies as st

from phrasemill.stages.training_pairs import rewrite_batch
from phrasemill.text.origins import INSERTED, RewrittenBatch, map_links_back, map_span
from phrasemill.workspace.sections.cleaning import MAX_TOKENS

LINKS = pa.list_(pa.int16())


def step(change):
    """`change` takes a sentence's (origin, token) pairs and gives the new ones."""

    def rewrite(batch):
        rows = [change(list(enumerate(text.split()))) for text in batch["source"].to_pylist()]
        return RewrittenBatch.from_lists(
            [[token for _, token in row] for row in rows], [[at for at, _ in row] for row in rows]
        )

    return rewrite


SPLIT = step(lambda row: [(at, part) for at, token in row for part in token.split("+")])
REVERSE = step(lambda row: [(INSERTED, "new"), *reversed(row)])


def rewritten(rewrites, sources, links, **more):
    columns = {"source": pa.array(sources, pa.string()), "links": pa.array(links, LINKS), **more}
    return rewrite_batch(pa.record_batch(columns), rewrites).to_pylist()


def test_each_part_gets_the_links_of_its_compound():
    (row,) = rewritten([SPLIT], ["der Aktion+Plan ."], [[0, 0, 1, 1, 1, 2, 2, 3]])
    assert (row["source"], row["origins"]) == ("der Aktion Plan .", [0, 1, 1, 2])
    assert row["links"] == [0, 0, 1, 1, 1, 2, 2, 1, 2, 2, 3, 3]


@given(st.lists(st.lists(st.tuples(st.integers(1, 3), st.sets(st.integers(0, 4))), max_size=5)))
def test_links_round_trip_through_two_steps(sentences):
    sources = [" ".join("+".join("x" * size) for size, _ in words) for words in sentences]
    links = [
        [(at, to) for at, (_, tos) in enumerate(each) for to in sorted(tos)] for each in sentences
    ]
    flat = [[end for link in each for end in link] for each in links]
    for row, before in zip(rewritten([REVERSE, SPLIT], sources, flat), links, strict=True):
        after = list(zip(row["links"][::2], row["links"][1::2], strict=True))
        origins = row["origins"]
        assert len(origins) == len(row["source"].split())
        assert after == [
            (new, to) for new, old in enumerate(origins) for at, to in before if at == old
        ]
        assert map_links_back(after, origins) == before


def test_a_stored_step_comes_first_and_may_lack_pairs():
    stored = {"rewritten": pa.array(["c a+b", None]), "origins": pa.array([[1, 0], None], LINKS)}
    rows = rewritten([SPLIT], ["a+b c", "d+e f"], [[1, 0], [1, 0]], **stored)
    assert rows == [
        {"source": "c a b", "links": [0, 0], "origins": [1, 0, 0]},
        {"source": "d e f", "links": [2, 0], "origins": [0, 0, 1]},
    ]


def test_a_sentence_that_would_grow_too_long_stays():
    long = " ".join(["a+b"] * (MAX_TOKENS // 2 + 1))
    rows = rewritten([SPLIT], [long, "a+b"], [[1, 0], [0, 0]])
    assert [(row["source"], row["links"]) for row in rows] == [
        (long, [1, 0]),
        ("a b", [0, 0, 1, 0]),
    ]


def test_spans_follow_their_tokens():
    assert map_span(1, 3, [0, 1, 1, 2, 3]) == (1, 4)
    assert map_span(0, 2, [1, INSERTED, 0, 2]) == (0, 3)
    assert map_span(0, 2, [0, 2, 1]) is None
