"""Ships a parser model to the executors, so that they need only its library installed."""

from typing import NamedTuple

from pyspark.sql import SparkSession

from phrasemill.stages.engine.shipping import ShippedFolder, freeze_gc, ship_folder
from phrasemill.syntax.models import ParserModel, find_model
from phrasemill.syntax.parsers import Parser, load_model


class ShippedParser(NamedTuple):
    model: ParserModel
    folder: ShippedFolder

    def load(self) -> Parser:
        """Load the model on an executor, once per worker process."""
        parser = load_model(self.model._replace(folder=self.folder.path()))
        freeze_gc()
        return parser


def ship_parser(spark: SparkSession, setting: str) -> ShippedParser:
    model = find_model(setting)
    return ShippedParser(model, ship_folder(spark.sparkContext, model.folder, model.contents()))
