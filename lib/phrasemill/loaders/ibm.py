"""Loads the IBM models that a workspace has trained."""

from collections.abc import Sequence

from phrasemill.ibm.model import IbmModel
from phrasemill.ibm.saved import SavedModel, restore_model
from phrasemill.workspace import Workspace
from phrasemill.workspace.caches import TablesChangedError
from phrasemill.workspace.table import Table
from phrasemill.workspace.tables.ibm import IBM_TABLES


def load_ibm_model(workspace: Workspace, tables: Sequence[Table] = IBM_TABLES) -> IbmModel:
    """Raises `TablesChangedError` if the tables are not all of one build."""
    before = {workspace.require(table).fingerprint for table in tables}
    saved = SavedModel(*(workspace.read(table) for table in tables))
    if len(before | {workspace.require(table).fingerprint for table in tables}) > 1:
        raise TablesChangedError(workspace)
    return restore_model(saved)
