import gzip
import random
import zipfile

import pytest

from phrasemill.documents import sentences
from phrasemill.formats.documents import base, pdf
from phrasemill.formats.documents.base import Source, UnreadableDocument
from phrasemill.formats.documents.names import find_documents, language_of, pair_by_name


@pytest.fixture
def read(tmp_path):
    def read(name, content, language="en", columns=("text",), **options):
        path = tmp_path / name
        if content is not None:
            path.write_bytes(content.encode() if isinstance(content, str) else content)
        rows = sentences.read_sentences(Source(str(path), language, **options))
        values = [rows[column].to_pylist() for column in columns]
        return values[0] if len(columns) == 1 else list(zip(*values, strict=True))

    return read


def write_docx(path, body, footnotes=None):
    space = 'xmlns:w="http://schemas.openxmlformats.org/wordprocessingml/2006/main" xmlns:mc="mc"'
    relation = '<Relationship Type="http://x/officeDocument" Target="word/document.xml"/>'
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("_rels/.rels", f"<Relationships>{relation}</Relationships>")
        archive.writestr("word/document.xml", f"<w:document {space}>{body}</w:document>")
        if footnotes:
            archive.writestr("word/footnotes.xml", f"<w:notes {space}>{footnotes}</w:notes>")


def run(text):
    return f"<w:r><w:t>{text}</w:t></w:r>"


DRAW = "BT /F {2} Tf {0} {1} Td ({3}) Tj ET\n"


def make_pdf(*pages):
    """Each page lists (x, y, size, text) or operators. PDFium rebuilds the cross-references."""
    kids = " ".join(f"{4 + 2 * number} 0 R" for number in range(len(pages)))
    objects = [
        "<</Type/Catalog/Pages 2 0 R>>",
        f"<</Type/Pages/Count {len(pages)}/Kids[{kids}]>>",
        "<</Type/Font/Subtype/Type1/BaseFont/Courier>>",
    ]
    for lines in pages:
        stream = "".join(x if isinstance(x, str) else DRAW.format(*x) for x in lines)
        objects.append(
            "<</Type/Page/Parent 2 0 R/MediaBox[0 0 600 800]/Resources<</Font<</F 3 0 R>>>>"
            f"/Contents {len(objects) + 2} 0 R>>"
        )
        objects.append(f"<</Length {len(stream)}>>\nstream\n{stream}\nendstream")
    body = "".join(f"{number} 0 obj\n{text}\nendobj\n" for number, text in enumerate(objects, 1))
    return f"%PDF-1.4\n{body}trailer\n<</Root 1 0 R>>\n%%EOF"


WRAPPED = """A title

The bus to the station leaves every hour from the square in
front of the town hall. Dr. Meier takes it on Mondays and on
Fridays. It is late.
- An item that is long enough to fill the whole of this line
- Another
"""


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("a.txt", WRAPPED),
        ("a.en", WRAPPED.replace("\n", "\r\n").encode("utf-16")),
        ("a.txt.gz", gzip.compress(WRAPPED.encode(), mtime=0)),
    ],
    ids=["plain", "windows", "compressed"],
)
def test_wrapped_text_is_joined_and_each_sentence_knows_its_line(read, name, content):
    assert read(name, content, columns=("place", "text")) == [
        (1, "A title"),
        (3, "The bus to the station leaves every hour from the square in front of the town hall."),
        (4, "Dr. Meier takes it on Mondays and on Fridays."),
        (5, "It is late."),
        (6, "An item that is long enough to fill the whole of this line"),
        (7, "Another"),
    ]


