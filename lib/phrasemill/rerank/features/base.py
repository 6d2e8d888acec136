"""The declaration of a reranking feature."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from phrasemill.rerank.lists import CandidateList, FeatureValues
from phrasemill.workspace import Workspace
from phrasemill.workspace.settings import Settings
from phrasemill.workspace.table import Table

Scorer = Callable[[Sequence[CandidateList]], FeatureValues]
"""A scorer takes a batch of lists, and returns a row for each of their candidates in order.

A candidate's values must not depend on the rest of the batch.
"""


@dataclass(frozen=True)
class RerankFeature:
    name: str
    """The name that selects it in `rerank.features` and `subsystem.features`."""
    load: Callable[[Workspace, Settings], Scorer]
    tables: Callable[[Settings], Sequence[Table]] = lambda settings: ()
    """The tables that `load` reads. A build makes them first."""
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
    """A costly feature scores only the candidates that the other features rank highest."""
