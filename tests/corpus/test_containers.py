"""Workbooks, zip archives, JSON arrays, and binary files that are none of them."""

import gzip
import io
import json
import random
import re
import zipfile
from datetime import date

import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from hypothesis import given
from hypothesis import strategies as st

from corpus_files import ods, sdl_text, sdltm, xlsx, zipped
from phrasemill.errors import UserError
from phrasemill.formats import archives, compression
from phrasemill.formats.corpus.batches import read_pairs
from phrasemill.formats.text import read_lines
from phrasemill.stages.corpus.sources import input_files, resolve_inputs
from phrasemill.workspace.sections.input import InputSettings

WORKBOOKS = pytest.mark.parametrize("make", [xlsx, ods])
TABLE = [("de", "en"), ("Tür", "door")]


@pytest.fixture
def resolve(tmp_path, monkeypatch):
    """Write the files, and return (file, source, target) of each pair that the settings give."""
    monkeypatch.chdir(tmp_path)

    def resolve(contents, **settings):
        for name, content in contents.items():
            (tmp_path / name).parent.mkdir(exist_ok=True)
            (tmp_path / name).write_bytes(content)
        inputs, options, _ = resolve_inputs(InputSettings(**settings))
        pairs = (pair for item in inputs for pair in read_pairs(item, options))
        return [(p.file.removeprefix(f"{tmp_path}/"), p.source, p.target) for p in pairs]

    return resolve


@WORKBOOKS
def test_each_sheet_with_a_header_is_read(resolve, make, caplog):
    sheets = {
        "A": [("Harbour terms",), (), ("No.", "English", "German"), ("1", "door", "Tür", "ok")],
        "About": [("Version", "2")],
        "B": [("de", "en"), ("Tor", "")],
    }
    name = f"a.{make.__name__}"
    assert resolve({name: make(sheets)}, corpus=name, langs="de,en") == [
        (name, "Tür", "door"),
        (f"{name}#B", "Tor", ""),
    ]
    assert "'About'" in caplog.text


@WORKBOOKS
def test_a_sheet_without_a_header(read, resolve, make):
    assert read("no suffix", make({"A": [("", "Tür", "", "door")]})) == [("Tür", "door")]
    wide = make({"A": [("1", "door", "Tür")]})
    assert read("b", wide, columns=("3", "2")) == [("Tür", "door")]
    for content in (wide, make({"A": [("fr", "es"), ("a", "b")]})):
        with pytest.raises(UserError, match="has no columns named 'de' and 'en'"):
            read("c", content)
    assert resolve({"d": make({"A": TABLE})}, corpus="d") == [("d", "Tür", "door")]


def test_xlsx_cells(read):
    strings = (
        "<si><r><t>Tü</t></r><r><t>r_x000D_</t></r></si>"
        "<si><t>東京</t><rPh><t>トウキョウ</t></rPh></si>"
    )
    rows = (
        '<row r="3"><c r="B3" t="s"><v>0</v></c><c r="AA3" t="s"><v>1</v></c></row>'
        '<row><c r="B4" t="str"><f>A1</f><v>_x005F_x0041_</v></c><c r="AA4" t="e"><v>#N/A</v></c>'
        '</row><row><c r="B5"><v>0.30000000000000004</v></c><c r="AA5" t="b"><v>1</v></c></row>'
    )
    expected = [("Tür\r", "東京"), ("_x0041_", ""), ("0.3", "TRUE")]
    assert read("a.xlsx", xlsx({"A": rows}, strings)) == expected
    with pytest.raises(UserError, match="row 3: a cell refers to a text that is missing"):
        read("a.xlsx", xlsx({"A": rows}))


def test_a_workbook_of_another_writer(read):
    book, out = pytest.importorskip("openpyxl").Workbook(), io.BytesIO()
    for row in [*TABLE, (date(2024, 5, 1), 12), ("a\nb", " c ")]:
        book.active.append(row)
    book.save(out)
    assert read("a.xlsx", out.getvalue()) == [TABLE[1], ("2024-05-01", "12"), ("a\nb", " c ")]


def test_ods_cells_and_repeats(read):
    row = '<t:table-row t:number-rows-repeated="{}">{}</t:table-row>'.format
    cell = '<t:table-cell t:number-columns-repeated="{}">{}</t:table-cell>'.format
    text = '<annotation><p>note</p></annotation><p>a<s t:c="2"/><span>b</span>c<tab/></p><p>d</p>'
    rows = row(2, cell(2, text) + cell(16382, "")) + row(1048574, cell(16384, ""))
    assert read("a.ods", ods({"A": rows})) == [("a  bc\t\nd",) * 2] * 2
    for repeated in (row(10**12, cell(2, text)), row(1, cell(2, f'<p><s t:c="{10**12}"/></p>'))):
        with pytest.raises(UserError, match="past the limit"):
            read("a.ods", ods({"A": repeated}))