@pytest.mark.parametrize(
    ("language", "expected"),
    [
        ("de", ["1. Er kam am 3. Mai, d.h. Montag.", "Sie ging."]),
        ("ja", ["これは「あ。い」です。", "2020年です。", "iPadです。"]),
        ("de", ["Es gab Krankheiten.", "1956 ging er."]),
        ("fr", ["Il a vu M. Trump.", "Il part."]),
        ("th", ["รถโดยสารออกจากสถานีทุกชั่วโมง และไปถึงในเมืองตอนเที่ยงวันพอดี", "ดร. สมชายขึ้นรถคันนี้ทุกวันจันทร์"]),
        ("en", ["Call System.IO.File in the U.S. Army.", "It returns."]),
        ("tr", ["Bu 15. yüzyılda oldu.", "Sonra bitti."]),
        ("hi", ["यह घर है।", "वह बस है |", "यह है।"]),
    ],
)
def test_sentences_are_split_by_the_rules_of_their_language(read, language, expected):
    assert read("a.txt", sentences.join_texts(expected), language) == expected


def test_stray_characters_neither_stay_nor_hide_an_end(read):
    content = "\x1b[32mIt rains.\x1b[0m\xa0 Dr.\xa0Meier waits.\0\n" + "And so on and on.\n" * 9
    assert read("a.md", content)[:2] == ["It rains.", "Dr.\xa0Meier waits."]


def test_a_long_quotation_is_split(read):
    expected = [
        '"Come here.',
        *["The bus leaves from the square every hour."] * 6,
        'Go."',
        "He ran.",
    ]
    assert read("a.txt", " ".join(expected)) == expected


def test_a_very_long_paragraph_loses_nothing(read):
    expected = [f"This is the sentence with number {number} in it." for number in range(2_000)]
    assert read("a.txt", " ".join(expected)) == expected


@pytest.mark.parametrize("content", ["One. Two.\n\nthree\n", "0\tOne. Two.\n1\t\n2\tthree"])
def test_lines_keep_their_numbers(read, content):
    found = read("a.txt", content, columns=("number", "text"), by_lines=True)
    assert found == [(0, "One. Two."), (2, "three")]


def test_a_sentence_with_undecodable_bytes_is_marked(read):
    content = "Größe und Maße.\nÄpfel für alle.\n".encode() + b"Gr\xf6sse.\n"
    assert read("a.txt", content, "de", ["problem"]) == [None, None, "undecodable"]


def test_html(read):
    page = """<html><meta charset="koi8-r"><title>Дом</title><style>p {}</style><body>
    <p>One <b>b</b>ig&nbsp;cat &amp;
    dog. It<br>runs.<br>Stop<script>var a = "<p>";</script>
    <table><tr><td>Left<td>Right</table><pre><code>x = 1</code></pre><ul><li>Last"""
    assert read("page", page.encode("koi8-r"), columns=("place", "text")) == [
        *[(1, "Дом"), (2, "One big\xa0cat & dog."), (3, "It runs."), (3, "Stop")],
        *[(4, "Left"), (4, "Right"), (4, "Last")],
    ]


def test_markdown(read):
    text = (
        "---\nslug: a\n---\n# Title {#id}\n\nSee [the *guide*](http://a.b) and\n`a<b`. Go.\n\n"
        "```\ncode\n```\n\n| A | B |\n|---|---|\n| c | d |\n\n1. Item\n"
    )
    assert read("a.md", text, columns=("place", "text")) == [
        *[(4, "Title"), (6, "See the guide and a<b."), (7, "Go.")],
        *[(13, "A"), (13, "B"), (15, "c"), (15, "d"), (17, "Item")],
    ]


def test_markdown_footnotes_and_admonitions_are_text(read):
    text = (
        'Go.[^1] Stop.\n\n!!! note "Mind"\n\n    The gap.\n\n!!! tip\n\n    Wait.\n\n[^1]: Now.\n'
    )
    assert read("a.md", text, columns=("place", "text")) == [
        *[(1, "Go."), (1, "Stop."), (3, "Mind"), (5, "The gap."), (9, "Wait."), (11, "Now.")]
    ]


