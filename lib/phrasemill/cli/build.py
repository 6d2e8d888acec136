"""phrasemill build"""

import logging
from typing import Annotated

from typer import Argument, Option

from phrasemill.cli._shared import WorkspaceArgument

log = logging.getLogger(__name__)

Files = list[str] | None
File = str | None
_PARSER = "A spaCy name or path, auto, stanza:LANG, or a file of trees."


def command(
    workspace: WorkspaceArgument,
    tables: Annotated[
        list[str] | None,
        Argument(metavar="[TABLE]...", help="Default: all that `translate` needs."),
    ] = None,
    source: Annotated[
        Files, Option(metavar="FILE", help="Source text, a sentence a line. May be repeated.")
    ] = None,
    target: Annotated[Files, Option(metavar="FILE", help="Its translation, line by line.")] = None,
    corpus: Annotated[
        Files,
        Option(metavar="FILE", help="A file, folder or quoted glob with both sides. Repeatable."),
    ] = None,
    source_documents: Annotated[
        Files,
        Option(metavar="FILE", help="Documents to align: a file, folder or glob. Repeatable."),
    ] = None,
    target_documents: Annotated[
        Files, Option(metavar="FILE", help="Their translations. Repeatable.")
    ] = None,
    langs: Annotated[
        tuple[str, str] | None,
        Option(metavar="SOURCE TARGET", help="Language codes. Default: from the file names."),
    ] = None,
    dev_source: Annotated[File, Option(metavar="FILE", help="Tune on this text.")] = None,
    dev_target: Annotated[File, Option(metavar="FILE", help="Its translation.")] = None,
    tokenized: Annotated[
        bool | None,
        Option(help="Split on ASCII spaces, keep case, filter only what is past a hard limit."),
    ] = None,
    links: Annotated[
        Files,
        Option(metavar="FILE", help="Use these word links. Twice: forward, then reverse."),
    ] = None,
    source_parser: Annotated[File, Option(metavar="PARSER", help=_PARSER)] = None,
    target_parser: Annotated[File, Option(metavar="PARSER", help=_PARSER)] = None,
    encoder: Annotated[
        File,
        Option(metavar="MODEL", help="A multilingual encoder: a Hugging Face name or a folder."),
    ] = None,
    config: Annotated[Files, Option(metavar="FILE", help="A YAML recipe. Repeatable.")] = None,
    assignments: Annotated[
        list[str] | None, Option("--set", metavar="KEY=VALUE", help="One setting. Repeatable.")
    ] = None,
    master: Annotated[
        str | None, Option(metavar="URL", help="Spark's master. Default: this machine.")
    ] = None,
    dry_run: Annotated[
        bool, Option("--dry-run", help="Print what would be built and why; change nothing.")
    ] = False,
) -> None:
    """Build tables and what they need. The workspace remembers its settings."""
    from phrasemill.api.build import build
    from phrasemill.workspace.recipe import parse_assignment

    built = build(
        workspace,
        *(tables or ()),
        source=source or None,
        target=target or None,
        corpus=corpus or None,
        source_documents=source_documents or None,
        target_documents=target_documents or None,
        langs=langs,
        dev_source=dev_source,
        dev_target=dev_target,
        tokenized=tokenized,
        links=links or None,
        source_parser=source_parser,
        target_parser=target_parser,
        encoder=encoder,
        config=config,
        settings=dict(map(parse_assignment, assignments or ())),
        master=master,
        dry_run=dry_run,
    )
    if not built:
        log.info("Nothing to do: everything is up to date.")
    elif dry_run:
        for table, reason in built.items():
            print(f"{table}: {reason}")
