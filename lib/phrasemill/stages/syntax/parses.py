"""Parses the corpus, or imports its trees from files.

Input: the corpus. Output: a table of parse trees for each side, and one that combines the sides.
"""

import logging
from collections import Counter
from collections.abc import Iterable, Iterator
from functools import partial

import pyarrow as pa
import pyarrow.compute as pc

from phrasemill.errors import UserError
from phrasemill.formats import files
from phrasemill.formats.corpus import conllu
from phrasemill.formats.corpus.registry import side_format
from phrasemill.formats.languages import primary_language
from phrasemill.loaders.text import SIDES, Side, load_languages
from phrasemill.stages.corpus.sources import expand_locations
from phrasemill.stages.engine.context import StageContext
from phrasemill.stages.engine.parquet import range_numbers, read_part
from phrasemill.stages.engine.stage import Stage
from phrasemill.stages.syntax.importing import import_file, import_inputs
from phrasemill.stages.syntax.running import ROWS_PER_PART, run_parser
from phrasemill.syntax.models import find_model, is_model
from phrasemill.workspace.row_ranges import RowRanges
from phrasemill.workspace.settings import Settings
from phrasemill.workspace.table import Table
from phrasemill.workspace.tables.corpus import CORPUS
from phrasemill.workspace.tables.parses import PARSES, SIDE_PARSES

log = logging.getLogger(__name__)

_ROWS_PER_BLOCK = 32_768


def has_trees(settings: Settings, side: str) -> bool:
    """Return whether the settings give this side a parser, a file of trees or CoNLL-U input."""
    return bool(_parser(settings, side) or _conllu_inputs(settings, side))


def _parser(settings: Settings, side: str) -> str | None:
    return getattr(settings.parsing, f"{side}_parser")


def _conllu_inputs(settings: Settings, side: str) -> list[str]:
    paths = expand_locations(getattr(settings.input, side))
    return [path for path in paths if side_format(path, settings.input.format) is conllu.FORMAT]


def _inputs(side: str, settings: Settings) -> list[str]:
    """List the files to watch. An installed model is left out, as its path varies by machine."""
    parser = _parser(settings, side)
    if parser is None:
        return _conllu_inputs(settings, side)
    return [] if parser.startswith(("spacy:", "stanza:")) else [parser]


def _check_side(side: str, settings: Settings) -> None:
    if not has_trees(settings, side):
        raise UserError(
            f"the {side} side has no parser. Give --{side}-parser a spaCy pipeline's name or "
            "folder, stanza:LANG, or a file of CoNLL-U or Penn trees."
        )
    if (parser := _parser(settings, side)) and is_model(parser):
        find_model(parser)


def _check_language(context: StageContext, side: str, parser: str) -> None:
    languages = list(map(primary_language, load_languages(context.workspace)))
    expected, actual = (
        languages[SIDES.index(side)],
        primary_language(find_model(parser).language),
    )
    if actual == expected or actual in ("xx", "mul") or expected == "und":
        return
    message = f"the {side} side is in '{expected}', but its parser {parser} is for '{actual}'."
    if actual in languages:
        raise UserError(f"{message} Swap --source-parser and --target-parser.")
    log.warning("%s", message)


def _run_side(side: str, context: StageContext) -> None:
    parser = _parser(context.settings, side)
    if parser is None or parser in _conllu_inputs(context.settings, side):
        import_inputs(context, side)
    elif is_model(parser):
        _check_language(context, side, parser)
        run_parser(context, side, parser)
    else:
        import_file(context, side, parser)
    _report(context, side)


def _report(context: StageContext, side: str) -> None:
    table, column = SIDE_PARSES[side], f"{side}_problem"
    problems: Counter[str] = Counter()
    example = ""
    for part in context.parts(table):
        for batch in read_part(part, [column]):
            for problem, count in zip(
                *pc.value_counts(batch[column].drop_null()).flatten(), strict=True
            ):
                problems[problem.as_py().partition(":")[0]] += count.as_py()
                example = example or problem.as_py()
    parsed = context.rows(table) - problems.total()
    if not parsed:
        files.remove(context.resumable())  # otherwise a rerun would reuse the failed chunks
        raise UserError(
            f"not one {side} sentence got a tree. The first reason: {example}. Check "
            f"--{side}-parser and parsing.max_tokens; CoNLL-U needs its HEAD column filled."
        )
    context.count(table, {"parsed": parsed, **problems})
    if problems:
        reasons = ", ".join(f"{count:,} {reason}" for reason, count in sorted(problems.items()))
        log.warning("%s: sentences without a tree: %s; see '%s'", table.name, reasons, column)


def _side_stage(side: str) -> Stage:
    return Stage(
        tables=(SIDE_PARSES[side],),
        run=partial(_run_side, side),
        needs=(CORPUS,),
        settings=(f"parsing.{side}_parser", "parsing.max_tokens"),
        inputs=partial(_inputs, side),
        check=partial(_check_side, side),
    )


def parsed_sides(settings: Settings) -> list[Side]:
    """List the sides that have trees.

    If neither has any, the result is the source side, whose stage then reports the missing parser.
    """
    return [side for side in SIDES if has_trees(settings, side)] or [SIDES[0]]


def parse_tables(settings: Settings) -> list[Table]:
    return [SIDE_PARSES[side] for side in parsed_sides(settings)]


def _run_both(context: StageContext) -> None:
    """Combine the sides' columns. They have the same rows in the same order, so need no join."""
    sides = parse_tables(context.settings)
    ranges = [RowRanges.of(context.workspace, table) for table in sides]
    rows = context.rows(sides[0])

    def combine(steps: Iterable[int]) -> Iterator[pa.RecordBatch]:
        for start in steps:
            columns: dict[str, pa.Array] = {}
            for side_ranges in ranges:
                side = side_ranges.read(start, start + _ROWS_PER_BLOCK)
                columns |= dict(zip(side.column_names, side.columns, strict=True))
            for field in PARSES.schema:
                absent = "no_parser" if field.name.endswith("_problem") else None
                if field.name not in columns:
                    columns[field.name] = pa.repeat(pa.scalar(absent, field.type), len(side))
            yield from pa.table(columns).to_batches()

    if rows <= ROWS_PER_PART:
        context.write_arrow(PARSES, combine(range(0, rows, _ROWS_PER_BLOCK)))
    else:
        starts = context.spark.range(
            0, rows, _ROWS_PER_BLOCK, context.partitions(rows, ROWS_PER_PART)
        )
        context.write_mapped(PARSES, starts, lambda batches: combine(range_numbers(batches)))
    for table in sides:
        counters = context.workspace.require(table).counters
        side = table.name.partition("_")[0]
        context.count(PARSES, {f"{side}_{name}": count for name, count in counters.items()})


SOURCE_STAGE, TARGET_STAGE = map(_side_stage, SIDES)
STAGE = Stage(tables=(PARSES,), run=_run_both, needs=parse_tables)
