"""Settings of the glossary: which term pairs it keeps."""

from pydantic import Field

from phrasemill.workspace.section import Section


class GlossarySettings(Section):
    max_length: int = Field(5, ge=1, le=50, description="The most tokens of a term.")
    min_count: int = Field(1, ge=1, description="Drop the pairs seen fewer times than this.")
    min_probability: float = Field(
        0.1, ge=0, le=1, description="Drop a pair if both its probabilities are below this."
    )
