import pyarrow as pa

from phrasemill.text.masked_columns import mask_column, mask_pairs
from phrasemill.text.masking import language_model_word, unmatched_span
from phrasemill.text.protected import ProtectedSpans

SPANS = ProtectedSpans("en")
MASK = "⟦placeholder⟧"


def masked(source, target, links, **options):
    pairs = pa.record_batch(
        {"source": ["a", source], "target": ["b", target], "links": [[0, 0], links]}
    )
    plain, row = mask_pairs(pairs, [SPANS, SPANS], **options).to_pylist()
    assert plain == {"source": "a", "target": "b", "links": [0, 0]}
    return tuple(row.values())


def test_a_span_is_linked_to_its_copy_alone():
    assert masked("%1$s of %2$s", "%2$s no %1$s", [0, 0, 0, 1, 1, 1, 2, 2]) == (
        (f"{MASK} of {MASK}", f"{MASK} no {MASK}", [0, 2, 1, 1, 2, 0])
    )


def test_paired_tags_go_and_the_links_follow():
    pair = ("a <b> c </b> <br>", "<b> x </b> y <br>", [0, 3, 1, 0, 2, 1])
    assert masked(*pair) == (f"a c {MASK}", f"x y {MASK}", [0, 1, 1, 0, 2, 2])
    assert masked(*pair, keep_tags=True)[0] == f"a {MASK} c {MASK} {MASK}"


def test_a_span_on_one_side_is_not_masked():
    source, target, links = masked("one file 10:30", "%d Datei", [0, 0, 1, 1, 2, 1])
    span = target.split()[0]
    assert (source, links) == ("one file 10:30", [0, 0, 1, 1, 2, 1])
    assert (unmatched_span(span), language_model_word(span)) == ("%d", MASK)
    assert unmatched_span(MASK) is None


def test_a_column_is_masked_row_by_row():
    column = pa.array(["no span", "<i> at 9:30 </i>", "", "www.x.org"])
    assert mask_column(column, SPANS).to_pylist() == ["no span", "at ⟦time⟧", "", "⟦address⟧"]
