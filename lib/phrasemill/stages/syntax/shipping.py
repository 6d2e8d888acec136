"""Sends a parser's model to the executors, which need its library but not the model itself."""

import gc
import zipfile
from functools import cache
from pathlib import Path
from typing import NamedTuple

from pyspark import SparkFiles
from pyspark.sql import SparkSession

from phrasemill.syntax.models import Model, find_model, temporary_folder
from phrasemill.syntax.parsers import Parser, load_model


class ShippedParser(NamedTuple):
    model: Model
    archive: str | None
    """The name under which Spark unpacks the model; None where executors are this machine."""

    def load(self) -> Parser:
        """On an executor; the model is loaded once a worker."""
        folder = SparkFiles.get(self.archive) if self.archive else self.model.folder
        parser = load_model(self.model._replace(folder=folder))
        _spare_the_collector()
        return parser


@cache
def _spare_the_collector() -> None:
    """pyspark collects garbage after each task, and would go through all of spaCy and PyTorch."""
    gc.collect()
    gc.freeze()


def ship_parser(spark: SparkSession, setting: str) -> ShippedParser:
    model, context = find_model(setting), spark.sparkContext
    if _on_this_machine(context.master or ""):
        return ShippedParser(model, None)
    folder = temporary_folder()
    archive = folder / f"{folder.name}.zip"
    with zipfile.ZipFile(archive, "w", strict_timestamps=False) as packed:
        for path in model.contents():
            packed.write(path, path.relative_to(Path(model.folder)))
    context.addArchive(str(archive))
    return ShippedParser(model, archive.name)


def _on_this_machine(master: str) -> bool:
    return master.partition("[")[0] == "local"
