"""Settings of the decoder's search."""

from pydantic import Field

from phrasemill.workspace.section import Section


class DecoderSettings(Section):
    table_limit: int = Field(
        default=20,
        ge=0,
        description="How many translations of each source phrase are tried; 0 for all. They are "
        "chosen with the default weights and the language model, whatever the tuned weights are.",
    )
    pop_limit: int = Field(
        default=400,
        ge=0,
        description="How many hypotheses cube pruning puts in each stack. 0 turns cube pruning "
        "off and tries every expansion, which is much slower.",
    )
    stack_size: int = Field(
        default=200, ge=1, description="How many hypotheses of each stack are expanded."
    )
    beam_threshold: float = Field(
        default=1e-5,
        ge=0,
        le=1,
        description="A hypothesis is dropped when its probability, with the future cost, is below "
        "this share of the best in its stack; 0 drops none.",
    )
    distortion_limit: int | None = Field(
        default=6,
        ge=0,
        le=1000,
        description="The longest jump in the source between two phrases, in words; 0 keeps the "
        "source order, and null sets no limit.",
    )
    syntactic_bonus: bool = Field(
        default=False,
        description="Add a feature that counts the phrase pairs that were seen as subtrees. It "
        "needs a parser for the corpus, but none for the input.",
    )
    max_length: int = Field(
        default=200,
        ge=1,
        le=1000,
        description="A longer input is translated in pieces of at most this many tokens, cut at "
        "punctuation where there is any.",
    )
