"""phrasemill query. Each subcommand has a module, and finds the workspace in `context.obj`."""

from typer import Context

from phrasemill.cli._main import command_group
from phrasemill.cli._shared import WorkspaceArgument
from phrasemill.cli.query import (
    collocations,
    compounds,
    concordance,
    count,
    coverage,
    next,
    nppp,
    sdwl,
    sql,
    tokens,
    top,
    translations,
)

COMMANDS = {
    "count": count.command,
    "top": top.command,
    "next": next.command,
    "collocations": collocations.command,
    "translations": translations.command,
    "concordance": concordance.command,
    "nppp": nppp.command,
    "compound": compounds.command,
    "predict": sdwl.command,
    "coverage": coverage.command,
    "tokens": tokens.command,
    "sql": sql.command,
}

command = command_group("Ask a workspace for counts, translations and examples.", COMMANDS)


@command.callback()
def _remember_workspace(context: Context, workspace: WorkspaceArgument) -> None:
    context.obj = workspace
