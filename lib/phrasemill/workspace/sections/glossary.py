"""Settings of the glossary: how it finds term pairs, and which it keeps."""

from typing import Annotated, Literal

from pydantic import Field

from phrasemill.workspace.section import Added, Section


class GlossarySettings(Section):
    method: Annotated[Literal["terms", "nppp"], Added(2, earlier="nppp")] = Field(
        "terms",
        description="`terms` gives entries in dictionary form, ranked by termhood. `nppp` counts "
        "the NP/PP pairs as they are written, and needs a parser.",
    )
    auto_parser: bool = Field(
        True, description="If no side has a parser, use a spaCy pipeline that is installed."
    )
    max_length: int = Field(5, ge=1, le=50, description="The most tokens of a term.")
    min_count: int = Field(1, ge=1, description="Drop the pairs seen fewer times than this.")
    min_probability: float = Field(
        0.1, ge=0, le=1, description="Drop a pair if both its probabilities are below this."
    )
    min_confidence: float = Field(
        0.2, ge=0, le=1, description="Drop a pair whose confidence is lower. Not for `nppp`."
    )
