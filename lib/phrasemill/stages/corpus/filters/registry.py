"""Lists all cleaning filters in order. The first one that rejects a pair gives it its reason.

Run as a program, this module writes their declarations to the file named: `workspace/filters.json`.
"""

import importlib
import sys
from pathlib import Path

from phrasemill.stages.corpus.filters.base import Filter
from phrasemill.workspace.filters import FilterDeclarations
from phrasemill.workspace.sections.cleaning import CleaningSettings

_MODULES = (
    "characters",
    "copy",
    "script",
    "language",
    "numbers",
    "markup",
    "repetition",
    "mojibake",
    "ending",
    "perplexity",
    "alignment",
    "quality",
    "overlap",
    "duplicate",
    "near_duplicate",
)

FILTERS: list[Filter] = [
    importlib.import_module(f"{__package__}.{name}").FILTER for name in _MODULES
]


def active_filters(settings: CleaningSettings) -> list[Filter]:
    return [filter_ for filter_ in FILTERS if filter_.name in settings.filters]


def declarations_json() -> str:
    declarations = FilterDeclarations(filters=[filter_.declaration for filter_ in FILTERS])
    return declarations.model_dump_json(indent=2, exclude_defaults=True) + "\n"


if __name__ == "__main__":
    Path(sys.argv[1]).write_text(declarations_json(), encoding="utf-8")
