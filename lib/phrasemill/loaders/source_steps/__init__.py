"""Lists the steps that rewrite the tokenised and cased source, in training and in translation.

A new step is a module here that defines a `SourceStep`, and an entry in `STEPS`.
"""

from phrasemill.loaders.source_steps.base import SourceStep
from phrasemill.loaders.source_steps.compounds import SPLITTING
from phrasemill.loaders.source_steps.preorder import PREORDERING
from phrasemill.workspace.settings import Settings

STEPS: tuple[SourceStep, ...] = (PREORDERING, SPLITTING)
"""The steps in the order in which they are applied."""


def enabled_steps(settings: Settings) -> list[SourceStep]:
    return [step for step in STEPS if step.enabled(settings)]
