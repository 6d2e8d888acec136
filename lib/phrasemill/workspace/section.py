"""The base of every section of the settings, and the types that sections share."""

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
    """The workspace's format version that has the setting."""
    earlier: Any


def as_list(value: Any) -> Any:
    """Lets one value stand for a list of one, and null for an empty list."""
    if value is None:
        return []
    return value if isinstance(value, list | tuple) else [value]


def _words(value: Any) -> Any:
    """Lets `de,en` stand for `[de, en]`, and numbers for names."""
    if isinstance(value, str):
        return [word.strip() for word in (value.split(",") if "," in value else value.split())]
    return [str(word) for word in value] if isinstance(value, list | tuple) else value


Words = BeforeValidator(_words)


def _location(value: Any) -> Any:
    return absolute(value) if isinstance(value, str | os.PathLike) else value


Location = Annotated[str, BeforeValidator(_location)]
"""A path or URI, remembered in absolute form."""

Locations = Annotated[list[Location], BeforeValidator(as_list)]
