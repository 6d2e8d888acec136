"""The `phrasemill` program. It lists the commands, and prints a `UserError` as one message."""

import importlib
import logging
import os
import signal
import sys
from collections.abc import Mapping, Sequence
from typing import Annotated, Any

import typer

from phrasemill.errors import UserError
from phrasemill.interrupts import keeping_interrupts

COMMANDS = (
    "build",
    "status",
    "export",
    "glossary",
    "align",
    "translate",
    "evaluate",
    "split",
    "preorder",
    "query",
    "analyze",
    "report",
    "serve",
)
"""Each command is the attribute `command` of the module with its name."""


def command_group(help: str, commands: Mapping[str, Any]) -> typer.Typer:
    """A group of these commands, each of which is a function or a further group."""
    group = typer.Typer(
        help=help,
        no_args_is_help=True,
        add_completion=False,
        pretty_exceptions_enable=False,
        rich_markup_mode=None,
        context_settings={"help_option_names": ["-h", "--help"]},
    )
    for name, command in commands.items():
        if isinstance(command, typer.Typer):
            group.add_typer(command, name=name)
        else:
            group.command(name)(command)
    return group


def _print_version(asked: bool) -> None:
    if asked:
        from importlib.metadata import version

        print(f"phrasemill {version('phrasemill')}")
        raise typer.Exit


def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, help="Print the version.")
    ] = False,
) -> None:
    pass


def application(arguments: Sequence[str] = ()) -> typer.Typer:
    """Build the Typer application. Only the command that `arguments` call is imported."""
    called = [name for name in COMMANDS if name in arguments[:1]] or COMMANDS
    commands = {name: importlib.import_module(f"phrasemill.cli.{name}").command for name in called}
    about = "Parallel corpora to phrase tables, n-gram statistics and translations, on Spark."
    app = command_group(about, commands)
    app.callback()(_options)
    return app


class _StderrHandler(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        level = "warning: " if record.levelno >= logging.WARNING else ""
        print(level + record.getMessage(), file=sys.stderr, flush=True)


def main(arguments: Sequence[str] | None = None) -> None:
    arguments = sys.argv[1:] if arguments is None else arguments
    log = logging.getLogger("phrasemill")
    log.handlers, log.propagate = [_StderrHandler()], False
    log.setLevel(logging.INFO)
    # py4j logs the traceback of a broken connection, and of Ctrl-C, to the root logger.
    logging.getLogger().addFilter(lambda record: "py4j" not in record.pathname)
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(encoding="utf-8", errors="backslashreplace")
    signal.signal(signal.SIGTERM, lambda *_: sys.exit(128 + signal.SIGTERM))
    try:
        with keeping_interrupts():
            application(arguments)(list(arguments), prog_name="phrasemill")
    except KeyboardInterrupt:
        sys.exit(128 + signal.SIGINT)
    except BrokenPipeError:  # the reader, such as `head`, has closed the pipe
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        sys.exit(128 + signal.SIGPIPE)
    except (UserError, OSError) as error:
        print(f"error: {error}", file=sys.stderr)
        sys.exit(2)


def run_job(*tables: str, settings: Sequence[str] = ()) -> None:
    """Run `phrasemill build` for these tables, with the script's command-line arguments."""
    arguments = sys.argv[1:]
    if not arguments or {"-h", "--help"} & set(arguments):
        main(["build", "--help"])
    assignments = [word for setting in settings for word in ("--set", setting)]
    main(["build", *assignments, *arguments, *tables])
