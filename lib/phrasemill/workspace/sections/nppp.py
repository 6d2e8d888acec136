"""Settings of NP/PP extraction: how the phrases are cleaned before they are paired."""

from pydantic import Field

from phrasemill.workspace.section import Location, Section


class NpppSettings(Section):
    repair_parses: bool = Field(
        True, description="Mend systematic errors of tags and arcs by the language's rules."
    )
    break_up: bool = Field(
        True, description="Break up partly aligned phrases on both sides until nothing changes."
    )
    harmonize_nouns: bool = Field(
        True, description="Do not count words such as `today` and `something` as nouns."
    )
    strip_adverbs: bool = Field(True, description="Strip adverbs from the edges of phrases.")
    verbal_adjectives: bool = Field(
        True,
        description="Count a participle before a noun as a verb if it has arguments or adjuncts, "
        "and else as an adjective.",
    )
    strip_punctuation: bool = Field(
        True, description="Strip punctuation from the edges of phrases, and ignore its links."
    )
    source_rules: Location | None = Field(
        None,
        description="A YAML file of word lists and patterns. Its entries replace those that are "
        "built in for the source language.",
    )
    target_rules: Location | None = Field(None, description="The same for the target language.")
    exception_count: int = Field(
        5, ge=1, description="A phrase in `nppp_exceptions` is unpaired at least this many times."
    )
    exception_share: float = Field(
        0.6, ge=0, le=1, description="And in at least this share of its occurrences."
    )
