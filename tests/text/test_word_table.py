import pyarrow as pa
from hypothesis import given, settings
from hypothesis import strategies as st

from phrasemill.kernels import ragged
from phrasemill.text.word_table import UNLISTED, build_word_table, decode, encode

words = st.lists(st.sampled_from(["a", "\0", "ü", "!", "a" * 7, "b" * 70]), min_size=1).map("".join)


@settings(max_examples=200)
@given(st.lists(words, unique=True), st.data())
def test_words_of_any_length_are_numbered_and_joined_again(listed, data):
    table, known = build_word_table(pa.array(listed, pa.string())), listed or ["unlisted"]
    rows = data.draw(st.lists(st.lists(st.sampled_from(known) | words, max_size=5)))
    ids = encode(pa.array(["skipped", *(" " + "  ".join(row) for row in rows)])[1:], table)
    expected = [[listed.index(w) if w in listed else UNLISTED for w in row] for row in rows]
    assert [ragged.row(ids, number).tolist() for number in range(len(rows))] == expected
    texts = [" ".join(word for word in row if word in listed) for row in rows]
    assert decode(encode(pa.array(texts, pa.string()), table), table).to_pylist() == texts