def test_a_workbook_about_something_else_does_not_stop_a_folder(resolve):
    invoice = xlsx({"A": [("Item", "Hours", "Price")]})
    contents = {"in/a.xlsx": invoice, "in/~$b.ods": b"lock", "in/b.ods": ods({"A": TABLE})}
    contents["in/c.tsv"] = b"de\ten\nTor\tgate"
    assert [row[0] for row in resolve(contents, corpus="in")] == ["in/b.ods", "in/c.tsv"]
    with pytest.raises(UserError, match="has no columns"):
        resolve({}, corpus=["in/a.xlsx", "in/c.tsv"], langs="de,en")


OPUS = {
    "Books.de-pt_br.de": "Tür\n",
    "Books.de-pt_br.pt_br": "porta\n",
    "Books.de-pt_br.ids": "a\tb\t1\t1\n",
    "Books.de-pt_br.xml": '<?xml version="1.0"?><cesAlign/>',
    "README": "Books",
}


def test_a_moses_download_of_opus(resolve):
    contents = {"de-pt_br.txt.zip": zipped(OPUS)}
    (name,) = contents
    german, portuguese = f"{name}/Books.de-pt_br.de", f"{name}/Books.de-pt_br.pt_br"
    expected = [(german, "Tür", "porta")]
    assert resolve(contents, corpus=name) == expected
    assert resolve({}, corpus=name, langs="pt,de") == [(portuguese, "porta", "Tür")]
    assert resolve({}, source=name, target=name, langs="de,pt-BR") == expected
    assert resolve({}, source=german, target=portuguese) == expected
    watched = input_files(InputSettings(source=german, target=portuguese))
    assert [path.rpartition("/")[2] for path in watched] == [name, name]


def test_an_archive_beside_its_unpacked_files_is_not_read_twice(resolve):
    contents = {f"in/{name}": text.encode() for name, text in OPUS.items()}
    assert resolve(contents | {"in/a.zip": zipped(OPUS)}, corpus="in") == [
        ("in/Books.de-pt_br.de", "Tür", "porta")
    ]


def test_an_archive_of_any_formats(resolve):
    parquet = io.BytesIO()
    pq.write_table(pa.table({"de": ["Tür"], "en": ["door"]}), parquet)
    members = {
        "../a.tsv.gz": gzip.compress("Tür\tdoor".encode()),
        "b\\ü.xlsx": xlsx({"A": TABLE}),
        "c.sdltm": sdltm([map(sdl_text, TABLE[1])]),
        "d\x1b.parquet": parquet.getvalue(),
        "__MACOSX/._c.sdltm": b"\0",
    }
    names = ["a.tsv.gz", "b/ü.xlsx", "c.sdltm", "d\\x1b.parquet"]
    assert resolve({"download": zipped(members)}, corpus="download", langs="de,en") == [
        (f"download/{name}", "Tür", "door") for name in names
    ]


def test_an_archive_of_one_file_is_that_file(resolve, tmp_path):
    contents = {"a.zip": zipped({"de-en.txt": "Tür ||| door"})}
    assert resolve(contents, corpus="a.zip") == [("a.zip/de-en.txt", "Tür", "door")]
    assert list(read_lines(tmp_path / "a.zip")) == ["Tür ||| door"]


@pytest.mark.parametrize("name", ["a.zip", "a.xlsx", "a.ods"])
def test_the_limit_on_unpacked_size(resolve, monkeypatch, name):
    monkeypatch.setattr(archives, "FREE_BYTES", 1000)
    content = zipped({"content.xml": " " * 1_000_000})
    monkeypatch.delattr(zipfile.ZipFile, "open")  # Nothing is unpacked to find out.
    with pytest.raises(UserError, match="would unpack to 1,000,000 bytes, past the limit"):
        resolve({name: content}, corpus=name)


