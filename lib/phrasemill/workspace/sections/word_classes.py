"""Settings of word clustering."""

from pydantic import Field

from phrasemill.workspace.section import Section


class WordClassesSettings(Section):
    classes: int = Field(
        50, ge=2, le=2000, description="The classes of each side, with that of the rare words."
    )
    min_count: int = Field(2, ge=1, description="Rarer words share class 0 with unseen ones.")
    rounds: int = Field(10, ge=1, description="The most times that each word may change class.")
    max_sentences: int = Field(
        1_000_000, ge=1, description="A larger corpus is sampled down to about this size."
    )
