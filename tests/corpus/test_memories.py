"""The files of translation tools: their statuses and tags, and what a TMX export keeps of them."""

import shutil
from pathlib import Path
from xml.etree import ElementTree
from xml.sax.saxutils import escape

import pytest

import phrasemill
from corpus_files import sdl_text, sdltm
from phrasemill.errors import UserError
from phrasemill.formats.corpus.base import ReadOptions
from phrasemill.formats.corpus.batches import read_pairs
from phrasemill.formats.corpus.inputs import CorpusInput
from phrasemill.formats.corpus.tmx_writer import write_memory


def xliff(body, header=""):
    languages = 'source-language="de-DE" target-language="en-US"'
    return f"<xliff><file {languages}><header>{header}</header><body>{body}</body></file></xliff>"


def unit(source, target="e", attributes="", more=""):
    sides = f"<source>{source}</source><target>{target}</target>"
    return f"<trans-unit {attributes}>{sides}{more}</trans-unit>"


def tu(source, target="e"):
    sides = zip(("de", "en"), (source, target), strict=True)
    return "<tu>{}</tu>".format("".join(f'<tuv lang="{c}"><seg>{s}</seg></tuv>' for c, s in sides))


@pytest.fixture
def convert(tmp_path):
    """The lines of a file's good pairs as TMX: the header, and then each unit."""

    def convert(name, content, languages=("de", "en")):
        (tmp_path / name).write_bytes(content if isinstance(content, bytes) else content.encode())
        pairs = list(read_pairs(CorpusInput(str(tmp_path / name)), ReadOptions(languages)))
        rows = [(pair.source, pair.target, pair.tmx_unit) for pair in pairs if not pair.problem]
        text = "".join(write_memory(rows, languages, [pairs[0].tmx_header], str))
        ElementTree.fromstring(text)
        _, _, header, _, *units, _, _ = text.splitlines()
        return header, *units

    return convert


def test_each_trados_segment_has_its_own_status(read):
    statuses = ["Translated", "ApprovedSignOff", "Draft", "RejectedSignOff", ""]
    marks = "".join(f'<mrk mtype="seg" mid="1_x0020_{n}">w{n}</mrk>' for n in range(5))
    definitions = "".join(
        f'<sdl:seg id="1 {n}" {status and f"conf={status!r}"}/>'
        for n, status in enumerate(statuses)
    )
    more = f"<seg-source>{marks}</seg-source><sdl:seg-defs>{definitions}</sdl:seg-defs>"
    assert read("a.sdlxliff", xliff(unit("", marks, more=more))) == [
        *[("w0", "w0"), ("w1", "w1")],
        *[(1, "fuzzy"), (1, "fuzzy"), (1, "untranslated")],
    ]


@pytest.mark.parametrize(
    ("status", "expected"),
    [
        ('mq:status="ManuallyConfirmed"', ("a", "e")),
        ('mq:status="Proofread"', ("a", "e")),
        ('mq:status="MachineTranslated"', (1, "fuzzy")),
        ('mq:status="Rejected"', (1, "fuzzy")),
        ('mq:status="NotStarted"', (1, "untranslated")),
        ('m:confirmed="2"', ("a", "e")),
        ('m:confirmed="0"', (1, "fuzzy")),
    ],
)
def test_the_statuses_of_memoq_and_phrase(read, status, expected):
    assert read("a.mxliff", xliff(unit("a", attributes=status))) == [expected]


@pytest.mark.parametrize(
    ("deleted", "added"),
    [
        ('"x-sdl-deleted"', '"x-sdl-added"'),
        ('"x-mq-tc" mq:tctype="del"', '"x-mq-tc" mq:tctype="i"'),
    ],
)
def test_tracked_changes_are_accepted(read, convert, deleted, added):
    text = f'a <mrk mtype={deleted}>old<x ctype="lb"/></mrk><mrk mtype={added}>new</mrk>er'
    assert read("a.xlf", xliff(unit(text, text))) == [("a newer", "a newer")]
    assert convert("a.xlf", xliff(unit(text, text)))[1].count("<seg>a newer</seg>") == 2


