"""Settings of n-best reranking, and of the resources that its features use."""

from typing import Annotated

from pydantic import BeforeValidator, Field

from phrasemill.workspace.section import Location, Locations, Section, as_list


def _split_names(value: object) -> object:
    return value.replace(",", " ").split() if isinstance(value, str) else as_list(value)


class CommonRerankSettings(Section):
    """The settings that the sentence reranker and the NP/PP reranker both have, separately."""

    features: Annotated[list[str], BeforeValidator(_split_names)] = Field(
        ["ngrams"],
        description="What is added to the decoder's features: any of `ngrams`, `kenlm`, `syntax`, "
        "`sdwl`, `consensus`, and for NP/PPs `starts`.",
    )
    nbest: int = Field(100, ge=2, description="Distinct candidates in a list.")
    shortlist: int = Field(
        10, ge=2, description="How many of the best candidates are parsed for `syntax`."
    )
    trainer: str = Field("maxent", description="`maxent`, `mert` or `listnet`.")
    regularization: float = Field(
        10.0, ge=0, description="How strongly the trainer holds the weights back."
    )
    judgments: Location | None = Field(
        None,
        description="A file that says which translations of the dev set are acceptable: lines of "
        "source, translation and 1 or 0, between tabs. Unset: those nearest to the reference.",
    )


class RerankSettings(CommonRerankSettings):
    enabled: bool = Field(
        False, description="Rerank the n-best lists of whole sentences. It needs a dev set."
    )
    trainer: str = Field(
        "mert",
        description="`mert`, `listnet` or `maxent`. A list seldom holds a sentence's reference, "
        "and `maxent` then learns to prefer short candidates.",
    )
    dev_nbest: Location | None = Field(
        None,
        description="A Moses n-best file of the dev set to train on, in place of our decoder's "
        "lists. The weights then serve only `translate --rerank`.",
    )
    monolingual: Locations = Field(
        default_factory=list,
        description="Target-language text for the feature `ngrams`, one sentence a line. It is "
        "counted with the corpus's target side, and does not change the language model.",
    )
    counts: Locations = Field(
        default_factory=list,
        description="Files or folders of Web 1T-style counts for the feature `ngrams`: lines of "
        "an n-gram, a tab and a count. They are added to the counts of the text.",
    )
    ngram_workspace: Location | None = Field(
        None,
        description="A workspace whose table `ngrams` the feature `ngrams` reads in place of all "
        "these, so that several systems can share one large table.",
    )
    kenlm: Location | None = Field(
        None, description="The ARPA or binary KenLM model of the feature `kenlm`."
    )
