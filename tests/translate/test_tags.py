from hypothesis import given, settings
from hypothesis import strategies as st

from phrasemill.text.protected import ProtectedSpans
from phrasemill.translate.tags import place_tags

SPANS = ProtectedSpans("en")
TREES = st.recursive(
    st.just(["word"]),
    lambda inner: st.lists(inner, max_size=3).map(
        lambda parts: ["<b>", *(token for part in parts for token in part), "</b>"]
    ),
    max_leaves=8,
)


def with_tags(source, output, sources):
    placed = place_tags(SPANS.tag_pairs(source), sources, len(source))
    rows = zip(placed, [*output, None], strict=True)
    return [token for tags, word in rows for token in (*(source[i] for i in tags), word) if token]


def test_tags_follow_their_words():
    source = ["<i>", "a", "</i>", "b", "<u>", "c", "d", "</u>"]
    output = with_tags(source, ["D", "B", "C", "x", "A"], [[6], [3], [5], [], [1]])
    assert " ".join(output) == "<u> D B C </u> x <i> A </i>"


def test_adjacent_elements_take_the_words_without_links():
    source = ["<td>", "a", "</td>", "<td>", "b", "</td>"]
    output = with_tags(source, ["the", "A", "the", "B"], [[], [1], [], [4]])
    assert " ".join(output) == "<td> the A </td> <td> the B </td>"


@settings(max_examples=300)
@given(st.lists(TREES, max_size=3), st.data())
def test_every_pair_comes_out_once_inside_the_same_pairs(trees, data):
    source = [token for tree in trees for token in tree]
    pairs = SPANS.tag_pairs(source)
    words = [position for position, token in enumerate(source) if token == "word"]
    links = st.lists(st.sampled_from(words), max_size=2) if words else st.just([])
    order = sum(place_tags(pairs, data.draw(st.lists(links, max_size=8)), len(source)), [])  # noqa: RUF017
    assert sorted(order) == sorted(tag for pair in pairs for tag in pair)
    moved = [(order.index(first), order.index(last)) for first, last in pairs]
    assert sorted(moved) == SPANS.tag_pairs([source[tag] for tag in order])
    for outer, outer_moved in zip(pairs, moved, strict=True):
        for inner, inner_moved in zip(pairs, moved, strict=True):
            assert (outer[0] < inner[0] < outer[1]) == (
                outer_moved[0] < inner_moved[0] < outer_moved[1]
            )
