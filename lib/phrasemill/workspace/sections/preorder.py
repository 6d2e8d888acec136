"""Settings of pre-reordering."""

from typing import Annotated, Any, Literal

from pydantic import Field

from phrasemill.workspace.section import CommaSeparated, Section

PreorderMethod = Literal["hf", "hfc", "dpc"]
_Tags = Annotated[list[str], CommaSeparated]


def _tags(default: str, description: str) -> Any:
    return Field(default_factory=default.split, description=description)


class PreorderSettings(Section):
    enabled: bool = Field(
        default=False,
        description="Reorder the source side in training and translation. It needs "
        "`--source-parser`.",
    )
    method: PreorderMethod = Field(
        default="hf",
        description="`hf` is head finalisation, `hfc` the same with the `exceptions`, and `dpc` "
        "moves verbal blocks behind their objects.",
    )
    particles: bool = Field(
        default=False,
        description="Insert `_va0` after the main subject, `_va1` after other subjects and `_va2` "
        "after objects, for the target's particles to align to.",
    )
    links: Literal["auto", "realign", "map"] = Field(
        default="auto",
        description="`realign` trains the aligner on the reordered text, and `map` moves the links "
        "with their words. `auto` maps only links that were given with `--links`.",
    )
    exceptions: _Tags = _tags(
        "AS SP ETC IJ PU CC", "For `hfc`, the tags of words that stay behind their head."
    )
    block_heads: _Tags = _tags("VV VE VC VA P", "For `dpc`, the tags that head a block (Vb-H).")
    block_dependents: _Tags = _tags(
        "AD AS SP MSP CC VV VE VC VA", "The tags that join the block next to them (Vb-D)."
    )
    passive: _Tags = _tags("LB SB", "The tags that mark a verb as passive, so that it stays (BEI).")
    objects: _Tags = _tags(
        "NN NR NT PN OD CD M FW CC ETC LC DEV DT JJ SP IJ ON",
        "The tags of the dependents that a block moves behind (RM-D).",
    )
    other_particles: _Tags = _tags("LB SB CS", "The tags that move behind their verb (Oth-DEP).")


RULE_SETTINGS = tuple(
    name for name in PreorderSettings.model_fields if name not in ("enabled", "links")
)
"""These settings determine the new word order. The others control how it is used."""
