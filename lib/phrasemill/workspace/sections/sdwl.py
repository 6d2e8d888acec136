"""Settings of the source discriminative word lexicon."""

from typing import Annotated, Literal

from pydantic import Field

from phrasemill.workspace.section import CommaSeparated, Location, Locations, Section

SdwlScore = Literal["absolute", "relative", "probability", "rank"]


class SdwlSettings(Section):
    features: Annotated[list[str], CommaSeparated] = Field(
        ["context"],
        min_length=1,
        description="Any of `bagOfWords`, `context`, `dep`, `contextVec`, `depVec`, "
        "`parentDepVec`, `parentWordVec` and `parentWordVec+DepRel`. A context has two words on "
        "each side, or as many as in `context1` and `contextVec3`.",
    )
    translations: int = Field(
        20, ge=1, le=1000, description="How many of a word's translations get a class each."
    )
    min_count: int = Field(5, ge=1, description="A rarer source word gets no classifiers.")
    text: Locations = Field(
        default_factory=list,
        description="Files of source text. If given, exactly their words get classifiers, however "
        "rare they are in the corpus.",
    )
    max_examples: int = Field(
        20_000, ge=100, description="A more frequent word is trained on a sample of this size."
    )
    regularization: float = Field(
        2.0, ge=0.01, description="The strength of the L2 penalty on a classifier's weights."
    )
    vectors: Location | None = Field(
        None,
        description="A word2vec file of the source language, text or binary. Unset: vectors are "
        "trained on the corpus.",
    )
    dimensions: int = Field(100, ge=2, le=1000, description="The size of vectors that are trained.")
    scores: Annotated[list[SdwlScore], CommaSeparated] = Field(
        ["absolute", "relative", "probability", "rank"],
        min_length=1,
        description="The sentence scores that the reranking feature `sdwl` adds.",
    )
