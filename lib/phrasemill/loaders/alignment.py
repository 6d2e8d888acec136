"""Loads the word aligner that a workspace has trained."""

from phrasemill.alignment.decoding import Aligner
from phrasemill.alignment.model import TrainedModel
from phrasemill.alignment.options import ModelOptions
from phrasemill.alignment.saved import SavedModel, restore_model
from phrasemill.workspace import Workspace
from phrasemill.workspace.tables.alignment import ALIGNMENT_MODEL, MODEL_TABLES


def load_trained_model(workspace: Workspace) -> TrainedModel:
    saved = SavedModel(*(workspace.read(table) for table in MODEL_TABLES))
    return restore_model(saved, ModelOptions.of(workspace.settings_of(ALIGNMENT_MODEL).alignment))


def load_aligner(workspace: Workspace, method: str, threshold: float) -> Aligner:
    """Load the saved model. `method` and `threshold` decide how it chooses links."""
    return Aligner(load_trained_model(workspace), method, threshold)
