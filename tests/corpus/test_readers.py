import gzip
from collections import Counter

import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from phrasemill.errors import UserError
from phrasemill.formats import compression
from phrasemill.formats.corpus.base import ReadOptions, Segment
from phrasemill.formats.corpus.batches import read_pairs
from phrasemill.formats.corpus.inputs import CorpusInput, detect_languages
from phrasemill.formats.corpus.paired import pair_segments

PAIRS = [("Grüße, Welt", 'Say "hi"; go'), ("Bär", "bear")]


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("a.tsv", 'Grüße, Welt\tSay "hi"; go\nBär\tbear'),
        ("a.txt", 'EN\tid\tDE-de\nSay "hi"; go\t1\tGrüße, Welt\n\nbear\t2\tBär\n\n'),
        ("a.tsv", 'Source\tTarget\r\nGrüße, Welt\t"Say ""hi""; go"\r\nBär\tbear\r\n'),
        ("a.csv", '"Grüße, Welt","Say ""hi""; go"\nBär,bear\n'),
        ("a.csv", 'Export, May;\n\nGerman;English\nGrüße, Welt;"Say ""hi""; go"\nBär;bear\n'),
        ("a.csv", 'sep=;\r de ; en ;\rGrüße, Welt;"Say ""hi""; go";\rBär;bear;\r'),
        ("a.txt", 'Grüße, Welt ||| Say "hi"; go\nBär ||| bear'),
        (
            "a.jsonl",
            '{"translation": {"en": "Say \\"hi\\"; go", "de": "Gru\\u0308ße, Welt"}}\n\n'
            '{"id": 2, "Source": "Bär", "Target": "bear"}',
        ),
    ],
)
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_table_dialects_and_encodings_are_detected(read, name, content, encoding):
    assert read(name, content, encoding=encoding) == PAIRS


@pytest.mark.parametrize(
    "header",
    [
        "text_en,text_de",
        "English sentence,German sentence",
        "Source (en),Target (de)",
        "Ziel,Quelle",
    ],
)
def test_a_header_may_say_more_than_the_language(read, header):
    assert read("a.csv", f"{header}\nYes,Ja\n") == [("Ja", "Yes")]


def test_a_row_number_is_not_taken_for_indonesian(read):
    assert read("a.csv", "sentence_id,en,id\n1,Yes,Ya\n", ("id", "en")) == [("Ya", "Yes")]


def test_without_a_header_the_file_name_gives_the_column_order(read):
    assert read("news.en-de.tsv", "Yes\tJa\n") == read("news.de-en.tsv", "Ja\tYes\n")
    assert read("news.en-de.tsv", "Ja\tYes\n", columns=("1", "2")) == [("Ja", "Yes")]
    assert read("app.de.po", 'msgid "Yes"\nmsgstr "Ja"\n') == [("Ja", "Yes")]


def test_concatenated_files(read):
    assert read("a.tsv", "\ufeffde\ten\na\tb\n" * 2) == [("a", "b"), (3, "malformed"), ("a", "b")]
    assert read("a.jsonl", '\ufeff{"de": "a", "en": "b"}\n' * 2) == [("a", "b")] * 2


def test_a_mac_spreadsheet_with_a_line_feed_in_a_cell(read):
    content = 'de,en\r"a\nb",c\r' + "d,e\r" * 30
    assert read("a.csv", content) == [("a\nb", "c"), *[("d", "e")] * 30]


def test_a_json_document_is_named_as_the_cause_but_a_bad_first_row_is_a_reject(read, tmp_path):
    assert read("a.jsonl", '{\n{"de": "a", "en": "b"}') == [(1, "malformed"), ("a", "b")]
    (tmp_path / "a.json").write_text('{\n  "data": [\n    {"de": "a", "en": "b"}\n  ]\n}')
    with pytest.raises(UserError, match="one JSON document"):
        detect_languages([CorpusInput(str(tmp_path / "a.json"))], None, None)


def test_quotes_in_plain_tsv_are_text(read):
    assert read("a.tsv", '"Ja"\t"Yes"\n"Nein\tNo, he said\nso"\tso') == [
        ('"Ja"', '"Yes"'),
        ('"Nein', "No, he said"),
        ('so"', "so"),
    ]


