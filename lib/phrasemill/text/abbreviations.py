"""Moses' non-breaking prefixes: the abbreviations of a language that keep their full stop."""

import runpy
from importlib.util import find_spec
from pathlib import Path
from typing import NamedTuple


class Abbreviations(NamedTuple):
    always: frozenset[str] = frozenset()
    before_digits: frozenset[str] = frozenset()


def load_abbreviations(language: str) -> Abbreviations:
    entries = [line.split() for line in _lines(language) if line.strip()[:1] not in ("", "#")]
    return Abbreviations(
        frozenset(entry[0] for entry in entries if len(entry) == 1),
        frozenset(entry[0] for entry in entries if len(entry) > 1),
    )


def _lines(language: str) -> list[str]:
    """Read sacremoses' data file directly where it can be, as importing the package is slow."""
    spec = find_spec("sacremoses")
    assert spec is not None and spec.origin is not None
    data = Path(spec.origin).with_name("_data_nonbreaking_prefixes.py")
    if data.is_file() and (lists := runpy.run_path(str(data)).get("NONBREAKING_PREFIXES")):
        return list(lists.get(f"nonbreaking_prefix.{language}", "").splitlines())
    from sacremoses.corpus import NonbreakingPrefixes

    prefixes = NonbreakingPrefixes()
    return list(prefixes.words(language)) if language in prefixes.available_langs else []
