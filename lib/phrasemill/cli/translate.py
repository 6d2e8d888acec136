"""phrasemill translate"""

import logging
import sys
import time
from collections.abc import Callable, Iterator
from dataclasses import replace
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

_Answer = Callable[[list[str], int], list[str]]
"""The output for some lines, given how many came before them."""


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
    given = read_weights(weights) if weights else None
    place = Workspace.open(workspace)
    if rerank:
        reranked = rerank_file(place, rerank, source, nbest, settings, given, encoding)
        sys.stdout.writelines(f"{line}\n" for line in reranked)
        return

    if nppp:
        answer = _of_phrases(place, settings, threads, nbest)
    else:
        translator = Translator(
            place,
            threads=threads,
            settings=settings,
            weights=given,
            markup=markup,
            glossary=glossary,
            inclusive=inclusive,
        )
        answer = _of_sentences(translator, nbest)
    arrived = read_line_batches(source, encoding, load_languages(place)[0])
    _converse(source, _cut(arrived, _LINES_PER_THREAD * thread_count(threads)), answer)


def _of_sentences(translator: "Translator", nbest: int | None) -> _Answer:
    from phrasemill.formats.nbest import Entry, format_entry

    def answer(lines: list[str], done: int) -> list[str]:
        if nbest is None:
            return translator.translate(lines)
        return [
            format_entry(Entry(number, each.tokens, each.features, each.score, each.links))
            for number, translations in enumerate(translator.nbest(lines, nbest), done)
            for each in translations
        ]

    return answer


def _of_phrases(
    place: "Workspace", changes: dict[str, Any], threads: int | None, nbest: int | None
) -> _Answer:
    from phrasemill.loaders.text import load_pipeline
    from phrasemill.rerank.moses import entry_lines
    from phrasemill.translate.run_settings import run_settings
    from phrasemill.translate.subsystem.alone import PhraseTranslator

    settings = run_settings(place, {**changes, "subsystem.enabled": True})
    translator = PhraseTranslator.load(place, settings, threads)
    target = replace(load_pipeline(place, "target"), casing="keep")  # no capital at the start

    def answer(lines: list[str], done: int) -> list[str]:
        lists = translator.lists(lines)
        if nbest is None:
            return [target.restore(each.tokens(0)) if each else "" for each in lists]
        numbered = ((number, each) for number, each in enumerate(lists, done) if each)
        return [line for number, each in numbered for line in entry_lines(number, each, nbest)]

    return answer


def _cut(arrived: Iterator[list[str]], size: int) -> Iterator[list[str]]:
    return (lines[at : at + size] for lines in arrived for at in range(0, len(lines), size))


def _converse(source: str, batches: Iterator[list[str]], answer: _Answer) -> None:
    """Answer the lines that have arrived, so that a terminal or another program need not wait."""
    from phrasemill.formats.markup import MarkupError
    from phrasemill.formats.text import display_name

    def write(lines: list[str]) -> None:
        sys.stdout.writelines(f"{line}\n" for line in answer(lines, done))
        sys.stdout.flush()

    done, reported = 0, time.monotonic()
    for lines in batches:
        try:
            write(lines)
        except MarkupError as bad:
            write(lines[: bad.line - 1])
            raise MarkupError(
                done + bad.line, bad.column, bad.cause, display_name(source)
            ) from None
        done += len(lines)
        if len(lines) > 1 and time.monotonic() - reported > _REPORT_SECONDS:
            log.info("%s lines translated", f"{done:,}")
            reported = time.monotonic()