def test_a_csv_field_may_span_lines_but_a_stray_quote_costs_one_row(read):
    content = 'de,en\n"a\nb",c\n"open,x\nd\re,f\n"g",h\nalone\n'
    expected = [("a\nb", "c"), (4, "malformed"), ("d\re", "f"), ("g", "h"), (7, "malformed")]
    assert read("a.csv", content) == expected


def test_ambiguous_tables_name_the_setting_to_give(read):
    with pytest.raises(UserError, match=r"input\.columns"):
        read("a.tsv", "1\tJa\tYes\n")
    assert read("a.tsv", "1\tJa\tYes\n", columns=("2", "3")) == [("Ja", "Yes")]
    assert read("a.tsv", "x\tY\nYes\tJa\n", columns=("y", "x")) == [("Ja", "Yes")]
    with pytest.raises(UserError, match=r"input\.delimiter"):
        read("a.csv", "Ja, gut;Yes\n")
    assert read("a.csv", "Ja, gut;Yes\n", delimiter=";") == [("Ja, gut", "Yes")]
    with pytest.raises(UserError, match="--langs"):
        read("a.csv", "fr,it\noui,si\n")


def test_bad_json_rows(read):
    rows = ['{"de": "a", "en": null}', '{"de": "a", "en": 1}', '{"fr": "a"}', "[" * 100_000]
    reasons = ["untranslated", "malformed", "missing_language", "malformed"]
    assert read("a.jsonl", "\n".join(rows)) == list(enumerate(reasons, 1))


def test_nested_parquet(tmp_path):
    table = pa.table({"translation": [{"en": target, "de": source} for source, target in PAIRS]})
    pq.write_table(table, path := str(tmp_path / "a.parquet"))
    assert [pair[2:4] for pair in read_pairs(CorpusInput(path), ReadOptions(("de", "en")))] == PAIRS


def tmx(*segments, doctype=""):
    units = "".join(
        f'<tu><tuv xml:lang="de"><seg>{segment}</seg></tuv><tuv lang="en"><seg>e</seg></tuv></tu>\n'
        for segment in segments
    )
    return f'<?xml version="1.0"?>{doctype}<tmx><header srclang="de"/><body>\n{units}</body></tmx>'


@pytest.mark.parametrize("block", [7, 1 << 20])
def test_tmx_drops_markup_and_keeps_its_text(read, monkeypatch, block):
    monkeypatch.setattr(compression, "BLOCK_BYTES", block)
    content = tmx(
        'a <bpt i="1">&lt;b&gt;</bpt>fett<ept i="1">&lt;/b&gt;</ept> <hi>und</hi> b',
        "<![CDATA[</tu> & ü]]><!-- <tu> -->",
        "R&D",
        "&own; &amp;",
        doctype='<!DOCTYPE tmx SYSTEM "tmx14.dtd" [<!ENTITY own "ACME [>]">]><!-- <tu> -->',
    )
    expected = [("a fett und b", "e"), ("</tu> & ü", "e"), (4, "malformed"), ("ACME [>] &", "e")]
    assert read("a.tmx", content.replace("\n", "\r\n")) == expected


@pytest.mark.parametrize("start", ['<tu tuid="a<b">', "<tu", ""])
def test_a_unit_with_a_damaged_start_is_counted(read, start):
    assert read("a.tmx", tmx("a", "b").replace("<tu>", start, 1)) == [(2, "malformed"), ("b", "e")]


@pytest.mark.parametrize("block", [7, 1 << 20])
@pytest.mark.parametrize(("start", "end"), [("<!--", "-->"), ("<![CDATA[", "]]>")])
def test_a_comment_or_cdata_that_is_never_closed_costs_one_unit(
    read, monkeypatch, block, start, end
):
    monkeypatch.setattr(compression, "BLOCK_BYTES", block)
    actual = read("a.tmx", tmx(f"a{start}", "b", f"c{start}{end}", f"d{start * 1000}", "f"))
    assert actual == [(2, "malformed"), ("b", "e"), ("c", "e"), (5, "malformed"), ("f", "e")]


def test_a_line_break_in_dropped_markup_still_divides_words(read):
    line_break, bold = "<ph>&lt;br/&gt;</ph>", "<ph>&lt;b&gt;</ph>"
    content = tmx(f"a{line_break}b {line_break}c{bold}d{line_break}")
    assert read("a.tmx", content) == [("a b cd", "e")]


