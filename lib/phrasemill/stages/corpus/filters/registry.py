"""All cleaning filters, in the order in which they may give a reject its reason.

As a program, this writes their declarations to `workspace/filters.json`.
"""

import importlib
import sys
from pathlib import Path

from phrasemill.stages.corpus.filters.base import Filter
from phrasemill.workspace.filters import Declarations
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
    "overlap",
    "duplicate",
    "near_duplicate",
)

FILTERS: list[Filter] = [
    importlib.import_module(f"{__package__}.{name}").FILTER for name in _MODULES
]


def active_filters(settings: CleaningSettings) -> list[Filter]:
    return [each for each in FILTERS if each.name in settings.filters]


def declarations_json() -> str:
    declarations = Declarations(filters=[each.declaration for each in FILTERS])
    return declarations.model_dump_json(indent=2, exclude_defaults=True) + "\n"


if __name__ == "__main__":
    Path(sys.argv[1]).write_text(declarations_json(), encoding="utf-8")
