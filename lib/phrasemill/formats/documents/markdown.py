"""Reads CommonMark with tables, footnotes and admonitions, but not code blocks or front matter."""

import re
from collections.abc import Iterator

from phrasemill.formats.documents import html
from phrasemill.formats.documents.base import Paragraph, Source, read_text

_FRONT_MATTER = re.compile(r"\A(---|\+\+\+) *\n(?=[\w#\"'-]+ *[:= ]).*?\n\1 *$", re.S | re.M)
_HEADING_ID = re.compile(r"(?:\{ ?#[\w-]+ ?\}|\[\[[\w-]+\]\])$")
_ADMONITION = re.compile(r'^( *)(?:!!!|\?\?\?\+?|===(?= ")) *[\w -]*(?:"(.*)")? *$', re.M)
_FOOTNOTE = re.compile(r"^\[\^[\w-]+\]: *", re.M)
"""These two start a block whose indented lines are not code, so they are read as list items."""
_FOOTNOTE_MARK = re.compile(r"(?<=[\w.,;:!?)])\[\^[\w-]+\](?=[\s.,;:]|$)")


def read(source: Source) -> Iterator[Paragraph]:
    from markdown_it import MarkdownIt

    parser = MarkdownIt("commonmark").enable(["table", "strikethrough"])
    text = _FRONT_MATTER.sub(lambda match: "\n" * match[0].count("\n"), read_text(source))
    text = _FOOTNOTE_MARK.sub("", _FOOTNOTE.sub("- ", _ADMONITION.sub(r"\1-   &#32;\2", text)))
    line = 1
    for token in parser.parse(text):
        line = token.map[0] + 1 if token.map else line
        if token.type == "html_block":
            yield from html.paragraphs_of(token.content, line)
        elif token.type == "inline":
            rendered = parser.renderer.render([token], parser.options, {})
            yield from html.paragraphs_of(_HEADING_ID.sub("", rendered), line)
