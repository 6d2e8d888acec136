"""Makes small binary corpus files, as bytes."""

import io
import sqlite3
import zipfile
from contextlib import closing
from xml.sax.saxutils import escape

SDLTM_TABLES = """
CREATE TABLE translation_memories(id INTEGER PRIMARY KEY, source_language, target_language);
CREATE TABLE translation_units(id INTEGER PRIMARY KEY, translation_memory_id, source_segment,
    target_segment, creation_date, creation_user);
CREATE TABLE attributes(id INTEGER PRIMARY KEY, name, type);
CREATE TABLE string_attributes(translation_unit_id, attribute_id, value);
CREATE TABLE numeric_attributes(translation_unit_id, attribute_id, value);
CREATE TABLE date_attributes(translation_unit_id, attribute_id, value);
CREATE TABLE picklist_values(id INTEGER PRIMARY KEY, attribute_id, value);
CREATE TABLE picklist_attributes(translation_unit_id, picklist_value_id);
INSERT INTO translation_memories VALUES (1, 'de-DE', 'en-US');
"""


def zipped(members, method=zipfile.ZIP_DEFLATED):
    out = io.BytesIO()
    with zipfile.ZipFile(out, "w") as archive:
        for name, content in members.items():
            archive.writestr(zipfile.ZipInfo(name), content, method)
    return out.getvalue()


def xlsx_parts(sheets, strings="", styles=""):
    """A sheet is the XML of its rows, or a list of rows of texts."""
    cell = '<c t="inlineStr"><is><t>{}</t></is></c>'.format
    links = '<Relationship Id="s" Type="t/sharedStrings" Target="/xl/strings.xml"/>'
    links += '<Relationship Id="t" Type="t/styles" Target="styles.xml"/>'
    parts = {
        "[Content_Types].xml": "<Types/>",
        "xl/strings.xml": f"<sst>{strings}</sst>",
        "xl/styles.xml": f"<styleSheet>{styles}</styleSheet>",
    }
    entries = ""
    for number, (name, rows) in enumerate(sheets.items()):
        if not isinstance(rows, str):
            rows = "".join(f"<row>{''.join(cell(escape(t)) for t in row)}</row>" for row in rows)
        parts[f"xl/{number}.xml"] = (
            f'<worksheet xmlns="m"><sheetData>{rows}</sheetData></worksheet>'
        )
        links += f'<Relationship Id="r{number}" Target="{number}.xml"/>'
        entries += f'<sheet name="{name}" r:id="r{number}"/>'
    parts["xl/workbook.xml"] = f'<workbook xmlns:r="r"><sheets>{entries}</sheets></workbook>'
    parts["xl/_rels/workbook.xml.rels"] = f"<Relationships>{links}</Relationships>"
    return parts


def xlsx(sheets, strings="", styles=""):
    return zipped(xlsx_parts(sheets, strings, styles))


def ods_parts(sheets):
    cell = "<t:table-cell><p>{}</p></t:table-cell>".format
    tables = ""
    for name, rows in sheets.items():
        if not isinstance(rows, str):
            rows = ("".join(cell(escape(text)) for text in row) for row in rows)
            rows = "".join(f"<t:table-row>{row}</t:table-row>" for row in rows)
        tables += f'<t:table t:name="{name}">{rows}</t:table>'
    return {
        "mimetype": "application/vnd.oasis.opendocument.spreadsheet",
        "content.xml": f'<document xmlns:t="t">{tables}</document>',
    }


def ods(sheets):
    return zipped(ods_parts(sheets))


def sdl_text(text):
    return f"<Text><Value>{escape(text)}</Value></Text>"


def sdltm(units, script=""):
    """A unit is the XML of the elements of its two segments."""
    with closing(sqlite3.connect(":memory:")) as database:
        database.executescript(f"PRAGMA page_size = 512; {SDLTM_TABLES} {script}")
        database.executemany(
            "INSERT INTO translation_units VALUES (NULL, 1, ?, ?, '2020-01-02 03:04:05', 'u1')",
            [[f"<Segment><Elements>{s}</Elements></Segment>" for s in unit] for unit in units],
        )
        database.commit()
        return database.serialize()
