import csv
import io
from xml.etree import ElementTree

import pytest

from phrasemill.formats.termbases import (
    TbxConcept,
    TbxTerm,
    delimited_lines,
    spreadsheet_text,
    tbx_lines,
)
from phrasemill.nppp.terms import as_written


@pytest.mark.parametrize(
    "text", ["=SUM(A1)", "+ tax", "- Yes.", "@home", " =1", "007", "1/2", "May 5", "1e5", "TRUE"]
)
def test_what_a_spreadsheet_would_compute_or_convert_is_marked_as_text(text):
    assert spreadsheet_text(text) == f"'{text}"


@pytest.mark.parametrize("text", ["Haus", "May", "Article 5", "a = b", "e-mail", "Decree 5", ""])
def test_plain_text_is_left_alone(text):
    assert spreadsheet_text(text) == text


@pytest.mark.parametrize("dialect", ["excel", "excel-tab"])
def test_a_row_is_one_line_and_reads_back(dialect):
    row = ['"a", b', "c\td\r\ne", "\t=1", 3, -0.5, 10.0]
    (line,) = delimited_lines([row], tabs=dialect == "excel-tab")
    assert len(line.splitlines()) == 1
    assert next(csv.reader(io.StringIO(line), dialect)) == [
        *('"a", b', "c d e", "' =1", "3", "-0.5", "10")
    ]


def test_tbx_is_well_formed_whatever_the_text():
    terms = [TbxTerm("pt_BR", "P&D <x>", "a\x0bb"), TbxTerm("en", "R&D", '"c"')]
    root = ElementTree.fromstring("".join(tbx_lines([TbxConcept(terms, "1 < 2")] * 2, "&")))
    assert [entry.get("id") for entry in root.iterfind("text/body/termEntry")] == ["c1", "c2"]
    assert [
        (*each.attrib.values(), each.findtext("tig/term"), each.findtext("tig/descrip"))
        for each in root.find("text/body/termEntry").iterfind("langSet")
    ] == [("pt-BR", "P&D <x>", "a b"), ("en", "R&D", '"c"')]


@pytest.mark.parametrize(
    ("lowercased", "term", "sentence", "written"),
    [
        (False, "children 's rights", "Children's rights matter.", "children's rights"),
        (False, "関数 定義", "この関数定義は", "関数定義"),
        (True, "member states", "The Member  States agree.", "Member States"),
        (False, "not there", "Something else.", "not there"),
    ],
)
def test_terms_are_spaced_as_in_the_text(lowercased, term, sentence, written):
    assert as_written(lowercased, term, sentence) == written
