"""The base class of the sections of the settings, and the field types that they share."""

import os
from dataclasses import dataclass
from typing import Annotated, Any

from pydantic import BaseModel, BeforeValidator, ConfigDict

from phrasemill.formats.files import absolute


class Section(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)


@dataclass(frozen=True)
class Added:
    """Marks a new setting whose default differs from what older releases did.

        tokenizer: Annotated[str, Added(version=2, earlier="moses")] = Field("unicode", ...)

    A workspace or a table that was written without the setting has the `earlier` value.
    """

    version: int
    """The first format version of the workspace that has the setting."""
    earlier: Any


def as_list(value: Any) -> Any:
    """Accept a single value as a list of one, and null as an empty list."""
    if value is None:
        return []
    return value if isinstance(value, list | tuple) else [value]


def _split_list(value: Any) -> Any:
    """Accept `de,en` as `[de, en]`, and convert numbers in a list to strings."""
    if isinstance(value, str):
        return [word.strip() for word in (value.split(",") if "," in value else value.split())]
    return [str(word) for word in value] if isinstance(value, list | tuple) else value


CommaSeparated = BeforeValidator(_split_list)


def _absolute_location(value: Any) -> Any:
    return absolute(value) if isinstance(value, str | os.PathLike) else value


Location = Annotated[str, BeforeValidator(_absolute_location)]
"""A path or URI. It is stored in absolute form."""

Locations = Annotated[list[Location], BeforeValidator(as_list)]
