"""phrasemill analyze parse-errors"""

import json
from typing import Annotated

from typer import Argument, Option

from phrasemill.cli._preorder import ConfigOption, LanguageOption, Method
from phrasemill.cli._shared import EncodingOption, print_table


def command(
    gold: Annotated[str, Argument(help="The right trees: CoNLL-U, Penn brackets or Enju XML.")],
    automatic: Annotated[
        str, Argument(help="A parser's trees of the same sentences, or the parser itself.")
    ],
    method: Annotated[Method, Option(help="The reordering to compare.")] = Method.dpc,
    charts: Annotated[
        str | None, Option(metavar="FILE", help="Also write an HTML page with charts.")
    ] = None,
    as_json: Annotated[
        bool, Option("--json", help="Print JSON with all tags, a line for each group of tau.")
    ] = False,
    config: ConfigOption = None,
    language: LanguageOption = None,
    encoding: EncodingOption = None,
) -> None:
    """Show which of a parser's errors change the pre-reordering (Han's chapter 6)."""
    from phrasemill.analysis.preorder import parse_errors
    from phrasemill.formats.output import open_result
    from phrasemill.loaders.preorder import configured_rules
    from phrasemill.preorder.tau import group_name
    from phrasemill.reports.parse_errors import render

    rules = configured_rules(config, method=method.value)
    analysis = parse_errors.analyze(gold, automatic, rules, language, encoding)
    if charts:
        with open_result(charts) as file:
            file.write(render(analysis).encode())
    if as_json:
        groups = {group_name(group): errors for group, errors in analysis.groups.items()}
        for name, errors in (groups | {"all": analysis.total}).items():
            row = {"tau": name, "mean_tau": errors.tau_sum / errors.sentences, **vars(errors)}
            del row["tau_sum"]
            print(json.dumps(row, ensure_ascii=False, sort_keys=True))
    elif charts != "-":
        for number, (title, header, rows) in enumerate(parse_errors.tables(analysis)):
            print("\n" * bool(number) + title)
            print_table(header, rows)
