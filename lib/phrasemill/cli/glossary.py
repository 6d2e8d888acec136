"""phrasemill glossary"""

import logging
import tempfile
from contextlib import nullcontext
from typing import Annotated

from typer import Argument, Option

from phrasemill.errors import UserError

log = logging.getLogger(__name__)

Files = list[str] | None
File = str | None
_PARSER = "A spaCy name or path, auto, stanza:LANG, or a file of trees."


def command(
    corpus: Annotated[
        Files,
        Argument(metavar="[MEMORY]...", help="Files, folders or quoted globs with both languages."),
    ] = None,
    output: Annotated[
        File,
        Option(
            "--output", "-o", metavar="FILE", help="Such as terms.xlsx. Default: TSV on stdout."
        ),
    ] = None,
    format: Annotated[
        str | None,
        Option(help="tsv, csv, xlsx, tbx, tbx3 or two-column. Default: by the file's name."),
    ] = None,
    workspace: Annotated[
        File, Option(metavar="FOLDER", help="Keep the tables here. Default: a temporary folder.")
    ] = None,
    source: Annotated[
        Files, Option(metavar="FILE", help="In place of a memory: text, a segment a line.")
    ] = None,
    target: Annotated[Files, Option(metavar="FILE", help="Its translation, line by line.")] = None,
    langs: Annotated[
        tuple[str, str] | None,
        Option(metavar="SOURCE TARGET", help="Language codes. Default: from the files."),
    ] = None,
    source_parser: Annotated[File, Option(metavar="PARSER", help=_PARSER)] = None,
    target_parser: Annotated[File, Option(metavar="PARSER", help=_PARSER)] = None,
    no_parser: Annotated[
        bool, Option("--no-parser", help="Use no parser, even if one is installed.")
    ] = False,
    encoder: Annotated[
        File, Option(metavar="MODEL", help="A multilingual encoder, for better word links.")
    ] = None,
    config: Annotated[Files, Option(metavar="FILE", help="A YAML recipe. Repeatable.")] = None,
    assignments: Annotated[
        list[str] | None, Option("--set", metavar="KEY=VALUE", help="One setting. Repeatable.")
    ] = None,
) -> None:
    """Make a termbase from a translation memory: `build` and `export` in one step."""
    from phrasemill.api.build import build
    from phrasemill.api.export import check_export, export
    from phrasemill.workspace.recipe import parse_assignment

    if not (corpus or source or target or workspace or config):
        raise UserError("there is no input. Name a memory: phrasemill glossary memory.tmx")
    settings = dict(map(parse_assignment, assignments or ()))
    if no_parser:
        if source_parser or target_parser:
            raise UserError("--no-parser and a parser exclude each other. Leave one out.")
        parsers = dict.fromkeys(("parsing.source_parser", "parsing.target_parser"))
        settings |= {"glossary.auto_parser": False, **parsers}
    check_export("glossary", output, format, [*(corpus or ()), *(source or ()), *(target or ())])
    folder = nullcontext(workspace) if workspace else tempfile.TemporaryDirectory("", "phrasemill-")
    with folder as location:
        build(
            location,
            "glossary",
            corpus=corpus or None,
            source=source or None,
            target=target or None,
            langs=langs,
            source_parser=source_parser,
            target_parser=target_parser,
            encoder=encoder,
            config=config,
            settings=settings,
        )
        export(location, "glossary", output, format=format)
    if output not in (None, "-"):
        log.info("Wrote %s.", output)