def test_a_table_of_contents_keeps_its_labels_and_loses_its_page_numbers(read, tmp_path):
    tab, field = "<w:r><w:tab/></w:r>", "<w:r><w:instrText> PAGEREF _Toc1 </w:instrText></w:r>"
    write_docx(tmp_path / "a.docx", f"<w:p>{run('1)')}{tab}{run('Aims')}{tab}{field}{run(3)}</w:p>")
    assert read("a.docx", None) == ["1) Aims"]


def test_docx(read, tmp_path):
    box = f"<w:txbxContent><w:p>{run('Box')}</w:p></w:txbxContent>"
    body = (
        f"<w:p>{run('One wo')}<w:ins>{run('rd.')}</w:ins><w:del>{run('gone')}</w:del>"
        f"<w:r><w:rPr><w:vanish/></w:rPr><w:t>hidden</w:t></w:r>{run(' Two.')}"
        f"<w:r><mc:Choice>{box}</mc:Choice><mc:Fallback>{box}</mc:Fallback></w:r></w:p>"
        f"<w:tbl><w:tr><w:tc><w:p>{run('Cell')}<w:r><w:tab/></w:r>{run('7')}</w:p></w:tc></w:tr>"
        "</w:tbl>"
    )
    write_docx(tmp_path / "a.docx", body, f"<w:p>{run('A note.')}</w:p>")
    found = read("a.docx", None, columns=("place", "text"))
    assert found == [
        (1, "One word."),
        (1, "Two."),
        (2, "Box"),
        (3, "Cell"),
        (3, "7"),
        (4, "A note."),
    ]


def test_pdf_paragraphs_run_over_lines_and_pages(read):
    first = [
        (50, 770, 8, "Timetable, page 1"),
        (50, 700, 16, "Buses"),
        (50, 670, 10, "The bus leaves from the square in front of the sta-"),
        (50, 658, 10, "tion every hour. It goes on through the old town to"),
    ]
    second = [
        (50, 770, 8, "Timetable, page 2"),
        (50, 700, 10, "Berlin, where it stops."),
        (50, 660, 10, "Left cell"),
        (300, 660, 10, "Right cell"),
    ]
    assert read("a.pdf", make_pdf(first, second), columns=("place", "text")) == [
        (1, "Buses"),
        (1, "The bus leaves from the square in front of the station every hour."),
        (1, "It goes on through the old town to Berlin, where it stops."),
        *[(2, "Left cell"), (2, "Right cell")],
    ]


def test_a_pdf_footnote_does_not_cut_a_sentence(read):
    first = [
        (50, 700, 10, "The bus is 30 m"),
        (140, 704, 6, "2"),
        (150, 700, 10, "large."),
        (186, 704, 6, "1"),
        (196, 700, 10, "It leaves every hour and"),
        (50, 60, 5, "1"),
        (56, 58, 8, "That is a great deal of room, even for"),
        (50, 49, 8, "a bus."),
    ]
    assert read("a.pdf", make_pdf(first, [(50, 650, 10, "goes to Berlin.")])) == [
        "The bus is 30 m² large.",
        "It leaves every hour and goes to Berlin.",
        "That is a great deal of room, even for a bus.",
    ]


def test_numbered_rows_at_the_top_of_pdf_pages_are_no_headers(read):
    pages = [
        [(50, 700, 10, f"1.{7 * n}"), (200, 700, 10, f"Check {word}."), (300, 30, 10, n + 4)]
        for n, word in enumerate(["this", "that", "all"])
    ]
    expected = ["1.0", "Check this.", "1.7", "Check that.", "1.14", "Check all."]
    assert read("a.pdf", make_pdf(*pages)) == expected


def test_a_pdf_page_that_is_drawn_sideways(read):
    lines = [(50, -50, 10, "The bus leaves from the square in"), (50, -62, 10, "Berlin.")]
    contents = [(50, -99, 10, "Buses . . . . . . 12"), (50, -111, 10, "Trams . . . . . . 14")]
    found = read("a.pdf", make_pdf(["0 1 -1 0 0 0 cm\n", *lines, *contents]))
    assert found == ["The bus leaves from the square in Berlin.", "Buses", "Trams"]


