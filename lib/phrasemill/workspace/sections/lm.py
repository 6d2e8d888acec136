"""Settings of the language model."""

from typing import Annotated

from pydantic import BeforeValidator, Field, NonNegativeInt, field_validator

from phrasemill.workspace.section import Location, Section, as_list
from phrasemill.workspace.sections.ngrams import MAX_ORDER


class LmSettings(Section):
    order: int = Field(5, ge=1, le=MAX_ORDER, description="Longest n-gram of the model.")
    prune: Annotated[list[NonNegativeInt], BeforeValidator(as_list)] = Field(
        default_factory=list,
        description="For each order from 1, the highest count at which an n-gram is dropped; the "
        "last number holds for higher orders too. `[0, 0, 1]` drops what was seen once, from "
        "trigrams on.",
    )
    arpa: Location | None = Field(
        None, description="An ARPA file to use as the model, instead of estimating one."
    )
    arpa_escaped: bool = Field(
        True,
        description="Read `&amp;`, `&apos;` and the like in that file as Moses' escapes. Turn it "
        "off if the corpus was given tokenised with these escapes still in it.",
    )

    @field_validator("prune")
    @classmethod
    def _check_non_decreasing(cls, thresholds: list[int]) -> list[int]:
        if thresholds != sorted(thresholds):
            raise ValueError("a threshold may not be below that of a lower order")
        return thresholds
