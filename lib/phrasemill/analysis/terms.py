"""Finds the terms that a corpus translates inconsistently, and the pairs that break a glossary."""

from collections.abc import Iterator

import polars as pl

from phrasemill.errors import UserError
from phrasemill.formats.glossary_file import read_glossary_entries
from phrasemill.loaders.text import SIDES, load_pipeline
from phrasemill.terms.checking import GlossaryChecker, Term
from phrasemill.terms.language import term_language
from phrasemill.workspace import Workspace
from phrasemill.workspace.tables.corpus import CORPUS, PAIRS
from phrasemill.workspace.tables.glossary import GLOSSARY

_MIN_SHARE = 0.1
"""A rarer translation of a frequent term is more often a wrong link than a second term."""
_BREACH_SCHEMA = {
    "file": pl.String,
    "line": pl.Int64,
    **dict.fromkeys(("term", "expected", "source", "target"), pl.String),
}


def inconsistent_terms(workspace: Workspace, min_count: int = 2) -> pl.DataFrame:
    """Return a row for each translation of a term that has several, with a place where it is used.

    The terms whose other translations matter most come first.
    """
    if workspace.require(GLOSSARY).needs[CORPUS.name] != workspace.require(CORPUS).fingerprint:
        raise UserError(
            f"the glossary of {workspace.location} is of an earlier corpus. Update it with: "
            f"phrasemill build {workspace.location} glossary"
        )
    count, target = pl.col("count"), pl.col("target").str.to_lowercase()
    # A noun and a verb that are spelled alike are two terms.
    term = pl.col("source").str.to_lowercase(), pl.col("part_of_speech").fill_null("")
    rows = (
        workspace.scan(GLOSSARY)
        .with_row_index("row")
        .filter(count >= min_count, pl.col("p_target_given_source") >= _MIN_SHARE)
        .with_columns(term=pl.concat_str(term, separator="\t"))
        # `SQL-Datenbank` beside `Datenbank` is no other translation.
        .filter(
            ~target.str.contains(target.first().over("term"), literal=True)
            | pl.col("term").is_first_distinct()
        )
        .filter(pl.len().over("term") > 1)
    )
    weight = (count.sum() - count.max()) * pl.col("termhood").fill_null(1).max()
    places = workspace.scan(CORPUS).select("file", "line", example_id="id")
    return (
        rows.with_columns(weight=weight.over("term"))
        .join(places, on="example_id")
        .sort(-pl.col("weight"), "term", "row")
        .select(
            "source",
            "target",
            "count",
            pl.col("p_target_given_source").alias("share"),
            "file",
            "line",
        )
        .collect()
    )


def glossary_breaches(workspace: Workspace, path: str) -> Iterator[pl.DataFrame]:
    """Yield the input pairs that have a term of the glossary and none of its translations."""
    pipelines = [load_pipeline(workspace, side) for side in SIDES]
    entries = (
        (Term(source, pipelines[0].tokenize(source)), Term(target, pipelines[1].tokenize(target)))
        for source, target, _ in read_glossary_entries(path)
    )
    checker = GlossaryChecker(entries, [term_language(each.language) for each in pipelines])
    columns = ["file", "line", *(f"{side}_{of}" for of in ("cased", "text") for side in SIDES)]
    for batch in workspace.batches(PAIRS, columns):
        rows = zip(*batch.to_pydict().values(), strict=True)
        found = [
            (file, line, breach.term, "; ".join(breach.expected), *texts)
            for file, line, source, target, *texts in rows
            if source and target
            for breach in checker.breaches(source.split(), target.split())
        ]
        yield pl.DataFrame(found, _BREACH_SCHEMA, orient="row")
