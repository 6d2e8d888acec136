"""Loads the word classes that a workspace has learned."""

import pyarrow.compute as pc

from phrasemill.loaders.text import Side
from phrasemill.text.tokens import contiguous
from phrasemill.word_classes.lookup import WordClasses
from phrasemill.workspace import Workspace
from phrasemill.workspace.tables.word_classes import WORD_CLASSES


def load_word_classes(workspace: Workspace, side: Side) -> WordClasses:
    rows = workspace.read(WORD_CLASSES).filter(pc.field("side") == side)
    class_count = workspace.settings_of(WORD_CLASSES).word_classes.classes
    return WordClasses(contiguous(rows["word"]), rows["word_class"].to_numpy(), class_count)