def test_a_syllable_of_several_glyphs_is_read_once(read):
    def syllable(text, *positions):
        glyphs = [(x, 700, 10, "ab"[n]) for n, x in enumerate(positions)]
        return [
            f"/Span<</ActualText<FEFF{text.encode('utf-16-be').hex()}>>>BDC\n",
            *glyphs,
            "EMC\n",
        ]

    # The first one's vowel sign is drawn over the second.
    page = [*syllable("है", 50, 56.5), *syllable("लि", 56), *syllable("में", 70)]
    assert read("a.pdf", make_pdf(page), "hi") == ["हैलि में"]


def test_a_pdf_is_read_from_the_right_where_its_script_is(read):
    drawn = "\\056dcb Wi-Fi 6 hg 20 cba"  # from the left, with Hebrew for these small letters
    hebrew = "97/afii57664/afii57665/afii57666/afii57667 103/afii57670/afii57671"
    content = make_pdf([(50, 700, 10, drawn)]).replace(
        "/Courier",
        f"/Courier/FirstChar 32/Widths[{'600 ' * 90}]/Encoding<</Differences[{hebrew}]>>",
    )
    assert read("a.pdf", content, "he") == ["אבג 20 זח Wi-Fi 6 בגד."]


@pytest.mark.parametrize(
    "content",
    [
        "1\n00:00:01,000 --> 00:00:02,000\n<i>The bus</i>\n\n2\n0:00:02.000 --> 0:00:03.000\n"
        "leaves.\n3\n00:01:00,000 --> 00:01:02,000\n- Now?\n- Yes.\n",
        "WEBVTT\n\nfirst\n00:01.000 --> 00:02.000 align:left\n<v Ann>The bus\n\nNOTE a remark\n\n"
        "00:02.000 --> 00:03.000\nleaves.\n\n01:00.000 --> 01:02.000\n- Now?\n- Yes.",
    ],
    ids=["srt", "vtt"],
)
def test_subtitles_are_joined_into_timed_sentences(read, content):
    found = read("a.txt", content, columns=("text", "start", "end"))
    rounded = [(text, round(start), round(end)) for text, start, end in found]
    assert rounded == [("The bus leaves.", 1, 3), ("Now?", 60, 61), ("Yes.", 61, 62)]


def test_bilingual_subtitles_keep_the_lines_of_their_language(read):
    cues = [("公共汽车开走了。", "The bus has left."), ("我们走路吧。", "Let us walk then.")] * 2
    content = "".join(
        f"{n}\n00:00:0{n},000 --> 00:00:0{n},900\n{a}\n{b}\n\n" for n, (a, b) in enumerate(cues)
    )
    assert read("a.srt", content, "zh", ("text", "problem")) == [
        *((chinese, None) for chinese, _ in cues),
        *((english, "other_language") for _, english in cues),
    ]


@pytest.mark.parametrize(
    ("name", "content", "reason", "message"),
    [
        ("a.pdf", make_pdf([]), "scanned_pdf", "Run OCR"),
        ("a.pdf", "%PDF-1.4 cut", "broken_document", "damaged or locked"),
        ("a.docx", b"PK\x03\x04cut", "broken_document", "is damaged"),
        ("a.docx", b"\xd0\xcf\x11\xe0", "broken_document", "without a password"),
        ("a.html", f"<p>&#{'9' * 5_000};</p>", "broken_document", "cannot be parsed"),
        ("a.doc", b"\xd0\xcf\x11\xe0", "broken_document", "Save it as DOCX"),
        ("a.srt", "No times here.", "broken_document", "Is it SRT"),
        ("a.txt", bytes(range(256)) * 8, "broken_document", "is not text"),
        ("a.html", "<p> </p>", "empty_document", "has no text"),
    ],
    ids=range(9),
)
def test_an_unreadable_file_says_why(read, name, content, reason, message):
    with pytest.raises(UnreadableDocument, match=message) as caught:
        read(name, content)
    assert caught.value.reason == reason


