"""Writes term lists for spreadsheets (TSV, CSV), translation tools (TBX) and services."""

import csv
import io
import re
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple
from xml.sax.saxutils import escape, quoteattr

_CONTROL = re.compile("[\x00-\x1f\x7f\x85\u2028\u2029\ufffe\uffff]+")
_FORMULA = r"\s*[=+\-@＝＋－＠]"
_MONTH = (
    "(jan|feb)(r?uary?)?|m[aä]r(ch|z)?|apr(il)?|ma[iy]|ju[nl][eiy]?|aug(ust)?|o[ck]t(ober)?|"
    "(sept?|nov|de[cz])(ember)?"
)
_VALUE = rf"(?=.*\d)([\d\s.,:/%$€£¥()+-]|(?<=\d)e|[ap]m|{_MONTH})+$|\s*(true|false)\s*$"
_NOT_READ_AS_TEXT = re.compile(f"{_FORMULA}|(?=.{{0,40}}$)({_VALUE})", re.IGNORECASE)


class TbxTerm(NamedTuple):
    language: str
    text: str
    context: str
    part_of_speech: str = "noun"


class TbxConcept(NamedTuple):
    terms: Sequence[TbxTerm]
    note: str


def spreadsheet_text(text: str) -> str:
    """Make text safe for a spreadsheet cell.

    It is put on one line, and gets a leading apostrophe if a spreadsheet would read it as a
    formula, a number or a date. So does such text with apostrophes of its own, like `'90`, so that
    `from_spreadsheet_text` can tell the two apart.
    """
    text = _CONTROL.sub(" ", text)
    return f"'{text}" if _NOT_READ_AS_TEXT.match(text.lstrip("'")) else text


def from_spreadsheet_text(cell: str) -> str:
    """Remove the apostrophe that `spreadsheet_text` added, if it added one."""
    return cell.removeprefix("'") if _NOT_READ_AS_TEXT.match(cell.lstrip("'")) else cell


def delimited_lines(rows: Iterable[Iterable[object]], tabs: bool) -> Iterator[str]:
    """Yield TSV or CSV lines, quoted as in RFC 4180."""
    line = io.StringIO()
    writer = csv.writer(line, "excel-tab", lineterminator="\n") if tabs else csv.writer(line)
    for row in rows:
        writer.writerow(map(_cell, row))
        yield line.getvalue()
        line.seek(0)
        line.truncate()


def _cell(value: object) -> object:
    if isinstance(value, float):
        return f"{value:.6f}".rstrip("0").rstrip(".")
    return spreadsheet_text(value) if isinstance(value, str) else value


def tbx_lines(concepts: Iterable[TbxConcept], description: str) -> Iterator[str]:
    """Yield TBX-Basic in the `martif` form of ISO 30042:2008."""
    yield (
        '<?xml version="1.0" encoding="UTF-8"?>\n'
        '<martif type="TBX-Basic" xml:lang="en">\n<martifHeader>\n'
        f"<fileDesc><sourceDesc><p>{_xml(description)}</p></sourceDesc></fileDesc>\n"
        '<encodingDesc><p type="XCSURI">TBXBasicXCSV02.xcs</p></encodingDesc>\n'
        "</martifHeader>\n<text>\n<body>\n"
    )
    yield from _entries(concepts, "termEntry", "langSet", "tig")
    yield "</body>\n</text>\n</martif>\n"


def tbx3_lines(concepts: Iterable[TbxConcept], description: str) -> Iterator[str]:
    """Yield TBX-Basic of ISO 30042:2019, in the style that has data categories as attributes."""
    yield (
        '<?xml version="1.0" encoding="UTF-8"?>\n'
        '<tbx type="TBX-Basic" style="dca" xml:lang="en" xmlns="urn:iso:std:iso:30042:ed-2">\n'
        f"<tbxHeader><fileDesc><sourceDesc><p>{_xml(description)}</p></sourceDesc></fileDesc>"
        "</tbxHeader>\n<text>\n<body>\n"
    )
    yield from _entries(concepts, "conceptEntry", "langSec", "termSec")
    yield "</body>\n</text>\n</tbx>\n"


def _entries(concepts: Iterable[TbxConcept], entry: str, section: str, group: str) -> Iterator[str]:
    """Yield the body. The two editions differ in the names of its three levels."""
    for number, (terms, note) in enumerate(concepts, 1):
        yield f'<{entry} id="c{number}">\n<note>{_xml(note)}</note>\n'
        for language, text, context, part_of_speech in terms:
            yield (
                f"<{section} xml:lang={quoteattr(language.replace('_', '-'))}><{group}>"
                f"<term>{_xml(text)}</term>"
                f'<termNote type="partOfSpeech">{part_of_speech}</termNote>'
                f'<descrip type="context">{_xml(context)}</descrip></{group}></{section}>\n'
            )
        yield f"</{entry}>\n"


def two_column_lines(pairs: Iterable[tuple[str, str]]) -> Iterator[str]:
    """Yield bare TSV, as translation services take it: no header, no quotes and no apostrophes."""
    return ("\t".join(_CONTROL.sub(" ", term).strip() for term in pair) + "\n" for pair in pairs)


def _xml(text: str) -> str:
    return escape(_CONTROL.sub(" ", text))
