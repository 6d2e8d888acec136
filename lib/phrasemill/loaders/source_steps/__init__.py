"""What is done to the source side after tokenising and casing, in training and in translation.

A new step is a module here that defines a `SourceStep`, and its entry in `STEPS`.
"""

from phrasemill.loaders.source_steps.base import SourceStep
from phrasemill.loaders.source_steps.compounds import SPLITTING
from phrasemill.loaders.source_steps.preorder import PREORDERING
from phrasemill.workspace.settings import Settings

STEPS: tuple[SourceStep, ...] = (PREORDERING, SPLITTING)
"""In the order in which they are applied."""


def enabled_steps(settings: Settings) -> list[SourceStep]:
    return [step for step in STEPS if step.enabled(settings)]
