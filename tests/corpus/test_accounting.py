"""Every reader yields each row once, and valid rows unchanged, whatever bad rows surround them."""

import csv
import io
import json
import unicodedata
from xml.sax.saxutils import escape

import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from hypothesis import given
from hypothesis import strategies as st

from corpus_files import ods, sdl_text, sdltm, xlsx
from phrasemill.formats.corpus.base import ReadOptions
from phrasemill.formats.corpus.batches import read_batches
from phrasemill.formats.corpus.inputs import CorpusInput
from phrasemill.formats.corpus.registry import CORPUS_FORMATS, FORMAT_NAMES

OPTIONS = ReadOptions(("de", "en"), ("utf-8", "utf-8"))
HEADER = ("de", "en")
BAD_BYTE = "\udcff"
TEXT = st.text("aß語 ,;'\"<>&|\\\u2028\x85\u00a0", max_size=8).map(lambda text: f"w{text}.")
ROWS = st.lists(
    st.tuples(st.sampled_from(["good", "good", "bytes", "broken"]), TEXT, TEXT), max_size=8
)


def csv_row(*cells):
    out = io.StringIO()
    csv.writer(out).writerow(cells)
    return out.getvalue()


def xml_row(template):
    return lambda *texts: template.format(*map(escape, texts))


def po_row(*texts):
    return "msgid {}\nmsgstr {}\n\n".format(*(json.dumps(t, ensure_ascii=False) for t in texts))


TU = '<tu><tuv xml:lang="de-DE"><seg>{}</seg></tuv>\n<tuv lang="EN"><seg>{}</seg></tuv></tu>\n'
UNIT = "<trans-unit><source>{}</source><target>{}</target></trans-unit>"
DOC = (
    '<doc><src lang="de"><seg id="1">{}</seg></src><ref lang="en"><seg id="1">{}</seg></ref></doc>'
)
# For each format: the start of a file, a good row, a broken row, and the end.
ONE_FILE = {
    "tsv": ("de\ten\n", "{}\t{}\n".format, "one\ttwo\tthree\n", ""),
    "csv": ("de,en\n", csv_row, '"never closed,two\n', ""),
    "jsonl": ("", lambda *t: json.dumps({"de": t[0], "en": t[1]}) + "\n", '{"de": "x\n', ""),
    "tmx": ("<tmx><body>", xml_row(TU), TU.format("R&D", "<b>"), "</body></tmx>"),
    "xliff": ("<xliff><file>", xml_row(UNIT), "<trans-unit><source>\0", "</file></xliff>"),
    "wmt-xml": ("<dataset>", xml_row(DOC), DOC.format("a", "&"), "</dataset>"),
    "po": ("", po_row, 'msgid "one\nmsgstr "two"\n\n', ""),
}
# For each format with one language per file: a function of a segment's number and text.
TWO_FILES = {
    "text": "{1}\n".format,
    "wmt-sgml": lambda number, text: f'<seg id="{number}">{escape(text)}</seg>\n',
    "conllu": "# sent_id = s{}\n1\t{}\t_\t_\t_\t_\t0\troot\t_\t_\n\n".format,
}

# For each binary format: a function of the pairs, where None is a row that must be rejected.
BINARY = {
    "xlsx": lambda pairs: xlsx({"a": [HEADER, *(pair or HEADER for pair in pairs)]}),
    "ods": lambda pairs: ods({"a": [HEADER, *(pair or HEADER for pair in pairs)]}),
    "sdltm": lambda pairs: sdltm([map(sdl_text, pair) if pair else ("<", "") for pair in pairs]),
}


def save(path, text):
    path.write_bytes(text.encode("utf-8", "surrogateescape"))
    return str(path)


def write_input(name, rows, folder):
    texts = [(s, t if kind == "good" else t + BAD_BYTE) for kind, s, t in rows]
    if name in ONE_FILE:
        start, good, broken, end = ONE_FILE[name]
        body = [
            broken if row[0] == "broken" else good(*pair)
            for row, pair in zip(rows, texts, strict=True)
        ]
        return CorpusInput(save(folder / f"corpus.{name}", start + "".join(body) + end))
    if name in BINARY:
        pairs = [row[1:] if row[0] == "good" else None for row in rows]
        (folder / f"corpus.{name}").write_bytes(BINARY[name](pairs))
        return CorpusInput(str(folder / f"corpus.{name}"))
    if name == "parquet":
        targets = [t.encode("utf-8", "surrogateescape") for _, t in texts]
        targets = [None if row[0] == "broken" else t for row, t in zip(rows, targets, strict=True)]
        columns = {
            "de": pa.array([s for s, _ in texts], "string"),
            "en": pa.array(targets, "binary"),
        }
        pq.write_table(pa.table(columns), folder / "corpus.parquet")
        return CorpusInput(str(folder / "corpus.parquet"))
    line = TWO_FILES[name]
    sides = ("".join(line(n, pair[side]) for n, pair in enumerate(texts)) for side in (0, 1))
    return CorpusInput(
        *(save(folder / code, text) for code, text in zip(("de", "en"), sides, strict=True))
    )


def read(source, name):
    options = ReadOptions(OPTIONS.languages, OPTIONS.encodings, name)
    return [row for batch in read_batches(source, options) for row in batch.to_pylist()]


@pytest.mark.parametrize("name", FORMAT_NAMES)
@given(rows=ROWS)
def test_rows_in_are_rows_kept_plus_rows_rejected(tmp_path, name, rows):
    if name == "conllu":  # a word has no spaces, and a file with no valid sentence is refused
        rows = [("good", "a", "b")] + [[cell.replace(" ", "") for cell in row] for row in rows]
    actual = read(write_input(name, rows, tmp_path), name)
    assert [row["problem"] is None for row in actual] == [kind == "good" for kind, _, _ in rows]
    kept = [(row["source_text"], row["target_text"]) for row in actual if row["problem"] is None]
    assert kept == [(source, target) for kind, source, target in rows if kind == "good"]


UNWRITABLE = {
    "tsv": "\t\n",
    "tmx": "".join(map(chr, {*range(32), 0xFFFE, 0xFFFF} - {9, 10, 13})),
    "jsonl": "",
}


@pytest.mark.parametrize(
    "writer", [fmt for fmt in CORPUS_FORMATS if fmt.write], ids=lambda f: f.name
)
@given(data=st.data())
def test_what_is_written_reads_back(tmp_path, writer, data):
    characters = st.characters(codec="utf-8", exclude_characters=UNWRITABLE[writer.name])
    text = st.text(characters | st.sampled_from("\"'<&,;\r "), max_size=8)
    text = text.map(lambda text: unicodedata.normalize("NFC", f"{text}w").lstrip("\ufeff"))
    pairs = data.draw(st.lists(st.tuples(text, text), max_size=6))
    path = save(tmp_path / "written", "".join(writer.write(pairs, ("de", "en"))))
    actual = read(CorpusInput(path), writer.name)
    assert [(row["source_text"], row["target_text"]) for row in actual] == pairs
    assert not any(row["problem"] for row in actual)
