"""Finds the two columns, or JSON keys, that hold the source and the target."""

import logging
import re
from collections.abc import Sequence
from dataclasses import replace

from phrasemill.errors import UserError
from phrasemill.formats.corpus.base import ReadOptions
from phrasemill.formats.corpus.names import languages_in_name
from phrasemill.formats.languages import is_language, pick_language, primary_language

log = logging.getLogger(__name__)

HEADER_ROWS = 10
"""A header is looked for among this many rows."""
_USUAL_NAMES = (
    ("source_text", "target_text"),
    ("source", "target"),
    ("src", "tgt"),
    ("src", "trg"),
    ("source", "translation"),
    ("original", "translation"),
    ("source_sentence", "target_sentence"),
    ("source_segment", "target_segment"),
    ("msgid", "msgstr"),
    ("quelltext", "zieltext"),
    ("ausgangstext", "zieltext"),
    ("quelle", "ziel"),
    ("原文", "訳文"),
    ("原文", "译文"),
)
_GENERIC_WORD = re.compile(
    r"(?<![^\W_])(source|target|src|tgt|trg|text|sentence|sent|segment|translation|original)s?"
    r"(?![^\W_])",
    re.I,
)


def find_columns(names: Sequence[str], options: ReadOptions) -> tuple[int, int] | None:
    """Return the indexes of the source and target columns, ignoring the case of their names.

    The `columns` setting decides if it is given. Otherwise language names are tried first, and then
    the usual names of such columns.
    """
    normalized = ["_".join(name.lower().split()) for name in names]
    if options.columns:
        name_pairs: Sequence[Sequence[str]] = [
            ["_".join(n.lower().split()) for n in options.columns]
        ]
    else:
        name_pairs = _USUAL_NAMES
        # Bare names are tried first, since `sentence_id` may be next to an Indonesian `id`.
        bare = ["" if _GENERIC_WORD.search(name) else name for name in names]
        for codes in ([*map(_language_part, candidates)] for candidates in (bare, names)):
            source, target = (pick_language(wanted, codes) for wanted in options.languages)
            if source and target and source != target:
                return codes.index(source), codes.index(target)
    for source, target in name_pairs:
        if source in normalized and target in normalized:
            return normalized.index(source), normalized.index(target)
    return None


def language_columns(names: Sequence[str]) -> list[str]:
    """Return the column names that are languages.

    `id` and `no` are left out: they mean a row number far more often than Indonesian or Norwegian.
    """
    codes = filter(is_language, map(_language_part, names))
    return [code for code in codes if code.lower() not in ("id", "no")]


def unknown_columns_error(path: str, names: Sequence[str], options: ReadOptions) -> UserError:
    wanted = " and ".join(f"'{name}'" for name in options.columns or options.languages)
    shown = ", ".join(f"'{name[:30]}'" for name in names[:12])
    return UserError(
        f"{path} has no columns named {wanted}; it starts with {shown}. Give the right --langs, "
        "or name the source and target columns: --set input.columns=NAME,NAME (or their numbers, "
        "from 1)."
    )


def without_column_numbers(options: ReadOptions) -> ReadOptions:
    """Drop the `columns` setting if it gives numbers, which cannot match a header."""
    return replace(options, columns=None) if column_numbers(options) else options


def column_numbers(options: ReadOptions) -> tuple[int, int] | None:
    if options.columns and all(name.isdecimal() and int(name) for name in options.columns):
        return int(options.columns[0]) - 1, int(options.columns[1]) - 1
    return None


def columns_by_file_name(path: str, options: ReadOptions) -> tuple[int, int]:
    """Without a header, the source is the first column, unless the file name says the reverse."""
    source, target = map(primary_language, options.languages)
    if tuple(map(primary_language, languages_in_name(path) or ())) != (target, source):
        return 0, 1
    log.warning(
        "%s: going by its name, '%s' is in the second column. If not, --set input.columns=1,2.",
        path,
        source,
    )
    return 1, 0


def names_other_languages(names: Sequence[str]) -> bool:
    """Whether a row that lacks the wanted columns is still a header, of other languages."""
    return len(set(map(primary_language, language_columns(names)))) > 1


def _language_part(name: str) -> str:
    """Return the part of a column name that could be a language, or "".

    `de-DE`, `German (Swiss)`, `text_de` and `Source (de)` have one. The sentence `German is hard`
    has none.
    """
    if len(name) >= 40:
        return ""
    if _GENERIC_WORD.search(name):
        name = _GENERIC_WORD.sub("", name).strip(" _-:()[]")
    words = name.split()
    return name.strip() if len(words) == 1 or (words[1:] and words[1].startswith("(")) else ""
