"""Loads the word aligner that a workspace has trained."""

from phrasemill.alignment.decoding import Aligner
from phrasemill.alignment.saved import SavedModel, restore_model
from phrasemill.workspace import Workspace
from phrasemill.workspace.tables.alignment import ALIGNMENT_MODEL, MODEL_TABLES


def load_aligner(workspace: Workspace, method: str, threshold: float) -> Aligner:
    """Load the saved model. `method` and `threshold` decide how it chooses links."""
    saved = SavedModel(*(workspace.read(table) for table in MODEL_TABLES))
    settings = workspace.settings_of(ALIGNMENT_MODEL).alignment
    trained = restore_model(saved, settings.stem_length, settings.null_probability)
    return Aligner(trained, method, threshold)
