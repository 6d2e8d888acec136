"""Settings of the NP/PP translation subsystem."""

from typing import Literal

from pydantic import Field

from phrasemill.workspace.sections.rerank import CommonRerankSettings

Integration = Literal["best", "distribution", "multi_path"]


class SubsystemSettings(CommonRerankSettings):
    enabled: bool = Field(
        False, description="Translate the NP/PPs of a line by a system of their own."
    )
    model: Literal["phrases", "memory"] = Field(
        "phrases",
        description="A phrase-based model with a reranker, or the translations that were stored "
        "for the very same NP/PP, the most frequent first.",
    )
    split_compounds: bool = Field(
        False,
        description="Split compounds inside NP/PPs, by the settings in `compounds`, whether or not "
        "`compounds.enabled` does so for whole sentences.",
    )
    lm_order: int = Field(4, ge=1, le=9, description="Order of the language model of NP/PPs.")
    max_length: int = Field(
        20, ge=1, description="An NP/PP of more tokens is left to the sentence decoder."
    )
    integration: Integration = Field(
        "multi_path",
        description="What the sentence decoder must use: the `best` translation, or one of the "
        "whole `distribution`. With `multi_path` it may use its own phrases instead.",
    )
    offers: int = Field(
        10, ge=1, description="How many of an NP/PP's best translations `multi_path` offers."
    )
    rounds: int = Field(
        3, ge=0, description="Most rounds of tuning the weight of the subsystem's scores."
    )
