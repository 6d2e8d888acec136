import bz2
import gzip
import io
import lzma
import sys
import tarfile
import unicodedata

import pyarrow as pa
import pytest
from hypothesis import given
from hypothesis import strategies as st

from phrasemill.api import align
from phrasemill.errors import UserError
from phrasemill.formats import text
from phrasemill.formats.text import read_lines

GERMAN = ["Die Größe der Bäume ändert sich.", "", "„Schön“, sagte er – für 5 €."]
JAPANESE = ["京都の寺はとても古いです。", "明日は雨が降るでしょう。"]
CHINESE = ["我们明天去北京看朋友。", "这个问题很难回答。"]


@pytest.fixture
def read(tmp_path):
    def read(content, **options):
        path = tmp_path / "a [1] b.txt"
        path.write_bytes(content)
        return list(read_lines(path, **options))

    return read


@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("final", [True, False])
@pytest.mark.parametrize(
    ("lines", "encoding"),
    [
        *[(GERMAN, name) for name in ("utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32")],
        (GERMAN, "cp1252"),
        (GERMAN, "gb18030"),
        (JAPANESE, "shift_jis"),
        (JAPANESE, "utf-16"),
        (CHINESE, "gb18030"),
    ],
)
def test_encodings_and_line_ends_are_detected(read, lines, encoding, end, final):
    assert read((end.join(lines) + end * final).encode(encoding)) == lines


@pytest.mark.parametrize(
    "compress", [gzip.compress, bz2.compress, lzma.compress, lambda b: pa.compress(b, "zstd", True)]
)
def test_compression_is_detected_from_the_content(read, compress):
    assert read(compress(b"one\n") + compress(b"two\n")) == ["one", "two"]
    with pytest.raises(UserError, match="cut off"):
        read(compress(bytes(range(32, 127)) * 9)[:-9])


def test_decomposed_accents_are_composed(read):
    assert read(unicodedata.normalize("NFD", GERMAN[0]).encode()) == GERMAN[:1]


def test_only_line_feeds_end_a_line(read):
    lines = [f"one{stray}two" for stray in "\r\u2028\u2029\x85\f\v\0\x1c\u00a0"]
    assert read("\n".join(lines).encode()) == lines


@given(st.lists(st.text("aä語 \u2028", max_size=5), max_size=6), st.integers(1, 7))
def test_block_boundaries_do_not_matter(lines, size):
    content = "".join(f"{line}\r\n" for line in lines).encode()
    blocks = [content[start : start + size] for start in range(0, len(content), size)]
    batches = text.split_lines(text.decode(blocks, "file", None), "file")
    assert [line for block in batches for line in block] == lines


def test_a_legacy_encoding_is_noticed_late_in_a_file(read):
    assert read(b"plain\n" * 200_000 + "Größe\n".encode("cp1252"))[-1] == "Größe"


def test_lines_of_utf8_in_a_windows_file_stay_what_they_were(read):
    windows, joined = [GERMAN[0]] * 40 + ["Ein Gruß…"], [GERMAN[2], "Dvořák", "Москва"]
    content = "\n".join(windows).encode("cp1252") + "\n".join(["", *joined]).encode()
    assert read(content) == windows + joined


def test_a_mac_file_to_which_an_editor_added_a_line_feed(read):
    assert read(b"line\r" * 30 + b"last\n") == ["line"] * 30 + ["last"]


def test_an_archive_is_not_read_as_text(read):
    with pytest.raises(UserError, match="tar archive"):
        read(gzip.compress(tarfile.TarInfo("train.de").tobuf()))


def test_only_blank_lines_at_the_end_may_be_surplus():
    assert text.trim_to_same_length([["a", "", " "], ["b", ""]], "xy") == [["a", ""], ["b", ""]]
    with pytest.raises(UserError, match="y has 1 lines and x has 3"):
        text.trim_to_same_length([["a", "", "c"], ["b"]], "xy")


def test_align_skips_blank_lines_at_the_end_of_one_side():
    assert list(align._pairs(["a"], ["b", "", " "], None, ["de", "en"])) == [(1, "a", "b")]
    with pytest.raises(UserError, match="has 1 lines and the target has 3"):
        list(align._pairs(["a"], ["b", "", "c"], None, ["de", "en"]))


def test_one_stray_byte_does_not_decide_the_encoding(read):
    with pytest.raises(UserError, match="line 1: some bytes"):
        read(b"caf\xe9\n" + b"plain\n" * 200_000 + "Größe\n".encode() * 3)


@pytest.mark.parametrize("first", ["Größe", "size"])
@pytest.mark.parametrize("damage", [b"\xff\xfe", b"\xc3\x28", b"\xe2\x82"])
def test_a_damaged_line_is_named(read, first, damage):
    with pytest.raises(UserError, match=rf"line 2: .*\\x{damage[0]:x}"):
        read(f"{first}\n".encode() + b"bad " + damage + b" bytes\n")


def test_an_endless_line_is_refused(read, monkeypatch):
    monkeypatch.setattr(text, "MAX_LINE_CHARACTERS", 1000)
    with pytest.raises(UserError, match=r"line 2: .* limit of 1,000"):
        read(b"short\n" + b"x" * 2000)


def test_standard_input(monkeypatch):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO("ä\n\nb".encode("utf-16"))))
    assert list(read_lines("-")) == ["ä", "", "b"]
