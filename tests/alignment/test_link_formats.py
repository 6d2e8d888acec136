import pyarrow as pa
import pytest
from hypothesis import given
from hypothesis import strategies as st

from phrasemill.errors import UserError
from phrasemill.formats.giza import read_giza
from phrasemill.formats.pharaoh import format_links, parse_links
from phrasemill.metrics.aer import score_link_files

HEADER = "# Sentence pair (1) source length 2 target length 3 alignment score : 0.1"
position = st.integers(0, 999)


@given(st.lists(st.lists(st.tuples(position, position), max_size=4), min_size=1, max_size=5))
def test_pharaoh_round_trip(pairs):
    column = pa.array(
        [[n for link in links for n in link] for links in pairs], pa.list_(pa.int16())
    )
    lines = format_links(column[1:]).to_pylist()
    assert lines == [" ".join(f"{i}-{j}" for i, j in links) for links in pairs[1:]]
    assert parse_links(lines, "file").to_pylist() == column[1:].to_pylist()


def test_any_spacing_and_possible_links_are_read():
    lines = ["0-0\t1-2  3?4 ", " ", "\u00a05p6"]
    assert parse_links(lines, "file").to_pylist() == [[0, 0, 1, 2, 3, 4], [], [5, 6]]


@pytest.mark.parametrize("field", ["1", "1-", "a-b", "-1-2", "1-2-3", "99999-0", "1:2"])
def test_a_bad_link_is_named_with_its_line(field):
    with pytest.raises(UserError, match=f"file, line 8: '{field}' is not a link"):
        parse_links(["0-0", f"0-0 {field}"], "file", 7)


def test_giza_words_may_look_like_its_syntax():
    lines = [HEADER, "a b c ", "NULL ({ 2 }) NULL ({ 3 }) ({ ({ }) }) ({ 1 }) "]
    (pair,) = read_giza(lines, "file")
    assert (pair.given, pair.generated) == (["NULL", "({", "})"], ["a", "b", "c"])
    assert pair.links == [0, 2, 2, 0]


@pytest.mark.parametrize(
    ("lines", "message"),
    [
        ([HEADER, "a b c"], "line 3: expected 'NULL"),
        ([HEADER, "a", "NULL ({ }) x ({ 1 }) y ({"], "line 3: expected 'NULL"),
        ([HEADER, "a", "NULL ({ }) x ({ 2 })"], "line 3: position 2 is outside"),
        ([HEADER, "a", "NULL ({ })", HEADER], "line 4: pair 1 stands where pair 2 should"),
        ([HEADER, "a", "NULL ({ })", "b"], "line 4: expected '# Sentence pair"),
    ],
)
def test_damaged_giza_files(lines, message):
    with pytest.raises(UserError, match=message):
        list(read_giza(lines, "file"))


def test_alignment_error_rate_of_a_worked_example(tmp_path):
    (tmp_path / "gold").write_text("0-0 1-1 2?2\n0-1 1?0\n")
    (tmp_path / "found").write_text("0-0 2-2 3-3\n0-1\n")
    score = score_link_files(tmp_path / "found", tmp_path / "gold")
    assert score == pytest.approx((100 * (1 - (2 + 3) / (4 + 3)), 75, 200 / 3))


def test_error_rate_needs_as_many_lines_as_the_gold(tmp_path):
    (tmp_path / "gold").write_text("0-0\n")
    (tmp_path / "found").write_text("0-0\n\n")
    assert score_link_files(tmp_path / "found", tmp_path / "gold") == (0, 100, 100)
    (tmp_path / "found").write_text("0-0\n0-0\n")
    with pytest.raises(UserError, match=r"gold has 1 lines and .*found has 2"):
        score_link_files(tmp_path / "found", tmp_path / "gold")
