"""The word aligner that a workspace has trained."""

from phrasemill.alignment.decoding import Aligner
from phrasemill.alignment.saved import SavedModel, restore_model
from phrasemill.workspace import Workspace
from phrasemill.workspace.tables.alignment import ALIGNMENT_MODEL, MODEL_TABLES


def load_aligner(workspace: Workspace, method: str, threshold: float) -> Aligner:
    """The saved model, with this way of choosing links."""
    saved = SavedModel(*(workspace.read(table) for table in MODEL_TABLES))
    trained = workspace.settings_of(ALIGNMENT_MODEL).alignment
    estimates = restore_model(saved, trained.stem_length, trained.null_probability)
    return Aligner(estimates, method, threshold)
