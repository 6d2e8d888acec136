"""Settings of word alignment."""

from typing import Literal, Self

from pydantic import Field, model_validator

from phrasemill.workspace.section import Locations, Section

AlignmentMethod = Literal[
    "posterior",
    "intersection",
    "union",
    "grow",
    "grow-final",
    "grow-diag",
    "grow-diag-final",
    "grow-diag-final-and",
    "base",
    "diag",
    "diag-and",
]


class AlignmentSettings(Section):
    links: Locations = Field(
        default=[],
        max_length=2,
        description="Links to use in place of the aligner's: a Pharaoh or GIZA A3 file with one "
        "entry for each input pair, or a forward and a reverse file to symmetrise.",
    )
    method: AlignmentMethod = Field(
        default="posterior",
        description="How links are chosen: `posterior`, or a heuristic that combines the two "
        "directions. Two imported files have no posteriors, so for them `posterior` means "
        "`grow-diag-final-and`.",
    )
    threshold: float = Field(
        default=0.4,
        gt=0,
        lt=1,
        description="`posterior` links two words if the mean of both directions' probabilities "
        "is above this. Lower gives more links and fewer phrase pairs.",
    )
    model1_rounds: int = Field(default=1, ge=0, description="EM rounds of IBM Model 1.")
    model2_rounds: int = Field(
        default=2, ge=0, description="Then rounds of Model 2, which favours the diagonal."
    )
    hmm_rounds: int = Field(default=4, ge=0, description="Then rounds of the HMM.")
    stem_length: int = Field(
        default=5,
        ge=0,
        description="The aligner sees only this many characters of a lowercased word; 0 for all.",
    )
    null_probability: float = Field(
        default=0.2, ge=0.001, le=0.9, description="The prior that a word translates nothing."
    )
    prune_below: float = Field(
        default=0.0001,
        ge=0,
        lt=1,
        description="After each round, drop the word pairs that are linked in less than this "
        "share of the occurrences of their rarer word; ten times this after the first round.",
    )
    max_words: int = Field(
        default=1_000_000,
        ge=1,
        description="The most stems in the model, both languages together. Rarer ones are aligned "
        "by position and spelling. With `prune_below` this bounds the driver's memory.",
    )

    @model_validator(mode="after")
    def _check_some_rounds(self) -> Self:
        if self.model1_rounds + self.model2_rounds + self.hmm_rounds == 0:
            raise ValueError("model1_rounds, model2_rounds and hmm_rounds cannot all be 0")
        return self


TRAINING_SETTINGS = tuple(
    f"alignment.{name}"
    for name in AlignmentSettings.model_fields
    if name not in ("links", "method", "threshold")
)
