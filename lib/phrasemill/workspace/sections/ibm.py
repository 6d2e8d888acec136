"""Settings of IBM Models 3 and 4, and of the word-based system."""

from pydantic import Field

from phrasemill.workspace.section import Section

MAX_CLASSES = 256
"""Model 4 has a distribution for every two classes."""


class IbmSettings(Section):
    enabled: bool = Field(
        False, description="Translate with Model 4 and the greedy decoder, and no phrase table."
    )
    insertions: int = Field(
        16,
        ge=0,
        le=1000,
        description="How many target words the greedy decoder may write without a source word: "
        "those that most often had none.",
    )
    model3_rounds: int = Field(1, ge=0, description="EM rounds of Model 3.")
    model4_rounds: int = Field(2, ge=0, description="Then rounds of Model 4.")
    null_probability: float | None = Field(
        0.1,
        ge=1e-6,
        le=0.5,
        description="p1, the probability that NULL inserts a word after another. Unset: learned.",
    )
    translation_smoothing: float = Field(
        0.1,
        ge=0.001,
        description="The weight of the unigram distribution in a word's translations, as a count.",
    )
    fertility_smoothing: float = Field(
        4.0,
        ge=0.001,
        description="The weight of the words of the same length in a word's fertility, as a count.",
    )
    prune_below: float = Field(
        0.001,
        ge=0,
        lt=1,
        description="After each round, drop the word pairs that are linked in less than this "
        "share of the occurrences of their rarer word.",
    )
    max_words: int = Field(
        1_000_000,
        ge=1,
        description="The most words of each side; rarer ones count as one unknown word. With "
        "`prune_below` this bounds the driver's memory.",
    )


DECODING_SETTINGS = ("ibm.enabled", "ibm.insertions")
TRAINING_SETTINGS = tuple(
    name for field in IbmSettings.model_fields if (name := f"ibm.{field}") not in DECODING_SETTINGS
)
