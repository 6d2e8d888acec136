"""Loads the word aligner that a workspace has trained."""

from phrasemill.alignment.decoding import Aligner
from phrasemill.alignment.model import TrainedModel
from phrasemill.alignment.options import ModelOptions
from phrasemill.alignment.saved import SavedModel, restore_model
from phrasemill.encoder.vectors import Encoder
from phrasemill.ibm.aligner import IbmAligner
from phrasemill.loaders.encoder import load_encoder
from phrasemill.loaders.ibm import load_ibm_model
from phrasemill.workspace import Workspace
from phrasemill.workspace.sections.encoder import EncoderSettings
from phrasemill.workspace.settings import Settings
from phrasemill.workspace.tables.alignment import ALIGNMENT_FACTORS, ALIGNMENT_MODEL, MODEL_TABLES
from phrasemill.workspace.tables.ibm import ALIGNER_IBM_TABLES


def uses_encoder(settings: Settings) -> bool:
    return settings.encoder.model is not None and settings.alignment.encoder_pairs > 0


def load_alignment_encoder(workspace: Workspace, model: str | None = None) -> Encoder | None:
    """Load this model, or by default the one that the aligner was trained with. '' is none."""
    settings = workspace.settings_of(ALIGNMENT_MODEL).encoder
    if model is not None:
        named = EncoderSettings(model=model, layer=None, quantize=settings.quantize)
        return load_encoder(settings if named.model == settings.model else named)
    was_used = ALIGNMENT_FACTORS.name in workspace.require(ALIGNMENT_MODEL).needs
    return load_encoder(settings) if was_used else None


def load_trained_model(workspace: Workspace) -> TrainedModel:
    saved = SavedModel(*(workspace.read(table) for table in MODEL_TABLES))
    return restore_model(saved, ModelOptions.of(workspace.settings_of(ALIGNMENT_MODEL).alignment))


def load_aligner(
    workspace: Workspace, method: str, threshold: float, model: str = "hmm"
) -> Aligner:
    """Load the saved `model`. `method` and `threshold` decide how it chooses links."""
    if model != "hmm":
        ibm = load_ibm_model(workspace, ALIGNER_IBM_TABLES)
        return IbmAligner(load_trained_model(workspace), ibm, model, method)
    return Aligner(load_trained_model(workspace), method, threshold)
