"""Settings of parsing: the parser or the file of trees for each side."""

import os
import re
from typing import Annotated, Any

from pydantic import BeforeValidator, Field

from phrasemill.formats.files import absolute
from phrasemill.workspace.section import Section

AUTO = "auto"
"""As a parser: whichever spaCy pipeline is installed. A build replaces it by that pipeline."""


def _normalize_parser(value: Any) -> Any:
    """Normalise a parser's name or path, so that it means the same in any working folder."""
    if not isinstance(value, str | os.PathLike):
        return value
    text = os.fspath(value)
    if text in ("", AUTO) or re.match("(spacy|stanza):", text):
        return text or None
    return f"spacy:{text}" if text.isidentifier() and not os.path.exists(text) else absolute(text)


_Parser = Annotated[str | None, BeforeValidator(_normalize_parser)]


class ParsingSettings(Section):
    source_parser: _Parser = Field(
        None,
        description="A spaCy pipeline's name or folder, `auto` for an installed one, "
        "`stanza:LANG`, or a file of CoNLL-U or Penn trees, "
        "one for each input pair (`--source-parser`). Unset: the trees of those "
        "`--source` files that are CoNLL-U.",
    )
    target_parser: _Parser = Field(None, description="The same for the target (`--target-parser`).")
    max_tokens: int = Field(
        400, ge=1, le=32_000, description="A longer sentence is not given to a parser."
    )
