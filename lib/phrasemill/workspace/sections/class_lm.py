"""Settings of the class-based language model."""

from pydantic import Field

from phrasemill.workspace.section import Section
from phrasemill.workspace.sections.ngrams import MAX_ORDER


class ClassLmSettings(Section):
    enabled: bool = Field(
        False, description="Give the decoder a second language model, over `word_classes`."
    )
    order: int = Field(7, ge=1, le=MAX_ORDER, description="Longest n-gram of classes.")
