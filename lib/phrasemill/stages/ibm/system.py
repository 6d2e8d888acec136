"""Trains the word-based system's model of the source given the target.

Input: the training pairs with their links. Output: the three tables of the model.
"""

from phrasemill.decoder.ibm.inventory import TARGET_GIVEN
from phrasemill.stages.engine.context import StageContext
from phrasemill.stages.engine.stage import Stage
from phrasemill.stages.ibm.training import train_ibm, write_model
from phrasemill.stages.masking import masked_pairs
from phrasemill.stages.training_pairs import training_pairs
from phrasemill.workspace.sections.ibm import TRAINING_SETTINGS
from phrasemill.workspace.tables.ibm import IBM_TABLES
from phrasemill.workspace.tables.word_classes import WORD_CLASSES


def _run(context: StageContext) -> None:
    pairs = context.scan(training_pairs(context.settings), ["source", "target", "links"])
    model = train_ibm(context, masked_pairs(context, pairs), context.settings.ibm, [TARGET_GIVEN])
    write_model(context, IBM_TABLES, model)


STAGE = Stage(
    tables=IBM_TABLES,
    run=_run,
    needs=lambda settings: [training_pairs(settings), WORD_CLASSES],
    settings=TRAINING_SETTINGS,
    default=lambda settings: settings.ibm.enabled,
)
