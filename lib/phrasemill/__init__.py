"""Parallel corpora to Parquet phrase tables, n-gram statistics and translations, on Spark.

The names here are the public API, and are kept from release to release. The modules below are not.
Each is imported on first use, so that translating and querying never load pyspark.
"""

import importlib
from typing import Any

_HOMES = {
    "Query": "phrasemill.api.query",
    "Translator": "phrasemill.translate.translator",
    "UserError": "phrasemill.errors",
    "align": "phrasemill.api.align",
    "build": "phrasemill.api.build",
    "compare": "phrasemill.metrics.evaluation",
    "evaluate": "phrasemill.metrics.evaluation",
    "export": "phrasemill.api.export",
    "report": "phrasemill.api.report",
    "split": "phrasemill.api.split",
    "status": "phrasemill.api.status",
}

__all__ = list(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'phrasemill' has no attribute '{name}'")
    return getattr(importlib.import_module(_HOMES[name]), name)


def __dir__() -> list[str]:
    return list(_HOMES)
