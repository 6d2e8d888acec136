"""An exported glossary loads again with the same terms."""

import pytest

from phrasemill.formats.glossary_file import read_glossary_entries
from phrasemill.formats.termbases import delimited_lines

TERMS = ["1. Mai", "=A1", "-los", "'90", "''7", "'s-Hertogenbosch", '"Ja"', '5" disk, 3; x', "TRUE"]
HEADER = ["source", "target", "count", "p_target_given_source"]
ROWS = [[term, term, 3, 0.5] for term in TERMS]


@pytest.mark.parametrize("suffix", ["tsv", "csv"])
def test_exported_terms_come_back(tmp_path, suffix):
    path = tmp_path / f"terms.{suffix}"
    path.write_bytes("".join(delimited_lines([HEADER, *ROWS], tabs=suffix == "tsv")).encode())
    assert read_glossary_entries(str(path)) == [(term, term, 0.5) for term in TERMS]


def test_an_export_of_the_first_release(tmp_path):
    path = tmp_path / "terms.csv"
    path.write_bytes(b"\xef\xbb\xbfsource,target,count\r\n'1. Mai,'1 May,3\r\n't Hart,heart,2\r\n")
    assert read_glossary_entries(str(path)) == [("1. Mai", "1 May", 1), ("'t Hart", "heart", 1)]


def test_a_list_without_a_header_keeps_its_apostrophes(tmp_path):
    (tmp_path / "terms.tsv").write_text("1968\t'68\n")
    assert read_glossary_entries(str(tmp_path / "terms.tsv")) == [("1968", "'68", 1)]
