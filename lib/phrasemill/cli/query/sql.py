"""phrasemill query WORKSPACE sql"""

from typing import Annotated

from typer import Argument, Context

from phrasemill.cli.query._options import Format, FormatOption, LimitOption, open_query
from phrasemill.cli.query._printing import print_frame, rows_to_fetch


def command(
    context: Context,
    statement: Annotated[str, Argument(metavar="STATEMENT", help="In Polars' SQL.")],
    limit: LimitOption = None,
    format: FormatOption = Format.table,
) -> None:
    """Run SQL over the tables, each by its name."""
    frame = open_query(context).sql(statement, limit=rows_to_fetch(format, limit))
    print_frame(frame, format, limit)