@pytest.mark.parametrize(
    "markup",
    [
        *["<w:br/>", "</b><BR>", "<text:tab/>", "<text:s/>", "<text:line-break/>", "</h2>"],
        *["&nbsp;", "&#160;", "&#x9;", "\u00a0", "\\tab ", "\\~", "\\n"],
        *['<mq:ch val="\t" />', '<mq:rxt displaytext="x" val="&lt;br&gt;" />'],
    ],
)
def test_white_space_in_a_tag_parts_words(read, markup):
    code = f"<ph>{escape(markup)}</ph>"
    assert read("a.tmx", f"<tmx>{tu(f'{code}a{code}b {code}c')}</tmx>") == [("a b c", "e")]


@pytest.mark.parametrize(
    "markup",
    ["<s>", "<pre>", "<w:proofErr/>", "&shy;", '<a title="&nbsp;">', "\\pard", '<mq:ch val="-"/>'],
)
def test_other_tags_do_not_part_words(read, markup):
    assert read("a.tmx", f"<tmx>{tu(f'a<ph>{escape(markup)}</ph>b')}</tmx>") == [("ab", "e")]


@pytest.mark.parametrize(
    "tag",
    [
        '<x ctype="x-tab"/>',
        '<x equiv-text="&#160;"/>',
        '<ph equiv-text="&#9;">{1}</ph>',
        '<ph subType="xlf:lb"/>',
        '<ph dataRef="d"/>',
        '<x id="7"/>',
    ],
)
def test_xliff_has_many_places_for_a_break(read, convert, tag):
    data = '<originalData><data id="d"><cp hex="000B"/></data></originalData>'
    header = '<tag-defs><tag id="7"><ph name="br">&lt;br&gt;</ph></tag></tag-defs>'
    content = xliff(unit(f"a{tag}b", more=data), header)
    assert read("a.xlf", content) == [("a b", "e")]
    assert read("b.tmx", f"<tmx>{convert('a.xlf', content)[1]}</tmx>") == [("a b", "e")]


def test_a_tmx_unit_keeps_all_but_its_other_languages(convert):
    start = (
        '<tu tuid="7" changedate="20200102T030405Z"><prop type="x-a">R&amp;D</prop><note>n</note>'
    )
    english = '<tuv xml:lang="en-GB" changeid="u1"><note>m</note><seg><hi>e</hi></seg></tuv>'
    german = (
        '<tuv xml:lang="de-AT"><seg><bpt i="1" x="1">&lt;a t="<sub>s</sub>"&gt;</bpt>d'
        '<ept i="1">&lt;/a&gt;</ept></seg></tuv>'
    )
    french = '<tuv xml:lang="fr"><seg>f</seg></tuv>'
    header, first, second = convert(
        "a.tmx",
        '<tmx><header segtype="paragraph" srclang="fr"><prop type="x-b">c</prop></header>'
        f"<body>{start}{english}{french}{german}</tu>{tu('a &lt; b')}</body></tmx>",
    )
    assert first == f"{start}{german}{english}</tu>"
    assert second == tu("a &lt; b").replace('lang="de', 'xml:lang="de-AT').replace(
        'lang="en', 'xml:lang="en-GB'
    )
    for part in ('segtype="paragraph"', 'srclang="de-AT"', '<prop type="x-b">c</prop>'):
        assert part in header


def test_a_header_that_is_never_closed_costs_no_unit(read):
    assert read("a.tmx", f"<tmx><header><body>{tu('a')}</body></tmx>") == [("a", "e")]


