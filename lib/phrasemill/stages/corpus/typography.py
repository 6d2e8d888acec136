"""Counts the target side's spacing and typography on a sample. Runs without Spark.

Input: `corpus`. Output: `typography`.
"""

import pyarrow as pa

from phrasemill.loaders.typography import sample_typography
from phrasemill.stages.engine.context import StageContext
from phrasemill.stages.engine.stage import Stage
from phrasemill.workspace.settings import Settings
from phrasemill.workspace.tables.corpus import CORPUS
from phrasemill.workspace.tables.typography import TYPOGRAPHY


def _is_used(settings: Settings) -> bool:
    return settings.text.tokenizer != "moses" and not settings.input.tokenized


def _run(context: StageContext) -> None:
    counts = sample_typography(context.workspace) if _is_used(context.settings) else []
    rows = pa.Table.from_pylist([count._asdict() for count in counts], TYPOGRAPHY.schema)
    context.write_arrow(TYPOGRAPHY, rows)


STAGE = Stage(tables=(TYPOGRAPHY,), needs=(CORPUS,), default=_is_used, run=_run)