def test_two_codes_for_one_language_in_a_tmx_are_merged(tmp_path):
    (tmp_path / "a.tmx").write_text(tmx("a", "b").replace('lang="en"', 'lang="EN-US"', 1))
    assert detect_languages([CorpusInput(str(tmp_path / "a.tmx"))], None, None) == ("de", "en")


def test_tmx_prefers_the_exact_region(read):
    variants = "".join(
        f'<tuv xml:lang="{c}"><seg>{c}</seg></tuv>' for c in ("pt-PT", "pt-BR", "en-US")
    )
    content = f"<tmx><tu>{variants}</tu></tmx>"
    assert read("a.xml", content, ("en", "pt_br")) == [("en-US", "pt-BR")]
    assert read("a.xml", content, ("en-GB", "pt")) == [(1, "missing_language")]


def test_a_declared_encoding_is_used_unless_the_file_is_utf8(read):
    content = tmx("Žluť").replace('"1.0"', '"1.0" encoding="ISO-8859-2"')
    for encoding in ("iso-8859-2", "utf-8", "utf-16"):
        assert read("a.tmx", content, encoding=encoding) == [("Žluť", "e")]


def test_an_external_entity_is_never_read(read, tmp_path):
    (tmp_path / "other.txt").write_text("other file")
    doctype = f'<!DOCTYPE tmx [<!ENTITY x SYSTEM "{(tmp_path / "other.txt").as_uri()}">]>'
    assert read("a.tmx", tmx("&x;", "a", doctype=doctype)) == [(2, "malformed"), ("a", "e")]


def test_xml_past_the_limits_is_refused(read):
    levels = "".join(f'<!ENTITY e{n + 1} "{f"&e{n};" * 10}">' for n in range(9))
    for content, message in [
        (tmx("&e9;", doctype=f'<!DOCTYPE tmx [<!ENTITY e0 "ha">{levels}]>'), "expand past"),
        (tmx("&e;", doctype='<!DOCTYPE tmx [<!ENTITY e "&e;">]>'), "expand past"),
        (tmx("<hi>" * 5000 + "</hi>" * 5000), "nested deeper"),
        ("<tmx>" + "<body>" * 5000, "nested deeper"),
        (tmx("a", "b")[:-40], "cut off"),
        (tmx("a", doctype=f"<!DOCTYPE tmx [{'<!--' * 100_000}]>"), "cut off"),
    ]:
        with pytest.raises(UserError, match=rf"a.tmx, line \d.*{message}"):
            read("a.tmx", content)


def test_xliff_1(read):
    content = """<xliff version="1.2"><file source-language="en-US" target-language="de"><body>
    <trans-unit><source>a <g>b</g><x/></source><target>c<ph>&lt;br&gt;</ph></target>
      <alt-trans><target>other</target></alt-trans></trans-unit>
    <trans-unit><source>a</source></trans-unit>
    <trans-unit><source>a</source><target state="needs-review-translation">b</target></trans-unit>
    <group translate="no"><trans-unit><source>a</source><target>a</target></trans-unit></group>
    </body></file></xliff>"""
    expected = [("c", "a b"), (4, "untranslated"), (5, "fuzzy"), (6, "untranslated")]
    assert read("a.xlf", content) == expected


def test_xliff_1_with_marked_segments(read):
    marks = '<g><mrk mtype="seg" mid="1">{}</mrk></g> <mrk mtype="seg" mid="2">{}</mrk>'.format
    content = (
        "<xliff><file><trans-unit><source>Ja. Nein.</source>"
        f"<seg-source>{marks('Ja.', 'Nein.')}</seg-source><target>{marks('Yes.', '')}</target>"
        "</trans-unit></file></xliff>"
    )
    assert read("a.sdlxliff", content) == [("Ja.", "Yes."), (1, "untranslated")]


def test_xliff_2(read):
    content = """<x:xliff version="2.0" srcLang="de" trgLang="en"><x:file><x:unit>
    <x:segment><x:source>a <x:pc>b</x:pc></x:source>
    <x:target>c<x:cp hex="0021"/></x:target></x:segment>
    <x:ignorable><x:source> </x:source></x:ignorable>
    <x:segment state="initial"><x:source>d</x:source><x:target>d</x:target></x:segment>
    </x:unit></x:file></x:xliff>"""
    assert read("a.xliff", content) == [("a b", "c!"), (5, "untranslated")]


