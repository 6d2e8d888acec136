"""Builds the subcommands that take only a phrase and the common options."""

from collections.abc import Callable

from typer import Context

from phrasemill.cli.query._options import (
    Format,
    FormatOption,
    LimitOption,
    PhraseArgument,
    SideOption,
    TokenizedOption,
    open_query,
)
from phrasemill.cli.query._printing import print_frame, rows_to_fetch


def lookup_command(method: str, help: str) -> Callable[..., None]:
    """A subcommand that prints the result of this method of `Query`."""

    def command(
        context: Context,
        words: PhraseArgument,
        side: SideOption = None,
        tokenized: TokenizedOption = False,
        limit: LimitOption = None,
        format: FormatOption = Format.table,
    ) -> None:
        look_up = getattr(open_query(context, tokenized), method)
        frame = look_up(" ".join(words), side=side, limit=rows_to_fetch(format, limit))
        print_frame(frame, format, limit)

    command.__doc__ = help
    return command
