"""The declaration of a stage: what it makes, from what, and how."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, TypeVar

from phrasemill.workspace.manifest import InputFile
from phrasemill.workspace.settings import Settings
from phrasemill.workspace.table import Table

if TYPE_CHECKING:
    from phrasemill.stages.engine.context import Context

T = TypeVar("T")
Declared = Sequence[T] | Callable[[Settings], Sequence[T]]
"""A fixed list, or one that depends on the settings."""


@dataclass(frozen=True, eq=False)
class Stage:
    """A stage runs again when anything declared here has changed, and only then."""

    tables: tuple[Table, ...]
    """What it writes: all of these, each time."""
    run: "Callable[[Context], None]"
    needs: Declared[Table] = ()
    settings: Declared[str] = ()
    """Dotted names of the settings, or whole sections, that decide its rows."""
    inputs: Declared[str] = ()
    """Locations of the user's files or folders that it reads."""
    default: Callable[[Settings], bool] = lambda settings: False
    """Whether `translate` reads its tables, so that a plain `build` makes them."""
    check: Callable[[Settings], object] = lambda settings: None
    """Raises `UserError` if it cannot run with these settings; called before any stage starts."""

    @property
    def name(self) -> str:
        return self.tables[0].name


@dataclass(frozen=True)
class Step:
    stage: Stage
    settings: dict[str, Any]
    inputs: dict[str, InputFile]
    needs: dict[str, str]
    fingerprint: str
    reason: str | None
    """Why the stage must run; None if its tables are up to date."""


def declared(value: Declared[T], settings: Settings) -> Sequence[T]:
    return value(settings) if callable(value) else value