def test_po(read):
    content = r"""#, fuzzy
msgid ""
msgstr "Language: de\n"

msgctxt "menu"
msgid "Say "
"\"hi\"\n"
msgstr "Gr\303\274ß"
#, c-format, fuzzy
msgid "a"
msgstr "b"

msgid "c"
msgstr ""

msgid "file"
msgid_plural "files"
msgstr[0] "Datei"
msgstr[1] "Dateien"

#~ msgid "old"
#~ msgstr "alt"
"""
    assert read("a.po", content) == [
        ("Grüß", 'Say "hi"\n'),
        (10, "fuzzy"),
        (13, "untranslated"),
        ("Datei", "file"),
        ("Dateien", "files"),
        (21, "obsolete"),
    ]


def test_sgml_is_paired_by_document_and_segment(tmp_path):
    doc = '<DOC docid="{}" sysid="{}">\n<seg id=1> {} </seg>\n</DOC>\n'.format
    (tmp_path / "s.sgm").write_text(doc("a", "", "A & <B") + doc("b", "", "B") + doc("c", "", "C"))
    (tmp_path / "r.sgm").write_text(
        doc("b", 1, "b") + doc("a", 1, "a &amp;") + doc("a", 2, "other")
    )
    pairs = read_pairs(
        CorpusInput(str(tmp_path / "s.sgm"), str(tmp_path / "r.sgm")), ReadOptions(("de", "en"))
    )
    assert [pair[1:5] for pair in pairs] == [
        (2, "A & <B", "a &", None),
        (5, "B", "b", None),
        (8, "C", "", "untranslated"),
    ]


def test_unmatched_and_repeated_segment_ids():
    def paired(*sides):
        segments = ((Segment(1, word, key=(word[0],)) for word in side.split()) for side in sides)
        return [pair.source + pair.target for pair in pair_segments(("s", "t"), *segments)]

    assert paired("a b", "x y") == ["ax", "by"]
    assert paired("b a1 a2", "a1 a2 b a3") == ["bb", "a1a1", "a2a2", "a3"]


def test_unequal_line_counts_are_both_reported(tmp_path):
    (tmp_path / "a.de").write_text("a\n" * 3)
    (tmp_path / "a.en.gz").write_bytes(gzip.compress(b"a\n" * 5))
    source = CorpusInput(str(tmp_path / "a.de"), str(tmp_path / "a.en.gz"))
    with pytest.raises(UserError, match=r"a.de has 3 lines and .*a.en.gz has 5"):
        list(read_pairs(source, ReadOptions(("de", "en"))))


@pytest.mark.parametrize(
    ("names", "languages", "marker"),
    [
        (["pontoon-en-fo.tmx"], ("en", "fo"), "<tu "),
        (["focus-ios.de.xliff"], ("en", "de"), "<trans-unit "),
        (["validators.de.xlf"], ("en", "de"), "<trans-unit "),
        (["python-tutorial-controlflow.ja.po"], ("en", "ja"), "\n\n#"),
        (["test-src.fr.sgm", "test-ref.en.sgm"], ("fr", "en"), "<seg "),
    ],
)
def test_real_files(shared, names, languages, marker):
    paths = [shared / "data/formats" / name for name in names]
    source = CorpusInput(*map(str, paths))
    assert detect_languages([source], None, None) == languages
    problems = Counter(pair.problem for pair in read_pairs(source, ReadOptions(languages)))
    assert problems.total() == paths[0].read_text(encoding="utf-8").count(marker)
    assert set(problems) <= {None, "untranslated"} and problems[None] > problems.total() / 2


def test_blank_lines_at_the_end_of_one_file_are_empty_pairs(tmp_path):
    paths = [tmp_path / "a.de", tmp_path / "a.en"]
    paths[0].write_text("ja\n")
    paths[1].write_text("yes\n\n \n")
    pairs = read_pairs(CorpusInput(*map(str, paths)), ReadOptions(("de", "en")))
    assert [pair[1:4] for pair in pairs] == [(1, "ja", "yes"), (2, "", ""), (3, "", "")]


def test_sentences_of_one_language_are_not_taken_for_a_table(read):
    with pytest.raises(UserError, match="--source and --target"):
        read("train.de", "Ja, gern.\nNein.\nGut, danke.\nBis bald.\n")
