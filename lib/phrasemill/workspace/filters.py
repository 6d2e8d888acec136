"""The settings and score columns that the cleaning filters declare.

A filter declares both in its own module, in `stages/corpus/filters`. Those modules import Spark,
but the settings and tables must load without it. `make schemas` therefore copies the declarations
to `filters.json`, which this module reads.
"""

from importlib import resources
from typing import Annotated, Any, Literal

from pydantic import BaseModel, Field

from phrasemill.workspace.section import CommaSeparated, Location, Locations

_TYPES = {
    "float": float,
    "int": int,
    "words": Annotated[list[str], CommaSeparated],
    "file": Location | None,
    "files": Locations,
}


class FilterSetting(BaseModel):
    """A filter's setting in the section `cleaning`."""

    name: str
    default: Any
    description: str
    type: Literal["float", "int", "words", "file", "files"] | list[str] = "float"
    """A list gives the choices."""
    limits: dict[str, int | float] = {}
    """The bounds of the value, by pydantic's names: `ge`, `gt`, `le`."""

    def field(self, filter_name: str) -> tuple[Any, Any]:
        """The type and the field for a pydantic model."""
        type_ = _TYPES[self.type] if isinstance(self.type, str) else Literal[tuple(self.type)]
        limits: dict[str, Any] = self.limits
        description = f"`{filter_name}`: {self.description}"
        return type_, Field(self.default, description=description, **limits)


class ScoreColumn(BaseModel):
    """A column of the table `scores`."""

    name: str
    description: str
    type: Literal["float64", "int64"] = "float64"
    since: int = 1
    """The format version of `scores` that added it. In an older table it reads as null."""


class FilterDeclaration(BaseModel):
    name: str
    """The filter's name in `cleaning.filters`, and the `reason` of the pairs that it rejects."""
    meaning: str
    """What is wrong with a pair that it rejects."""
    scores: list[ScoreColumn]
    options: list[FilterSetting] = []


class FilterDeclarations(BaseModel):
    filters: list[FilterDeclaration]


FILTER_DECLARATIONS = FilterDeclarations.model_validate_json(
    resources.files("phrasemill.workspace").joinpath("filters.json").read_bytes()
).filters
