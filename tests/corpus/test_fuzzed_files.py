"""A damaged file gives pairs or one printable message, and its good pairs can be written as TMX."""

import re
from xml.etree import ElementTree

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from corpus_files import ods_parts, sdl_text, sdltm, xlsx_parts, zipped
from phrasemill.errors import UserError
from phrasemill.formats.corpus.base import ReadOptions
from phrasemill.formats.corpus.batches import read_batches
from phrasemill.formats.corpus.inputs import corpus_inputs, detect_languages
from phrasemill.formats.corpus.tmx_writer import write_memory

TABLE = {"A": [("de", "en"), ("Tür", "door")]}
CELLS = '<row r="1"><c r="A1" t="s"><v>0</v></c><c r="B1" s="0"><v>45000.5</v></c></row>'
REPEATS = (
    '<t:table-row t:number-rows-repeated="2"><t:table-cell t:number-columns-repeated="2">'
    '<p>a<s t:c="2"/></p></t:table-cell></t:table-row>'
)
TAGS = '<g id="1">a<x id="2"/></g><bpt id="3">b<sub>c</sub></bpt><cp hex="0B"/>{1>d&lt;1}'
FILES = {
    "a.xlsx": xlsx_parts(
        {"A": CELLS}, "<si><t>a</t></si>", '<cellXfs><xf numFmtId="14"/></cellXfs>'
    ),
    "a.ods": ods_parts({"A": REPEATS}),
    "b.xlsx": zipped(xlsx_parts(TABLE)),
    "a.zip": zipped({"a.de": "Tür\n", "a.en": "door\n", "b.ods": zipped(ods_parts(TABLE))}),
    "a.sdltm": sdltm([(sdl_text("a") + "<Tag><Type>End</Type></Tag>", sdl_text("b"))] * 3),
    "a.json": '[{"de": "a\\"", "en": "b"},\n["c", "d"], {"translation": {"de": "", "en": "e"}}]',
    "a.po": 'msgid ""\nmsgstr "Plural-Forms: plural=n==1 ? 0 : n%9>1;\\n"\n'
    'msgid "a"\nmsgid_plural "b"\nmsgstr[0] "c"\nmsgstr[1] "d"\n',
    "a.xlf": '<xliff><file><tag id="2"><ph>&lt;br></ph></tag><trans-unit id="1" m:confirmed="1" '
    f'm:created-at="1577934245000"><source>{TAGS}</source><target>{TAGS}</target><note>n</note>'
    "</trans-unit></file></xliff>",
    "a.tmx": '<tmx><header a="b"><note>n</note></header><tu tuid="1"><tuv xml:lang="de-DE"><seg>'
    'a<ph>b</ph></seg></tuv><tuv lang="en"><seg>c</seg></tuv></tu></tmx>',
}
PIECES = st.binary(max_size=3) | st.sampled_from(
    [b"9" * 17, b"-1", b"e999", b"<", b'"', b"]", b"/>", b"&#13;", b"x:", b"_xD800_", b"\x1b"]
)


def damage(content, random, piece):
    if isinstance(content, dict):
        name = random.choice(list(content))
        return zipped(content | {name: damage(content[name], random, piece)})
    data = content if isinstance(content, bytes) else content.encode()
    start = random.randrange(len(data))
    return data[:start] + piece + data[start + random.choice([0, len(piece), len(piece), 20]) :]


@pytest.mark.parametrize("name", FILES)
@settings(max_examples=100)
@given(random=st.randoms(use_true_random=True), piece=PIECES)
def test_damage_never_gives_a_traceback(tmp_path_factory, name, random, piece):
    path = tmp_path_factory.mktemp("damaged") / name
    path.write_bytes(damage(FILES[name], random, piece))
    languages = ("de", "en")
    try:
        inputs, _ = corpus_inputs([str(path)], languages, False)
        detect_languages(inputs, None, None)
        batches = [b for item in inputs for b in read_batches(item, ReadOptions(languages))]
    except UserError as error:
        assert str(path) in str(error)
        assert not re.search("[\x00-\x08\x0b-\x1f\x7f-\x9f]", str(error))
        return
    rows = [row for batch in batches for row in batch.to_pylist()]
    good = [(r["source_text"], r["target_text"], r["tmx_unit"]) for r in rows if not r["problem"]]
    headers = filter(None, (row["tmx_header"] for row in rows))
    written = ElementTree.fromstring("".join(write_memory(good, languages, headers, str)))
    assert len(written.findall("body/tu")) == len(good)
