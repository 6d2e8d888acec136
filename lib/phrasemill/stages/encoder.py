"""What a stage needs to use the encoder: its declarations, and the model on the executors."""

from typing import NamedTuple

from pyspark.sql import SparkSession

from phrasemill.encoder.models import EncoderModel, find_model, is_folder, resolve_layer
from phrasemill.encoder.vectors import Encoder, load_model
from phrasemill.stages.engine.shipping import ShippedFolder, freeze_gc, ship_folder
from phrasemill.workspace.settings import Settings


class ShippedEncoder(NamedTuple):
    model: EncoderModel
    folder: ShippedFolder
    layer: int | None
    quantize: bool

    def load(self) -> Encoder:
        """Load the model on an executor, once per worker process. It runs on one thread."""
        model = self.model._replace(folder=self.folder.path())
        encoder = load_model(model, self.layer, self.quantize)
        encoder.network.use_one_thread()
        freeze_gc()
        return encoder


def ship_encoder(spark: SparkSession, settings: Settings) -> ShippedEncoder | None:
    """Send the encoder to the executors; None if the settings name none."""
    if settings.encoder.model is None:
        return None
    model = find_model(settings.encoder.model)
    folder = ship_folder(spark.sparkContext, model.folder, model.contents())
    return ShippedEncoder(model, folder, settings.encoder.layer, settings.encoder.quantize)


def encoder_inputs(settings: Settings) -> list[str]:
    """For `Stage.inputs`. A model from the Hub is left out, as its path varies by machine."""
    model = settings.encoder.model
    return [model] if model and is_folder(model) else []


def check_encoder(settings: Settings) -> None:
    """For `Stage.check`. It names a missing extra or model, and downloads one from the Hub."""
    if settings.encoder.model:
        resolve_layer(find_model(settings.encoder.model), settings.encoder.layer)
