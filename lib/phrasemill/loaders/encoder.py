"""Loads the encoder that the settings name, in this process."""

from phrasemill.encoder.models import find_model
from phrasemill.encoder.vectors import Encoder, load_model
from phrasemill.workspace.sections.encoder import EncoderSettings


def load_encoder(settings: EncoderSettings) -> Encoder | None:
    """The encoder; None if the settings name none."""
    if settings.model is None:
        return None
    return load_model(find_model(settings.model), settings.layer, settings.quantize)