def test_archives_that_cannot_be_read(resolve):
    members = {"a.tsv": "de\ten\n" * 100}
    whole = zipped(members, zipfile.ZIP_STORED)
    flags = whole.index(b"PK\x01\x02") + 8
    for number, (content, message) in enumerate(
        [
            (whole[:-30], "damaged, cut off"),
            (whole.replace(b"de\ten", b"de\tfr", 1), "Bad CRC"),
            (whole[:flags] + b"\x01" + whole[flags + 1 :], "has a password"),
            (zipped(members, zipfile.ZIP_BZIP2), "not packed with Deflate"),
            (zipped({"a.tsv": "", "./a.tsv": ""}), "two files of one name"),
            (zipped({"a.png": "", "b.png": ""}), "holds no corpus file"),
        ]
    ):
        with pytest.raises(UserError, match=message):
            resolve({f"{number}.zip": content}, corpus=f"{number}.zip")


@pytest.mark.parametrize("block", [7, 1 << 20])
def test_a_bad_item_of_a_json_array_costs_only_itself(read, monkeypatch, block):
    monkeypatch.setattr(compression, "BLOCK_BYTES", block)
    content = f"""{" " * 5000}[
    {{"translation":
      {{"de": "a],", "en": "b\\"}}"}}}},
    {{"de": "c" "en": "d"}}, 1.5e3,
    {{"de": "e", "en": null}},
    ["f", "g"],
    ][{{"de": "h", "en": "i"}}]"""
    assert read("a.json", content) == [
        *[("a],", 'b"}'), (4, "malformed"), (4, "malformed"), (5, "untranslated")],
        *[("f", "g"), ("h", "i")],
    ]
    with pytest.raises(UserError, match="line 7: the JSON array is not closed"):
        read("a.json", content[:-5])


@given(
    pairs=st.lists(st.tuples(*[st.text('aü語"\\[]{},\n ')] * 2)),
    indent=st.sampled_from([None, 0, 2]),
    block=st.integers(8, 64),
)
def test_a_json_array_reads_back(read, monkeypatch, pairs, indent, block):
    monkeypatch.setattr(compression, "BLOCK_BYTES", block)
    monkeypatch.setattr("phrasemill.formats.corpus.jsonl._START_CHARACTERS", 8)
    items = [{"de": source, "en": target} for source, target in pairs]
    assert read("a.json", json.dumps(items, indent=indent)) == pairs


def test_a_comment_before_a_json_array_is_named(read):
    with pytest.raises(UserError, match="line 1: something other than JSON"):
        read("a.json", '// exported\n[\n{"de": "Tür", "en": "door"}\n]')


def test_a_tab_in_one_line_does_not_outweigh_triple_bars(read):
    assert read("a.txt", "a\tb ||| c\nd ||| e\nf ||| g") == [("a\tb", "c"), ("d", "e"), ("f", "g")]


def test_triple_bars_need_no_spaces(read):
    content = "a|b||| c\nd |||e\nf ||| g\nh|||i"
    assert read("a.txt", content) == [("a|b", "c"), ("d", "e"), ("f", "g"), ("h", "i")]
    assert read("a.txt", "a|||b|||0-0\n", columns=("1", "2")) == [("a", "b")]


@pytest.mark.parametrize(
    ("content", "kind"),
    [
        (random.Random(0).randbytes(3000), "a binary file of an unknown kind"),
        (gzip.compress(random.Random(1).randbytes(300)), "a binary file of an unknown kind"),
        (bytes(500), "a binary file of an unknown kind"),
        (bytes(range(256)) * 4, "a binary file of an unknown kind"),
        (b"\xde\x12\x04\x95\0\0", "a compiled gettext catalogue"),
        (b"\x89PNG\r\n\x1a\n", "an image"),
        (
            zipped({"[Content_Types].xml": "", "word/document.xml": ""}),
            "a zip archive or an Office",
        ),
    ],
    ids=range(7),
)
@pytest.mark.parametrize("name", ["a", "a.csv", "a.tmx", "a.json", "a.po"])
def test_a_binary_file_is_named_as_such(read, name, content, kind):
    with pytest.raises(UserError, match=f"is not text but {kind}"):
        read(name, content)


@pytest.mark.parametrize("encoding", ["utf-16-le", "utf-16-be", "utf-32-le"])
@pytest.mark.parametrize("line", ["Дверь открыта", "丁上下不世", "ประตูเปิด", "door"])
def test_wide_text_is_not_binary(tmp_path, encoding, line):
    (tmp_path / "a").write_bytes(f"{line}\n".encode(encoding) * 50)
    assert list(read_lines(tmp_path / "a", encoding)) == [line] * 50


def test_no_message_holds_a_control_character(read):
    with pytest.raises(UserError, match=re.escape(r"'a\x1b[2J', 'b\x07'")):
        read("a.tsv", "a\x1b[2J\tb\x07\tc\n")
