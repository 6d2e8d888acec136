"""phrasemill translate"""

import logging
import sys
import time
from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING, Annotated, Any

from typer import Option

from phrasemill.cli._shared import EncodingOption, WorkspaceArgument
from phrasemill.errors import UserError

if TYPE_CHECKING:
    from phrasemill.translate.translator import Translator
    from phrasemill.workspace import Workspace

log = logging.getLogger(__name__)

_LINES_PER_THREAD = 250
_REPORT_SECONDS = 15

_BatchTranslator = Callable[[list[str], int], list[str]]
"""Maps a batch of input lines, and the number of lines before it, to the output lines."""


def command(
    workspace: WorkspaceArgument,
    source: Annotated[
        str, Option("--input", "-i", metavar="FILE", help="Read this instead of standard input.")
    ] = "-",
    nbest: Annotated[
        int | None,
        Option(min=1, metavar="N", help="Print N distinct translations a line, in Moses' format."),
    ] = None,
    threads: Annotated[
        int | None, Option(min=1, metavar="N", help="Default: one for each core.")
    ] = None,
    assignments: Annotated[
        list[str] | None,
        Option("--set", metavar="KEY=VALUE", help="A decoder setting for this run. Repeatable."),
    ] = None,
    weights: Annotated[
        str | None, Option(metavar="FILE", help="Use these weights: lines such as 'LM0= 0.5'.")
    ] = None,
    markup: Annotated[
        bool,
        Option("--markup", help="Take translations from tags: <n english='17.55'>17,55</n>."),
    ] = False,
    glossary: Annotated[
        str | None,
        Option(metavar="FILE", help="Take translations from these lines of source, tab, target."),
    ] = None,
    inclusive: Annotated[
        bool, Option("--inclusive", help="Let those translations compete with the system's own.")
    ] = False,
    rerank: Annotated[
        str | None,
        Option(metavar="FILE", help="Do not decode, but rerank this Moses n-best file."),
    ] = None,
    nppp: Annotated[
        bool, Option("--nppp", help="Take each line as one NP/PP, for the subsystem alone.")
    ] = False,
    encoding: EncodingOption = None,
) -> None:
    """Translate raw text, one line for each line, to standard output."""
    from phrasemill.formats.nbest import read_weights
    from phrasemill.formats.text import read_line_batches
    from phrasemill.kernels.threads import thread_count
    from phrasemill.loaders.text import load_languages
    from phrasemill.translate.rerank_file import rerank_file
    from phrasemill.translate.translator import Translator
    from phrasemill.workspace import Workspace
    from phrasemill.workspace.recipe import parse_assignment

    if inclusive and not (markup or glossary):
        raise UserError("--inclusive is about supplied translations. Add --markup or --glossary.")
    if bool(rerank) + nppp + bool(markup or glossary) > 1:
        raise UserError("give only one of --rerank, --nppp, and --markup or --glossary.")
    if nppp and weights:
        raise UserError("--weights are those of whole sentences. Leave it out with --nppp.")
    settings = dict(map(parse_assignment, assignments or ()))
    given_weights = read_weights(weights) if weights else None
    opened = Workspace.open(workspace)
    if rerank:
        reranked = rerank_file(opened, rerank, source, nbest, settings, given_weights, encoding)
        sys.stdout.writelines(f"{line}\n" for line in reranked)
        return

    if nppp:
        translate_batch = _nppp_translator(opened, settings, threads, nbest)
    else:
        translator = Translator(
            opened,
            threads=threads,
            settings=settings,
            weights=given_weights,
            markup=markup,
            glossary=glossary,
            inclusive=inclusive,
        )
        translate_batch = _sentence_translator(translator, nbest)
    batches = read_line_batches(source, encoding, load_languages(opened)[0])
    _translate_stream(
        source,
        _limit_batch_size(batches, _LINES_PER_THREAD * thread_count(threads)),
        translate_batch,
    )


def _sentence_translator(translator: "Translator", nbest: int | None) -> _BatchTranslator:
    from phrasemill.formats.nbest import NbestEntry, format_nbest_entry

    def translate_batch(lines: list[str], done: int) -> list[str]:
        if nbest is None:
            return translator.translate(lines)
        return [
            format_nbest_entry(
                NbestEntry(number, entry.tokens, entry.features, entry.score, entry.links)
            )
            for number, translations in enumerate(translator.nbest(lines, nbest), done)
            for entry in translations
        ]

    return translate_batch


def _nppp_translator(
    opened: "Workspace", changes: dict[str, Any], threads: int | None, nbest: int | None
) -> _BatchTranslator:
    from phrasemill.loaders.typography import load_output_pipeline
    from phrasemill.rerank.moses import entry_lines
    from phrasemill.translate.run_settings import run_settings
    from phrasemill.translate.subsystem.standalone import NpppTranslator

    settings = run_settings(opened, {**changes, "subsystem.enabled": True})
    translator = NpppTranslator.load(opened, settings, threads)
    target = load_output_pipeline(opened)

    def translate_batch(lines: list[str], done: int) -> list[str]:
        lists = translator.lists(lines)
        if nbest is None:
            return [
                target.restore(candidates.tokens(0), capitalize=False) if candidates else ""
                for candidates in lists
            ]
        numbered = (
            (number, candidates) for number, candidates in enumerate(lists, done) if candidates
        )
        return [
            line
            for number, candidates in numbered
            for line in entry_lines(number, candidates, nbest)
        ]

    return translate_batch


def _limit_batch_size(batches: Iterator[list[str]], size: int) -> Iterator[list[str]]:
    return (
        lines[start : start + size] for lines in batches for start in range(0, len(lines), size)
    )


def _translate_stream(
    source: str, batches: Iterator[list[str]], translate_batch: _BatchTranslator
) -> None:
    """Translate each batch as it arrives, so that a terminal or a pipe need not wait."""
    from phrasemill.formats.markup import MarkupError
    from phrasemill.formats.text import display_name

    def write(lines: list[str]) -> None:
        sys.stdout.writelines(f"{line}\n" for line in translate_batch(lines, done))
        sys.stdout.flush()

    done, reported = 0, time.monotonic()
    for lines in batches:
        try:
            write(lines)
        except MarkupError as error:
            write(lines[: error.line - 1])
            raise MarkupError(
                done + error.line, error.column, error.cause, display_name(source)
            ) from None
        done += len(lines)
        if len(lines) > 1 and time.monotonic() - reported > _REPORT_SECONDS:
            log.info("%s lines translated", f"{done:,}")
            reported = time.monotonic()
