import numpy as np
import pyarrow as pa
import pytest
from hypothesis import given
from hypothesis import strategies as st

from phrasemill.formats import moses_tables
from phrasemill.formats.output import write_in_parallel
from phrasemill.formats.printf import format_fixed, format_general
from phrasemill.formats.text import read_lines
from phrasemill.workspace.tables.phrases import LEXICON, PHRASES
from phrases.oracle import lexicon_of, table_of

CORPUS = [
    (["|||", "R&D"], ["<s>", "x\ty", "z"], [(0, 1), (1, 0)]),
    (["R&D", "b"], ["z"], [(0, 0)]),
]


def lines(write, rows, table, **options):
    return write(pa.RecordBatch.from_pylist(rows, table.schema), **options).decode().split("\n")


def assert_printed_as_c_does(values):
    assert format_general(np.array(values)).to_pylist() == [f"{value:g}" for value in values]
    assert format_fixed(np.array(values), 7).to_pylist() == [f"{value:.7f}" for value in values]


@given(st.lists(st.floats(0, 1) | st.floats(0, 1e-4) | st.floats()))
def test_any_number_is_printed_as_c_does(values):
    assert_printed_as_c_does(values)


def test_halves_and_powers_of_ten_are_printed_as_c_does():
    powers = [factor * 10.0**-power for power in range(110) for factor in (1, 0.9999996, 0.999999)]
    assert_printed_as_c_does([count / 25600 for count in range(25600)] + powers)


def test_phrase_lines_are_escaped_and_list_links_by_target():
    assert lines(moses_tables.phrase_lines, table_of(CORPUS), PHRASES)[-3] == (
        "&#124;&#124;&#124; R&amp;D ||| &lt;s&gt; x\ty"
        " ||| 1 1 0.5 0.5 ||| 1-0 0-1 ||| 1 2 1 ||| |||"
    )


def test_reordering_lines():
    assert "R&amp;D b ||| z ||| 0.6 0.2 0.2 0.6 0.2 0.2" in lines(
        moses_tables.reordering_lines, table_of(CORPUS), PHRASES
    )


def test_word_lines_name_the_null_word():
    sides = {"predicted": "target", "given": "source"}
    assert lines(moses_tables.word_lines, lexicon_of(CORPUS), LEXICON, **sides)[1:] == [
        "&lt;s&gt; R&amp;D 0.5000000",
        "z NULL 1.0000000",
        "z R&amp;D 0.5000000",
        "NULL b 1.0000000",
        "",
    ]


def test_the_plain_lexicon_has_three_columns_and_no_null_word():
    assert lines(moses_tables.lexicon_lines, lexicon_of(CORPUS), LEXICON) == [
        "|||\tx&#9;y\t1",
        "R&D\t<s>\t0.5",
        "R&D\tz\t0.5",
        "",
    ]


def test_no_rows_give_no_lines():
    assert lines(moses_tables.phrase_lines, [], PHRASES) == [""]
    assert lines(moses_tables.lexicon_lines, [], LEXICON) == [""]


@pytest.mark.parametrize("suffix", ["", ".gz", ".bz2", ".xz", ".zst"])
@pytest.mark.parametrize("blocks", [0, 50])
def test_blocks_that_are_compressed_in_parallel_read_back_as_one_file(tmp_path, suffix, blocks):
    path = str(tmp_path / f"table{suffix}")
    write_in_parallel(path, lambda number: f"line {number}\n".encode() * number, range(blocks))
    expected = [f"line {number}" for number in range(blocks) for _ in range(number)]
    assert list(read_lines(path)) == expected
