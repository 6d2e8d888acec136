"""Settings of the encoder: the multilingual model that several stages can use."""

import os
from typing import Annotated, Any

from pydantic import BeforeValidator, Field

from phrasemill.formats.files import absolute
from phrasemill.workspace.section import Section


def _normalize_model(value: Any) -> Any:
    """Keep a name on the Hub, and make a path absolute, so that it means the same anywhere."""
    if not isinstance(value, str | os.PathLike):
        return value
    text = os.fspath(value)
    is_name = isinstance(value, str) and text.count("/") < 2 and not text.startswith(tuple("./~"))
    is_name = is_name and ":" not in text  # a short URI, such as dbfs:/model
    return (text or None) if is_name and not os.path.exists(text) else absolute(text)


class EncoderSettings(Section):
    model: Annotated[str | None, BeforeValidator(_normalize_model)] = Field(
        None,
        description="A multilingual encoder's name on the Hugging Face Hub, or its folder "
        "(`--encoder`). Unset: none is used.",
    )
    layer: int | None = Field(
        None,
        ge=0,
        description="The layer whose vectors stand for words. Unset: two thirds of the way up, "
        "which is 8 of 12.",
    )
    quantize: bool = Field(True, description="Multiply in 8-bit integers rather than in floats.")
