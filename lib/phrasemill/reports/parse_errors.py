"""Renders the analysis of parse errors as an HTML page; Han (2014), chapter 6."""

import numpy as np
from jinja2 import Environment, PackageLoader, StrictUndefined

from phrasemill.analysis.preorder.parse_errors import ParseErrorAnalysis, breakdowns, tables
from phrasemill.preorder.parse_errors import ErrorCounts
from phrasemill.preorder.tau import PERFECT_GROUP, group_name
from phrasemill.reports.charts import Chart, histogram


def render(analysis: ParseErrorAnalysis) -> str:
    """One HTML page with the charts of figures 6.1, 6.4, 6.5 and 6.8 to 6.10."""
    bins = range(min(*analysis.groups, 1), PERFECT_GROUP + 1)
    groups = [analysis.groups.get(group, ErrorCounts()) for group in bins]
    ticks = {float(group - bins[0]): f"{(group - 1) / 10:g}" for group in bins if group % 2}

    def chart(series: list[list[int]]) -> Chart:
        labels = list(map(group_name, bins))
        return histogram([np.array(values) for values in series], labels, ticks)

    charts = [("Sentences", chart([[errors.sentences for errors in groups]]), list[str]())]
    for title, names, counts in breakdowns(analysis.total):
        shares = [
            [100 * counts(errors)[name] // max(counts(errors).total(), 1) for errors in groups]
            for name in names
        ]
        if shares:
            charts.append((f"{title}, in percent", chart(shares), list(names)))
    templates = Environment(
        loader=PackageLoader(__package__), autoescape=True, undefined=StrictUndefined
    )
    templates.filters |= {"number": "{:,}".format, "shown": str, "basename": str}
    page = templates.get_template("parse_errors.html")
    return page.render(analysis=analysis, charts=charts, tables=tables(analysis))
