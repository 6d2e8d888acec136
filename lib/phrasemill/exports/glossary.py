"""Exports the glossary as TSV, CSV or TBX, for spreadsheets and translation tools."""

import codecs
from itertools import chain

from phrasemill.exports.base import Destination, Export, table_rows
from phrasemill.formats.termbases import TbxConcept, TbxTerm, delimited_lines, tbx_lines
from phrasemill.loaders.text import SIDES, load_languages
from phrasemill.workspace import Workspace
from phrasemill.workspace.tables.glossary import GLOSSARY

_NOTE = (
    "count {count}; p(target|source) {p_target_given_source:.3f}; "
    "p(source|target) {p_source_given_target:.3f}; score {score:.1f}"
)


def _write_glossary(workspace: Workspace, destination: Destination) -> None:
    names = GLOSSARY.schema.names
    rows = table_rows(workspace, GLOSSARY, names)
    if destination.format == "tbx":
        sides = list(zip(SIDES, load_languages(workspace), strict=True))
        concepts = (
            TbxConcept(
                [TbxTerm(language, row[side], row[f"{side}_example"]) for side, language in sides],
                _NOTE.format_map(row),
            )
            for row in rows
        )
        lines = tbx_lines(concepts, "Terms that Phrasemill found in a parallel corpus.")
    else:
        cells = chain([names], (list(row.values()) for row in rows))
        lines = delimited_lines(cells, tabs=destination.format == "tsv")
    with destination.open() as file:
        if destination.format == "csv" and destination.path:
            file.write(codecs.BOM_UTF8)  # or Excel reads the file in a legacy code page
        for line in lines:
            file.write(line.encode())


TERMS = Export("glossary", "The term pairs, best first", _write_glossary, ("tsv", "csv", "tbx"))
