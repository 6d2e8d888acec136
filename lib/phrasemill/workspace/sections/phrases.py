"""Settings of phrase extraction, scoring and pruning."""

from typing import Annotated, Literal

from pydantic import Field

from phrasemill.workspace.section import Section


class PhrasesSettings(Section):
    max_length: int = Field(
        7, ge=1, le=50, description="The most tokens of a phrase, on either side."
    )
    lexical_weight: Literal["frequent", "best"] = Field(
        "frequent",
        description="Which inner links give the lexical weights of a pair that was seen with "
        "several: the most `frequent` (Moses), or the `best`, those of the highest weight (Koehn).",
    )
    smoothing: Literal["none", "good-turing", "kneser-ney"] = Field(
        "none",
        description="Discounting of both phrase probabilities: `none`, `good-turing` or "
        "`kneser-ney`.",
    )
    reordering_smoothing: float = Field(
        0.5, gt=0, le=1000, description="The count that is added to each orientation of a pair."
    )
    min_count: int = Field(1, ge=1, description="Drop the pairs extracted fewer times than this.")
    significance: (
        Literal["alpha+epsilon", "alpha-epsilon"]
        | Annotated[float, Field(ge=0, strict=True)]
        | None
    ) = Field(
        None,
        description="Drop the pairs whose -ln p in Fisher's exact test is below this: a number, "
        "`alpha+epsilon` (which drops every pair seen once) or `alpha-epsilon` (which keeps those "
        "whose phrases occur nowhere else). Unset: no test.",
    )
    top_n: int | None = Field(
        None,
        ge=1,
        description="Keep this many translations of each source phrase, those of the highest "
        "p(target|source). Unset: all.",
    )
    syntactic_only: bool = Field(
        False, description="Keep only the occurrences in which both phrases are subtrees."
    )
    syntactic_weight: int = Field(
        1, ge=1, le=1000, description="Count such an occurrence this many times."
    )