def test_xliff_1_tags_become_tmx_tags(convert):
    source = '<g id="a" ctype="bold">d</g><x id="b"/><bx id="c"/>'
    target = '<ph id="b">%s</ph><bpt id="a">[</bpt>e<ept id="a">]</ept><it id="z" pos="close"/>'
    content = xliff(unit(source, target, 'id="u 1" resname="ok"', "<note>Short!</note>"))
    assert convert("a.xlf", content, ("en", "de"))[1] == (
        '<tu tuid="u_1"><prop type="x-resname">ok</prop><note>Short!</note><tuv xml:lang="en-US">'
        '<seg><ph x="2">%s</ph><bpt i="1" x="1">[</bpt>e<ept i="1">]</ept><it x="4" pos="end"/>'
        '</seg></tuv><tuv xml:lang="de-DE"><seg><bpt i="1" x="1" type="bold"/>d<ept i="1"/>'
        '<ph x="2"/><it pos="begin" x="3"/></seg></tuv></tu>'
    )


def test_xliff_2_tags_become_tmx_tags(convert):
    content = """<xliff srcLang="de" trgLang="en"><file><unit><originalData><data id="s">[</data>
    <data id="e">]</data></originalData><segment>
    <source><pc id="1" dataRefStart="s" dataRefEnd="e">w</pc></source>
    <target><sc id="1" dataRef="s"/>w<ec startRef="1" dataRef="e"/></target>
    </segment></unit></file></xliff>"""
    assert convert("a.xlf", content)[1].count('<bpt i="1" x="1">[</bpt>w<ept i="1">]</ept>') == 2


def test_phrase_writes_its_tags_as_text(read, convert):
    marks = '<m:tunit-metadata><m:mark id="2"><m:content>&lt;br/></m:content></m:mark>'
    attributes = 'm:confirmed="1" m:modified-at="1577934245000"'
    content = xliff(unit("{1>a&lt;1}{2}b {x}", "e", attributes, f"{marks}</m:tunit-metadata>"))
    assert read("a.mxliff", content) == [("a b {x}", "e")]
    assert convert("a.mxliff", content)[1].startswith(
        '<tu changedate="20200102T030405Z"><tuv xml:lang="de-DE"><seg><bpt i="1" x="1"/>a'
        '<ept i="1"/><ph x="2">&lt;br/&gt;</ph>b {x}</seg>'
    )
    assert read("a.xlf", xliff(unit("{1}"))) == [("{1}", "e")]


def test_trados_comments_become_notes(convert):
    comments = '<cmt-def id="c"><Comments><Comment>Why?</Comment></Comments></cmt-def>'
    content = xliff(unit("a", '<mrk mtype="x-sdl-comment" sdl:cid="c">e</mrk>'), comments)
    assert "<note>Why?</note>" in convert("a.sdlxliff", content)[1]


def test_a_trados_memory(read, convert):
    tag = "<Tag><Type>{}</Type><Anchor>4</Anchor><AlignmentAnchor>1</AlignmentAnchor></Tag>".format
    units = [
        (sdl_text("Tür"), sdl_text("door")),
        (tag("Start") + sdl_text("fett") + tag("End"), sdl_text("bold") + tag("Standalone")),
        (sdl_text("offen"), ""),
        ("<Text>", ""),
    ]
    fields = """INSERT INTO attributes VALUES (1, 'Client', 2), (2, 'Status', 4);
    INSERT INTO string_attributes VALUES (2, 1, 'Harbour');
    INSERT INTO picklist_values VALUES (9, 2, 'Checked');
    INSERT INTO picklist_attributes VALUES (2, 9);"""
    content = sdltm(units, fields)
    expected = [("door", "Tür"), ("bold", "fett"), (3, "untranslated"), (4, "malformed")]
    assert read("a #1?.sdltm", content, ("en", "de")) == expected
    assert read("copy", content, ("en", "de")) == expected
    _, first, second = convert("a.sdltm", content)
    assert "<prop" not in first
    assert second == (
        '<tu creationdate="20200102T030405Z" creationid="u1">'
        '<prop type="x-Client:MultipleString">Harbour</prop>'
        '<prop type="x-Status:SinglePicklist">Checked</prop>'
        '<tuv xml:lang="de-DE"><seg><bpt i="1" x="1"/>fett<ept i="1"/></seg></tuv>'
        '<tuv xml:lang="en-US"><seg>bold<ph x="1"/></seg></tuv></tu>'
    )


