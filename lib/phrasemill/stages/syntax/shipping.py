"""Ships a parser model to the executors, so that they need only its library installed."""

import gc
import zipfile
from functools import cache
from pathlib import Path
from typing import NamedTuple

from pyspark import SparkFiles
from pyspark.sql import SparkSession

from phrasemill.syntax.models import ParserModel, find_model, temporary_folder
from phrasemill.syntax.parsers import Parser, load_model


class ShippedParser(NamedTuple):
    model: ParserModel
    archive: str | None
    """The name under which Spark unpacks the model; None in local mode."""

    def load(self) -> Parser:
        """Load the model on an executor, once per worker process."""
        folder = SparkFiles.get(self.archive) if self.archive else self.model.folder
        parser = load_model(self.model._replace(folder=folder))
        _freeze_gc()
        return parser


@cache
def _freeze_gc() -> None:
    """Exempt spaCy's and PyTorch's objects from pyspark's garbage collection after each task."""
    gc.collect()
    gc.freeze()


def ship_parser(spark: SparkSession, setting: str) -> ShippedParser:
    model, context = find_model(setting), spark.sparkContext
    if _is_local_master(context.master or ""):
        return ShippedParser(model, None)
    folder = temporary_folder()
    archive = folder / f"{folder.name}.zip"
    with zipfile.ZipFile(archive, "w", strict_timestamps=False) as packed:
        for path in model.contents():
            packed.write(path, path.relative_to(Path(model.folder)))
    context.addArchive(str(archive))
    return ShippedParser(model, archive.name)


def _is_local_master(master: str) -> bool:
    return master.partition("[")[0] == "local"
