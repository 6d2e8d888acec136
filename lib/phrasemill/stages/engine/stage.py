"""`Stage` declares a stage's tables, its dependencies and its function. `Step` plans one run."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, TypeVar

from phrasemill.workspace.manifest import InputFile
from phrasemill.workspace.settings import Settings
from phrasemill.workspace.table import Table

if TYPE_CHECKING:
    from phrasemill.stages.engine.context import StageContext

T = TypeVar("T")
Declared = Sequence[T] | Callable[[Settings], Sequence[T]]
"""A fixed list, or one that depends on the settings."""


@dataclass(frozen=True, eq=False)
class Stage:
    """A stage runs again when anything declared here has changed, and only then."""

    tables: tuple[Table, ...]
    """The tables that it writes. Every run writes all of them."""
    run: Callable[["StageContext"], None]
    needs: Declared[Table] = ()
    settings: Declared[str] = ()
    """The dotted names of the settings, or of whole sections, that determine its rows."""
    inputs: Declared[str] = ()
    """Locations of the user's files or folders that it reads."""
    default: Callable[[Settings], bool] = lambda settings: False
    """Whether `translate` reads its tables, so that a plain `build` makes them."""
    check: Callable[[Settings], object] = lambda settings: None
    """Raises `UserError` if it cannot run with these settings. A build calls it before any work."""

    @property
    def name(self) -> str:
        return self.tables[0].name


@dataclass(frozen=True)
class Step:
    """A stage in a build plan, with the current values of everything that it depends on."""

    stage: Stage
    settings: dict[str, Any]
    inputs: dict[str, InputFile]
    needs: dict[str, str]
    fingerprint: str
    reason: str | None
    """Why the stage must run; None if its tables are up to date."""


def resolve_declared(value: Declared[T], settings: Settings) -> Sequence[T]:
    return value(settings) if callable(value) else value
