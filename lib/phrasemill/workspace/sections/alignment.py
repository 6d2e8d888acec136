"""Settings of word alignment."""

from typing import Annotated, Literal, Self

from pydantic import BeforeValidator, Field, PositiveInt, model_validator

from phrasemill.workspace.section import (
    Added,
    CommaSeparated,
    Location,
    Locations,
    Section,
    as_list,
)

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
    "forward",
    "reverse",
    "f2e",
    "e2f",
]


class AlignmentSettings(Section):
    links: Locations = Field(
        default=[],
        max_length=2,
        description="Links to use in place of the aligner's: a Pharaoh or GIZA A3 file with one "
        "entry for each input pair, or a forward and a reverse file to symmetrise.",
    )
    model: Literal["hmm", "model3", "model4"] = Field(
        default="hmm",
        description="`model3` and `model4` climb from the HMM's links to those of that IBM model, "
        "which is trained by the settings in `ibm`.",
    )
    method: AlignmentMethod = Field(
        default="posterior",
        description="How links are chosen: `posterior`, a heuristic that combines the two "
        "directions, or one direction alone. For two imported files and for Models 3 and 4, "
        "`posterior` means `grow-diag-final-and`.",
    )
    threshold: float = Field(
        default=0.55,
        gt=0,
        lt=1,
        description="`posterior` links two words if the link's probability is above this. "
        "Lower gives more links and fewer phrase pairs.",
    )
    model1_rounds: int = Field(default=1, ge=0, description="EM rounds of IBM Model 1.")
    model2_rounds: int = Field(
        default=0, ge=0, description="Then rounds of Model 2, which favours the diagonal."
    )
    hmm_rounds: int = Field(default=4, ge=0, description="Then rounds of the HMM.")
    stem_length: int = Field(
        default=5,
        ge=0,
        description="The aligner sees only this many characters of a lowercased word; 0 for all.",
    )
    shorter_stems: Annotated[
        list[PositiveInt], BeforeValidator(as_list), CommaSeparated, Added(2, earlier=[])
    ] = Field(
        default=[3],
        max_length=4,
        description="The lengths of the shorter stems that a rare stem backs off to. Those that "
        "are not below `stem_length` are ignored.",
    )
    wide_characters: Annotated[bool, Added(2, earlier=False)] = Field(
        default=True,
        description="In stems and lengths, a Han character counts as three letters, and a kana "
        "or a Hangul syllable as two.",
    )
    smoothing: Annotated[float, Added(2, earlier=1.0)] = Field(
        default=3.0,
        ge=0.001,
        le=1000,
        description="The weight of the back-off in a stem's translations, as a count of links.",
    )
    discount: Annotated[float, Added(2, earlier=0.0)] = Field(
        default=1.0,
        ge=0,
        le=1000,
        description="At most this much of each pair's count goes to the back-off.",
    )
    spelling_weight: Annotated[float, Added(2, earlier=0.0)] = Field(
        default=1.5,
        ge=0,
        le=1000,
        description="The extra count of two words that are spelled alike, in any scripts.",
    )
    length_weight: Annotated[float, Added(2, earlier=0.0)] = Field(
        default=0.5,
        ge=0,
        le=2,
        description="A link's probability is multiplied by the ratio of the shorter word's length "
        "to the longer one's, to this power.",
    )
    fertility: Annotated[bool, Added(2, earlier=False)] = Field(
        default=True,
        description="Let a long word learn several adjacent words as its translation.",
    )
    jump_power: Annotated[float, Added(2, earlier=1.0)] = Field(
        default=0.8,
        gt=0,
        le=2,
        description="The HMM's jump weights are raised to this power. Lower trusts order less.",
    )
    null_probability: float = Field(
        default=0.1, ge=0.001, le=0.9, description="The prior that a word translates nothing."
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
    dictionary: Locations = Field(
        default=[],
        description="Dictionaries or glossaries in TSV or CSV, whose entries count as links.",
    )
    dictionary_weight: float = Field(
        default=3.0, gt=0, le=10_000, description="How many links an entry counts for."
    )
    start_from: Location | None = Field(
        default=None,
        description="A workspace of the same two languages, whose aligner's counts are added to "
        "those of this corpus.",
    )
    start_weight: float = Field(
        default=1.0, gt=0, le=1000, description="Those counts are multiplied by this."
    )
    encoder_pairs: int = Field(
        default=100_000,
        ge=0,
        description="The most pairs that `--encoder` reads for word alignment. Of a larger corpus "
        "it reads a sample that covers the vocabulary. 0 aligns without the encoder.",
    )

    @model_validator(mode="after")
    def _check_some_rounds(self) -> Self:
        if self.model1_rounds + self.model2_rounds + self.hmm_rounds == 0:
            raise ValueError("model1_rounds, model2_rounds and hmm_rounds cannot all be 0")
        return self


_PRIORS = ("dictionary", "dictionary_weight", "start_from", "start_weight")
PRIOR_SETTINGS = tuple(f"alignment.{name}" for name in _PRIORS)
TRAINING_SETTINGS = tuple(
    f"alignment.{name}"
    for name in AlignmentSettings.model_fields
    if name not in ("links", "model", "method", "threshold", "encoder_pairs", *_PRIORS)
)
"""The settings of every aligner that a build trains. Priors and the encoder are not among them."""
