"""Settings of compound splitting."""

from typing import Annotated, Literal

from pydantic import BeforeValidator, Field, StringConstraints

from phrasemill.workspace.section import Section, as_list

SplitMethod = Literal["raw", "eager", "frequency", "parallel", "parallel-pos"]
_Filler = Annotated[str, StringConstraints(pattern=r"^\p{L}+$", to_lower=True)]
_Dropped = Annotated[str, StringConstraints(pattern=r"^\p{L}+(>\p{L}+)?$", to_lower=True)]


class CompoundsSettings(Section):
    enabled: bool = Field(
        default=False,
        description="Split the source side in training and translation. The `compounds` table can "
        "be built and used by `phrasemill split` without this.",
    )
    links: Literal["auto", "realign", "map"] = Field(
        default="auto",
        description="The links of the split training pairs: `realign` trains the aligner on them, "
        "`map` gives each part all links of its compound. `auto` maps imported links and "
        "otherwise realigns.",
    )
    method: SplitMethod = Field(
        default="parallel",
        description="`raw` splits nothing; `eager` takes the most parts; `frequency` the highest "
        "geometric mean of counts; `parallel` the split that the translations support; "
        "`parallel-pos` also wants parts that the source parser tags as content words.",
    )
    language: str | None = Field(
        default=None, description="Whose fillers and word lists to use; by default the source's."
    )
    fillers: Annotated[list[_Filler], BeforeValidator(as_list)] | None = Field(
        default=None,
        description="Letters that may stand between two parts, in place of the language's.",
    )
    dropped: Annotated[list[_Dropped], BeforeValidator(as_list)] | None = Field(
        default=None,
        description="Letters that a part may lose before the next, in place of the language's; "
        "`e>s` lets an e give way to an s.",
    )
    word_lists: bool = Field(
        default=True,
        description="Use the languages' function words, prefixes, suffixes and endings. Off, any "
        "known word can be a part and any target word is evidence, as in Koehn (2003).",
    )
    hyphens: bool = Field(default=True, description="Split at hyphens too, and drop them.")
    min_length: int = Field(default=3, ge=2, description="The fewest letters of a part.")
    min_count: int = Field(default=1, ge=1, description="How often a part must occur as a word.")
    short_parts_per_million: float = Field(
        default=3.0,
        ge=0,
        description="How often a part of up to three letters must occur in a million words.",
    )
    min_probability: float = Field(
        default=0.01,
        gt=0,
        le=1,
        description="The least probability of a target word, given a part, to be its translation.",
    )
    second_lexicon: Literal["realign", "map", "none"] = Field(
        default="map",
        description="How the corpus, split by frequency, gets the links for the second lexicon; "
        "see `links`.",
    )
    min_evidence: int = Field(
        default=3,
        ge=1,
        description="A word that occurs less often than this is not kept whole merely because no "
        "translation supports a split: it is treated as an unseen word.",
    )
    min_support: float = Field(
        default=0.33,
        gt=0,
        le=1,
        description="The share of a word's occurrences whose translation must support a split, "
        "among those that support it or none. Koehn (2003) takes the majority, 0.5.",
    )
    guess: bool = Field(
        default=True,
        description="Judge rare and unseen words by how readily their parts join others in the "
        "known words. This bars chance matches, and allows one unknown part.",
    )
    max_words: int = Field(
        default=1_000_000,
        ge=1,
        description="The most words that the splitter knows, which bounds the driver's memory. "
        "Rarer ones are treated as unseen.",
    )


PARALLEL_METHODS = ("parallel", "parallel-pos")
PARALLEL_SETTINGS = ("min_probability", "second_lexicon", "min_evidence", "min_support", "guess")
USE_SETTINGS = ("enabled", "links")
"""These settings control how the splits are used. They do not change the splits."""
