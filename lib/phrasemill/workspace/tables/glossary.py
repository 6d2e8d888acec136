"""The bilingual term list."""

import pyarrow as pa

from phrasemill.workspace.table import Column, Migration, Table

_TEXTS = pa.list_(pa.string())
_ALTERNATIVES = pa.list_(pa.struct([("target", pa.string()), ("count", pa.int64())]))

ENTRY_COLUMNS = (
    Column("preference", pa.int32(), "The row's place among its source's translations, from 1."),
    Column("confidence", pa.float64(), "The chance that a termbase would give this translation."),
    Column("termhood", pa.float64(), "From 0 to 1: how much the source is a term of this corpus."),
    Column(
        "relevance",
        pa.float64(),
        "The rows' order: `termhood * confidence²`, halved from preference 2.",
    ),
    Column("kind", pa.string(), "`term`, `name` or `do_not_translate`."),
    Column("part_of_speech", pa.string(), "The source's: `noun`, `adjective` or `verb`."),
    Column("source_variants", _TEXTS, "The source's other forms in this pair, commonest first."),
    Column("target_variants", _TEXTS, "The same for the target."),
    Column("alternatives", _ALTERNATIVES, "The source's best other translations, with counts."),
)
"""The columns that are null with `glossary.method: nppp`."""

GLOSSARY = Table(
    "glossary",
    "A row for each term and translation, the highest `relevance` first. With `glossary.method: "
    "nppp`, the highest `score` is first, and the columns from `preference` on are null.",
    (
        Column("source", pa.string(), "The source term in dictionary form, untokenised."),
        Column("target", pa.string(), "The target term."),
        Column("count", pa.int64(), "How often the two were paired, in any form."),
        Column("source_count", pa.int64(), "How often the source was paired with any term."),
        Column("target_count", pa.int64(), "The same for the target."),
        Column("p_target_given_source", pa.float64(), "`count / source_count`."),
        Column("p_source_given_target", pa.float64(), "`count / target_count`."),
        Column(
            "score",
            pa.float64(),
            "The log-likelihood ratio G² of the two terms among all pairings; negative if they "
            "meet less often than by chance.",
        ),
        Column("example_id", pa.int64(), "The id in `corpus` of a sentence pair with both."),
        Column("source_example", pa.string(), "Its source as it was read."),
        Column("target_example", pa.string(), "Its target as it was read."),
        *ENTRY_COLUMNS,
    ),
    migrations=(Migration(tuple(column.name for column in ENTRY_COLUMNS)),),
)
