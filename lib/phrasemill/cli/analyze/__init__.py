"""phrasemill analyze. Each analysis has a module."""

from phrasemill.cli._main import command_group
from phrasemill.cli.analyze import compounds, ngrams, nppp, parse_errors, sdwl, tau, terms

COMMANDS = {
    "nppp": nppp.command,
    "terms": terms.command,
    "compounds": compounds.command,
    "ngrams": ngrams.command,
    "tau": tau.command,
    "parse-errors": parse_errors.command,
    "sdwl": sdwl.command,
}

command = command_group("Measure a step on your own corpus.", COMMANDS)
