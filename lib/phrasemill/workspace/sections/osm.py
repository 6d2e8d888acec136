"""Settings of the operation sequence model and of the decoder that uses it."""

from typing import Annotated, Literal

from pydantic import BeforeValidator, Field, NonNegativeInt, field_validator

from phrasemill.workspace.section import Section, as_list
from phrasemill.workspace.sections.ngrams import MAX_ORDER


class OsmSettings(Section):
    enabled: bool = Field(
        default=False, description="Build the operation sequence model and translate with it."
    )
    units: Literal["phrases", "tuples"] = Field(
        default="phrases",
        description="`phrases` makes the model a feature of the phrase decoder. `tuples` decodes "
        "with minimal tuples and no phrase table, as Durrani, Schmid and Fraser (2011) do.",
    )
    order: int = Field(
        default=9,
        ge=1,
        le=MAX_ORDER,
        description="The order of the operation model and the prior model.",
    )
    prune: Annotated[list[NonNegativeInt], BeforeValidator(as_list)] = Field(
        default=[0, 0, 0, 0, 0, 1],
        description="For each order from 1, n-grams seen at most this often are dropped from both "
        "models. The last number holds for all higher orders; an empty list keeps everything.",
    )
    gappy_tuples: Literal["none", "promising", "all"] = Field(
        default="none",
        description="Which tuples with gaps in their source the tuple decoder uses. `promising` "
        "keeps those whose estimate is at least that of their parts translated one by one.",
    )
    max_span: int = Field(
        default=20,
        ge=3,
        le=62,
        description="How many source words a tuple with gaps may stretch over, gaps included.",
    )

    @field_validator("prune")
    @classmethod
    def _check_non_decreasing(cls, thresholds: list[int]) -> list[int]:
        if thresholds != sorted(thresholds):
            raise ValueError("a threshold may not be below that of a lower order")
        return thresholds
