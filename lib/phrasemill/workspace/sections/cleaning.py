"""Settings of corpus cleaning.

`filters` selects the scores that are computed. The thresholds only decide which pairs are kept.
"""

from typing import TYPE_CHECKING, Annotated, Any, Literal

from pydantic import BeforeValidator, Field, create_model

from phrasemill.workspace.filters import FILTER_DECLARATIONS
from phrasemill.workspace.section import CommaSeparated, Section, as_list

MAX_TOKENS = 1000
DEFAULT_MAX_LENGTH = 100
DEFAULT_MAX_RATIO = 4.0

FilterName: Any = Literal[tuple(declaration.name for declaration in FILTER_DECLARATIONS)]


class _GeneralSettings(Section):
    max_length: int | None = Field(
        None,
        ge=1,
        le=MAX_TOKENS,
        description=f"The most tokens on a side. Unset: {DEFAULT_MAX_LENGTH}, or {MAX_TOKENS} "
        "with `--tokenized`.",
    )
    min_length: int = Field(1, ge=1, description="The fewest tokens on a side.")
    max_ratio: float | None = Field(
        None,
        ge=1,
        description="The most tokens on the longer side for each on the shorter, which counts as "
        f"at least two. Unset: {DEFAULT_MAX_RATIO:g}, or no limit with `--tokenized`.",
    )
    filters: Annotated[list[FilterName], BeforeValidator(as_list), CommaSeparated] = Field(
        [], description="The further filters to score and apply. Changing this list rescores."
    )
    dev_size: float = Field(
        0, ge=0, description="Pairs to hold out as a dev set; below 1, their share."
    )
    test_size: float = Field(0, ge=0, description="The same for a test set.")
    seed: int = Field(0, description="Decides which pairs are held out.")

    def length_limit(self, tokenized: bool) -> int:
        return self.max_length or (MAX_TOKENS if tokenized else DEFAULT_MAX_LENGTH)

    def ratio_limit(self, tokenized: bool) -> float | None:
        return self.max_ratio or (None if tokenized else DEFAULT_MAX_RATIO)


if TYPE_CHECKING:

    class CleaningSettings(_GeneralSettings):
        def __getattr__(self, filter_option: str) -> Any: ...

else:
    CleaningSettings = create_model(
        "CleaningSettings",
        __base__=_GeneralSettings,
        **{
            option.name: option.field(declaration.name)
            for declaration in FILTER_DECLARATIONS
            for option in declaration.options
        },
    )
