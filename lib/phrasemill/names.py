"""Indexes the explicit lists of tables, stages and exports by name."""

from collections.abc import Iterable
from typing import TypeVar

T = TypeVar("T")


def index_by_name(kind: str, items: Iterable[tuple[str, T]]) -> dict[str, T]:
    """A registry's entries by name. A name that is declared twice is a programming error."""
    index: dict[str, T] = {}
    for name, item in items:
        if name in index:
            raise ValueError(f"the {kind} '{name}' is declared twice")
        index[name] = item
    return index