@pytest.mark.parametrize("suffix", ["txt", "md", "html", "docx", "pdf", "srt"])
def test_a_damaged_file_is_read_or_refused(read, tmp_path, suffix):
    write_docx(tmp_path / "whole", f"<w:p>{run('One. Two.')}</w:p>", f"<w:p>{run('Note')}</w:p>")
    whole = {
        "txt": WRAPPED,
        "md": "# A\n\n> - [b](c) `d` <![if e]>\n\n| f |\n|-|\n| &#103; |\n\n<div>h</div>\n",
        "html": "<!doctype html><![if a]><p>B &#99; <![CDATA[d]]><!-- e --><pre>F<br>G</pre>",
        "pdf": make_pdf([(50, 700, 10, "A bus sta-"), (50, 688, 10, "tion.")], [(9, 9, 9, "1")]),
        "srt": "1\n00:00:01,000 --> 00:00:02,000\n- <i>A</i>\n\n2\n0:02 --> 0:03\n(b)\n-\n",
    }.get(suffix, "").encode() or (tmp_path / "whole").read_bytes()
    chance, texts = random.Random(0), 0
    for _ in range(200):
        at, size = chance.randrange(len(whole)), chance.randrange(4)
        content = whole[:at] + bytes(chance.choices(whole, k=size)) + whole[at + size :]
        try:
            texts += all(read(f"a.{suffix}", content[: chance.choice([at, None])]))
        except UnreadableDocument as error:
            assert "cannot be parsed" not in str(error)
    assert texts > 20


@pytest.mark.parametrize(
    ("module", "limit", "content"),
    [
        (base, "MAX_FILE_BYTES", "One. Two."),
        (base, "MAX_TEXT_BYTES", "One. Two."),
        (sentences, "MAX_SENTENCES", "One thing. Two things."),
        (pdf, "MAX_PAGES", make_pdf([], [])),
    ],
    ids=range(4),
)
def test_limits(read, monkeypatch, module, limit, content):
    monkeypatch.setattr(module, limit, 1)
    with pytest.raises(UnreadableDocument, match="over the limit") as caught:
        read("a", content)
    assert caught.value.reason == "large_document"


@pytest.mark.parametrize(
    "expected",
    [
        {"/d/a.en.docx": "/d/a.de.pdf", "/d/a-2_EN.txt": "/d/A 02 (de-DE).txt"},
        {"/en/x/index.html": "/de/x/index.html", "/en/y/index.html": "/de/y/index.html"},
        {"/d/README.md": "/d/README.de.md", "/d/en_guide.md": "/e/guide_German.md"},
        {"/d/a.en.md": "/d/a.de.md", "/d/a.en.pdf": "/d/a.de.pdf", "/d/en.txt": "/d/de.txt"},
    ],
)
def test_names_pair_without_their_language_codes(expected):
    targets = [*reversed(expected.values()), "/d/other.txt"]
    assert pair_by_name([*expected, "/d/alone.txt"], targets, ("en", "de")) == expected


def test_a_shared_folder_is_divided_by_the_names(tmp_path):
    for name in ("a.md", "a.de.md", "a.fr.md", "b.en.md", "b.de.md", "logo.png"):
        (tmp_path / name).touch()
    found = find_documents([str(tmp_path)], [str(tmp_path)], ("en", "de"))
    assert [[path.rpartition("/")[2] for path in paths] for paths in found] == [
        ["a.md", "b.en.md"],
        ["a.de.md", "b.de.md"],
        ["a.fr.md", "logo.png"],
    ]
    assert (language_of(found.targets), language_of(["/site/pt-BR/a.md"])) == ("de", "pt-BR")
