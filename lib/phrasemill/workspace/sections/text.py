"""Settings of preprocessing, for training text and decoder input. `--tokenized` ignores them."""

from typing import Literal

from pydantic import Field

from phrasemill.workspace.section import Section


class TextSettings(Section):
    casing: Literal["truecase", "lower", "keep"] = Field(
        "truecase",
        description="`truecase` lowers a sentence's first letter where the word is usually in "
        "lower case; `lower` lowers everything; `keep` changes nothing.",
    )
    truecase_words: int = Field(
        500_000, ge=1, description="The most words that the truecasing model keeps for a side."
    )
    repair_mojibake: bool = Field(
        False, description="Undo wrong decoding, such as `GrÃ¶ÃŸe` for `Größe`, with ftfy."
    )
