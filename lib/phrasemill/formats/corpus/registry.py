"""Lists the corpus formats, and detects the format of a file."""

import os
import re

from phrasemill.errors import UserError, unknown_name
from phrasemill.formats import archives
from phrasemill.formats.compression import read_blocks, without_suffix
from phrasemill.formats.corpus import (
    conllu,
    delimited,
    jsonl,
    ods,
    parquet,
    plain,
    po,
    sdltm,
    tmx,
    wmt_sgml,
    wmt_xml,
    xliff,
    xlsx,
)
from phrasemill.formats.corpus.base import CorpusFormat, SideFormat
from phrasemill.formats.corpus.xml_units import root_name

CORPUS_FORMATS = (
    delimited.TSV,
    delimited.CSV,
    xlsx.FORMAT,
    ods.FORMAT,
    jsonl.FORMAT,
    parquet.FORMAT,
    tmx.FORMAT,
    xliff.FORMAT,
    sdltm.FORMAT,
    po.FORMAT,
    wmt_xml.FORMAT,
)
SIDE_FORMATS = (plain.FORMAT, wmt_sgml.FORMAT, conllu.FORMAT)
FORMAT_NAMES = (*(fmt.name for fmt in CORPUS_FORMATS), *(fmt.name for fmt in SIDE_FORMATS))
_JSON_START = re.compile(rb'\s*(\[\s*\{\s*|\{)"')


def suffix(path: str) -> str:
    return os.path.splitext(without_suffix(path))[1].lower()


def has_corpus_suffix(path: str) -> bool:
    return suffix(path) == ".xml" or any(suffix(path) in fmt.suffixes for fmt in CORPUS_FORMATS)


def corpus_format(path: str, name: str | None, encoding: str | None) -> CorpusFormat:
    """Choose the format by `name`, else by the file's suffix, else by its first bytes."""
    if name is not None and name not in FORMAT_NAMES:
        raise unknown_name("input format", name, FORMAT_NAMES)
    for fmt in CORPUS_FORMATS:
        if fmt.name == name or (name is None and suffix(path) in fmt.suffixes):
            return fmt
    if name is not None or side_format(path, None) is not plain.FORMAT:
        raise UserError(f"{path} holds one language. Give two files, with --source and --target.")
    if binary_format := _binary_format(path):
        return binary_format
    start = next(read_blocks(path), b"")[:200].replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe")
    if suffix(path) == ".xml" or start.lstrip().startswith((b"<?xml", b"<tmx", b"<xliff")):
        root = root_name(path, encoding)
        for fmt in CORPUS_FORMATS:
            if root is not None and fmt.root_element == root:
                return fmt
        raise UserError(f"{path} is not TMX, XLIFF or a WMT test set. Convert it to one of them.")
    return jsonl.FORMAT if _JSON_START.match(start) else delimited.TSV


def _binary_format(path: str) -> CorpusFormat | None:
    if archives.is_zip(path):
        archive = archives.open_archive(path)
        if xlsx.WORKBOOK in archive.members:
            return xlsx.FORMAT
        return ods.FORMAT if ods.is_spreadsheet(archive) else None
    start = next(read_blocks(path, binary=True), b"")
    if start.startswith(sdltm.MAGIC):
        return sdltm.FORMAT
    return parquet.FORMAT if start.startswith(b"PAR1") else None


def is_other_xml(path: str) -> bool:
    """Whether this is XML of another kind, such as the links of an OPUS download."""
    if suffix(path) != ".xml":
        return False
    root = root_name(path, None)
    return root is not None and all(root != fmt.root_element for fmt in CORPUS_FORMATS)


def side_format(path: str, name: str | None) -> SideFormat:
    for fmt in SIDE_FORMATS:
        if fmt.name == name or (name is None and suffix(path) in fmt.suffixes):
            return fmt
    return plain.FORMAT
