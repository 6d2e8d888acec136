"""Inputs that tasks read, whole or in pieces, give the rows that the driver would read."""

import gzip
import json

import pyarrow as pa
import pytest
from hypothesis import given
from hypothesis import strategies as st

import phrasemill
from helpers import assert_same_tables
from phrasemill.errors import UserError
from phrasemill.formats import line_pieces
from phrasemill.formats.corpus.base import ReadOptions
from phrasemill.formats.corpus.batches import piece_reader, read_batches
from phrasemill.formats.corpus.inputs import CorpusInput
from phrasemill.formats.text import numbered_lines
from phrasemill.stages.corpus import spread

OPTIONS = ReadOptions(("de", "en"))
BOM = "\ufeff".encode()
PAIRS = [(f"Satz {n} Ba\u0308r" + " ja" * (n % 7), f"sentence {n}") for n in range(60)]
TSV = "de\ten\n" + "".join(f"{de}\t{en}\r\n" for de, en in PAIRS) + "\nno tab\nde\ten\na\tb"
JSONL = "".join(json.dumps({"de": de, "en": en}) + "\n\n" for de, en in PAIRS) + "{broken\n"


def cut(path, size):
    starts = range(0, path.stat().st_size, size)
    return line_pieces.numbered(
        line_pieces.piece_between(str(path), at, at + size) for at in starts
    )


@given(
    st.lists(st.sampled_from([b"a", b"\n", b"\r\n", b"\r", b"\xff", "a\u0308".encode(), BOM])),
    st.integers(1, 9),
)
def test_pieces_hold_the_lines_of_the_file(tmp_path, parts, size):
    (path := tmp_path / "text").write_bytes(BOM + b"first\n" + b"".join(parts))
    copied = line_pieces.numbered(line_pieces.copy_in_pieces(str(path), str(tmp_path), size))
    for pieces in (cut(path, size), copied):
        lines = [line for piece in pieces for line in enumerate(piece.lines(""), piece.first)]
        assert lines == list(numbered_lines(path))


@pytest.mark.parametrize("size", [30, 500])
@pytest.mark.parametrize(
    "contents",
    [
        {"a.tsv": TSV},
        {"a.jsonl": JSONL},
        {"a.de": "\n".join(de for de, _ in PAIRS), "a.en": "".join(f"{en}\n" for _, en in PAIRS)},
    ],
    ids=["tsv", "jsonl", "paired"],
)
def test_pieces_give_the_rows_of_the_whole(tmp_path, contents, size):
    for name, text in contents.items():
        (tmp_path / name).write_bytes(BOM + text.encode().replace(b"e 17", b"e \xff"))
    item = CorpusInput(*(str(tmp_path / name) for name in contents))
    read, (first, *others) = (
        piece_reader(item, OPTIONS),
        (cut(tmp_path / n, size) for n in contents),
    )
    beside = [[[piece], *(line_pieces.overlapping(o, piece) for o in others)] for piece in first]
    rows = pa.Table.from_batches(batch for pieces in beside for batch in read(pieces))
    assert len(first) > 2 and rows["problem"].null_count < len(rows)
    assert rows.equals(pa.Table.from_batches(read_batches(item, OPTIONS)))


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("a.csv", b'de,en\n"zwei\nZeilen",two lines\n'),
        ("a.tsv", TSV.encode("utf-16")),
        ("a.tsv", TSV.replace("a\u0308", "ä").encode("cp1252")),
        ("a.tsv", TSV.replace("\n", "\r").encode()),
        ("a.json", b'[\n{"de": "a", "en": "b"}\n]'),
    ],
    ids=["quoted", "utf-16", "cp1252", "cr", "array"],
)
def test_a_file_whose_line_feeds_may_not_end_rows_is_not_cut(tmp_path, name, content):
    (tmp_path / name).write_bytes(content)
    assert piece_reader(CorpusInput(str(tmp_path / name)), OPTIONS) is None


def test_a_build_gives_the_same_tables_and_warnings(spark, tmp_path, monkeypatch, caplog):
    (folder := tmp_path / "in").mkdir()
    (folder / "a.tsv").write_text(TSV * 3)
    (folder / "b.de").write_text("".join(f"{de}\n" for de, _ in PAIRS * 4))
    (folder / "b.en.gz").write_bytes(gzip.compress("\n".join(en for _, en in PAIRS * 4).encode()))
    (folder / "c.de").write_text("eins\nzwei\n\n")
    (folder / "c.en").write_text("one\ntwo\n")
    (text := tmp_path / "text.en").write_text("".join(f" {de}  {en}\n\n" for de, en in PAIRS))

    def build(name):
        caplog.clear()
        options = {"langs": ["de", "en"], "tokenized": True}
        settings = {"ngrams.monolingual": text, "ngrams.order": 2}
        phrasemill.build(tmp_path / name, "ngrams", corpus=folder, **options, settings=settings)
        assert "The extra ones are blank" in caplog.text
        return tmp_path / name

    whole = build("whole")
    monkeypatch.setattr(spread, "PIECE_BYTES", 1000)
    assert_same_tables(build("spread"), whole, ["pairs", "ngrams"])
    (folder / "b.de").write_text("".join(f"{de}\n" for de, _ in PAIRS * 5))
    with pytest.raises(UserError, match=r"has 300 lines and .* has 240"):
        build("unequal")
