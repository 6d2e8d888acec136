"""The XLSX writer, read back with openpyxl."""

import gzip
import io
import logging
import shutil
import subprocess
from pathlib import Path

import openpyxl
import polars as pl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from openpyxl.utils.escape import unescape

from helpers import PHRASEMILL
from phrasemill.errors import UserError
from phrasemill.formats import xlsx
from phrasemill.formats.output import open_result


def written(names, rows):
    file = io.BytesIO()
    xlsx.write_xlsx(file, names, rows, "rows")
    return openpyxl.load_workbook(file)


def test_text_stays_text_and_numbers_stay_numbers():
    row = ["=SUM(1)", "1. Mai", "007", 7, -0.25, True, None, 2**60, float("inf")]
    cells = written(list("abcdefghi"), [row]).active[2]
    assert [cell.value for cell in cells] == [*row[:7], str(2**60), "inf"]
    assert "".join(cell.data_type for cell in cells) == "sssnnbnss"
    assert cells[0].number_format == "@"


@settings(derandomize=True, max_examples=30, deadline=None)
@given(st.lists(st.text() | st.sampled_from(["_x0041_", "_x0041\0", " a\r\n<b>&\t"]), max_size=8))
def test_any_text_comes_back(texts):
    sheet = written(["number", "text"], enumerate(texts)).active
    assert [unescape(text or "") for _, text in list(sheet.values)[1:]] == texts


def test_rows_go_on_to_further_sheets(monkeypatch):
    monkeypatch.setattr(xlsx, "MAX_ROWS", 3)
    book = written(["n"], ([n] for n in range(4)))
    assert {sheet.title: [n for (n,) in sheet.values] for sheet in book} == {
        "rows": ["n", 0, 1],
        "rows 2": ["n", 2, 3],
    }


def test_a_long_cell_is_cut_between_characters_with_a_warning(caplog):
    sheet = written(["a", "b"], [["x" + "😀" * 20_000, "y" * 32_767]]).active
    assert sheet["A2"].value == "x" + "😀" * 16_382 + "…"
    assert sheet["B2"].value == "y" * 32_767
    assert "in 1 of the cells" in caplog.text


def test_many_columns_and_no_rows():
    assert written([str(n) for n in range(30)], []).active["AD1"].value == "29"


def test_a_compressed_destination(tmp_path):
    with open_result(str(tmp_path / "a.xlsx.gz")) as file:
        xlsx.write_xlsx(file, ["a"], [["b"]])
    data = gzip.decompress((tmp_path / "a.xlsx.gz").read_bytes())
    assert list(openpyxl.load_workbook(io.BytesIO(data)).active.values) == [("a",), ("b",)]


def test_a_terminal_gets_no_workbook():
    class Terminal(io.BytesIO):
        def isatty(self):
            return True

    with pytest.raises(UserError, match=r"> FILE\.xlsx"):
        xlsx.write_xlsx(Terminal(), ["a"], [])


def test_only_a_formula_gets_the_note(caplog):
    caplog.set_level(logging.INFO, "phrasemill")
    rows = [["-", -1, "a = b"], ["=SUM(1)"]]
    assert list(xlsx.note_formulas(rows[:1])) == rows[:1] and not caplog.text
    assert list(xlsx.note_formulas(rows)) == rows and "--format xlsx" in caplog.text


def test_queries_and_rejects_as_workbooks(tmp_path, cli):
    work = Path(__file__).parent.parent / "workspace" / "format_1"
    work = shutil.copytree(work, tmp_path / "work")
    statement = "select '=SUM(1)' as text, id from corpus order by id limit 1"
    command = [*PHRASEMILL, "query", work, "sql", statement, "--format", "xlsx"]
    book = openpyxl.load_workbook(io.BytesIO(subprocess.check_output(command)))
    assert list(book.active.values) == [("text", "id"), ("=SUM(1)", 0)]
    assert book.active["A2"].data_type == "s"

    exact = cli("query", work, "sql", statement, "--format", "csv")
    assert exact.out == "text,id\n=SUM(1),0\n" and "--format xlsx" in exact.err

    assert cli("export", work, "rejects", "-o", tmp_path / "rejects.xlsx").status == 0
    names, *rows = openpyxl.load_workbook(tmp_path / "rejects.xlsx").active.values
    expected = pl.read_parquet(work / "rejects")
    assert list(names) == expected.columns and rows and rows == expected.rows()
