"""The declaration of a reranking feature."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from phrasemill.rerank.lists import CandidateList, Values
from phrasemill.workspace import Workspace
from phrasemill.workspace.settings import Settings
from phrasemill.workspace.table import Table

Scorer = Callable[[Sequence[CandidateList]], Values]
"""Takes a batch of lists, and gives a row for each of their candidates in turn.

A candidate's values may not depend on the rest of the batch.
"""


@dataclass(frozen=True)
class Feature:
    name: str
    """As in `rerank.features` and `subsystem.features`."""
    load: Callable[[Workspace, Settings], Scorer]
    tables: Callable[[Settings], Sequence[Table]] = lambda settings: ()
    """What `load` reads. A build makes them first."""
    settings: Sequence[str] = ()
    """Dotted names of the settings that change its values, other than through its tables."""
    inputs: Callable[[Settings], Sequence[str]] = lambda settings: ()
    """The user's files that it reads."""
    check: Callable[[Settings], object] = lambda settings: None
    """Raises `UserError` if it cannot work with these settings."""
    needs_source: bool = False
    """Whether it reads `source` and `links`."""
    needs_tree: Callable[[Settings], bool] = lambda settings: False
    costly: bool = False
    """If so, it is given only the candidates that the other features rank highest."""
