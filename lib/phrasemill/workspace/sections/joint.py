"""Settings of the joint phrase model."""

from pydantic import Field

from phrasemill.workspace.section import Section


class JointSettings(Section):
    enabled: bool = Field(
        False,
        description="Count the phrase table from the joint model's phrase alignments, and "
        "translate with its distortion.",
    )
    rounds: int = Field(3, ge=1, description="EM rounds, with the first, which has no model yet.")
    min_frequency: int = Field(
        5, ge=1, description="A phrase of several words must occur this often in the corpus."
    )
    max_concepts: int = Field(
        5_000_000,
        ge=1,
        description="The most phrase pairs in the model between rounds, and the most frequent "
        "phrases. This bounds the driver's memory.",
    )