def test_another_database_is_not_a_trados_memory(read):
    with pytest.raises(UserError, match="not a Trados memory"):
        read("a.sdltm", sdltm([], "DROP TABLE translation_memories;"))
    with pytest.raises(UserError, match="cannot be read as a Trados memory"):
        read("a.sdltm", "plain text " * 100)


RUSSIAN = "n%10==1 && n%100!=11 ? 0 : n%10>=2 && n%10<=4 && (n%100<10 || n%100>=20) ? 1 : 2"


@pytest.mark.parametrize(
    ("language", "rule", "forms", "expected"),
    [
        ("lv", "n%10==0 ? 0 : n%10==1 && n%100!=11 ? 1 : 2", "zero one other", "one other"),
        ("sl", "n%100==1 ? 1 : n%100==2 ? 2 : n%100<5 ? 3 : 0", "other one two few", "one few"),
        ("ru", RUSSIAN, "one few many", "one few"),
        ("ja", "0", "other", "other other"),
        ("ar", None, "zero one two few many other", "one few"),
        ("de", "EXPRESSION", "one other", "one other"),
        ("de", "n / 0", "one other", "one other"),
        ("de", "n !!", "one other", "one other"),
    ],
)
def test_plural_forms(read, language, rule, forms, expected):
    header = f"Plural-Forms: nplurals={len(forms.split())}; plural={rule};\\n" if rule else ""
    content = f'msgid ""\nmsgstr "Language: {language}\\n{header}"\n\nmsgid "a"\nmsgid_plural "b"\n'
    content += "".join(f'msgstr[{n}] "{form}"\n' for n, form in enumerate(forms.split()))
    assert read("a.po", content, ("en", language)) == list(zip("ab", expected.split(), strict=True))


def test_a_cleaned_memory_is_exported_with_its_tags(spark, tmp_path, cli):
    words = ["Tor", "Tal", "Bach", "Berg", "See", "Weg"]
    units = [tu(f"{w} <ph>{n}</ph>schÃ¶n", f"e{n}") for n, w in enumerate(words)]
    (tmp_path / "in").mkdir()
    (tmp_path / "in/a.tmx").write_text(f"<tmx>{tu('leer', '')}{''.join(units)}</tmx>", "utf-8")
    (tmp_path / "in/b.tsv").write_text("Haus\thouse\n")
    (tmp_path / "in/c.mxliff").write_text(xliff(unit("Hof{1}", "yard{1}", 'm:confirmed="1"')))
    settings = {"cleaning.dev_size": 2, "text.repair_mojibake": True, "text.casing": "keep"}
    work = tmp_path / "work"
    phrasemill.build(work, "corpus", corpus=tmp_path / "in", langs=("de", "en"), settings=settings)
    shutil.rmtree(tmp_path / "in")

    def sources(name):
        root = ElementTree.fromstring(cli("export", work, name, "--format", "tmx").out)
        return [ElementTree.tostring(seg, "unicode") for seg in root.iterfind(".//tuv[1]/seg")]

    expected = [f"{w} <ph>{n}</ph>schön" for n, w in enumerate(words)] + ["Haus", 'Hof<ph x="1" />']
    assert len(sources("dev-set")) == 2
    assert sorted(sources("corpus") + sources("dev-set")) == sorted(
        f"<seg>{text}</seg>" for text in expected
    )


def test_a_released_workspace_is_exported_as_tmx(tmp_path, cli):
    work = shutil.copytree(Path(__file__).parent.parent / "workspace/format_1", tmp_path / "work")
    root = ElementTree.fromstring(cli("export", work, "corpus", "--format", "tmx").out)
    pairs = ["\t".join(seg.text for seg in unit.iter("seg")) for unit in root.iter("tu")]
    assert pairs
    assert pairs == cli("export", work, "corpus").out.splitlines()
