"""Settings of tuning."""

from typing import Annotated, Literal

from pydantic import Field

from phrasemill.workspace.section import Added, Location, Section


class TuningSettings(Section):
    dev_source: Location | None = Field(
        None, description="Text to tune on (`--dev-source`), kept apart from the training corpus."
    )
    dev_target: Location | None = Field(None, description="Its translation (`--dev-target`).")
    optimizer: Literal["mert", "mira"] = Field(
        "mert", description="Minimum error rate training, or batch MIRA."
    )
    rounds: int = Field(
        5,
        ge=0,
        description="Most times that new weights are tried. The dev set is decoded once more "
        "than this, first with the default weights.",
    )
    nbest: int = Field(100, ge=2, description="Translations of each sentence gathered in a round.")
    max_sentences: int | None = Field(
        None, ge=1, description="Tune on this many dev sentences, evenly spaced. Unset: all."
    )
    skip_repeats: Annotated[bool, Added(version=2, earlier=False)] = Field(
        True, description="Leave out dev sentences that mostly repeat earlier ones."
    )
    seed: int = Field(0, ge=0, description="Seed of the optimiser's random choices.")
