"""The tables of the joint phrase model."""

import pyarrow as pa

from phrasemill.workspace.table import Column, Table

JOINT_ALIGNMENTS = Table(
    "joint_alignments",
    "The training pairs with their likely phrase pairs under the joint model.",
    (
        Column("id", pa.int64(), "The pair's id in `corpus`."),
        Column("source", pa.string(), "Source tokens as the decoder sees them, with masks."),
        Column("target", pa.string(), "Target tokens, with masks."),
        Column("links", pa.list_(pa.int16()), "As in `alignments`, for these tokens."),
        Column(
            "spans",
            pa.list_(pa.int16()),
            "Four positions for each phrase pair: the start and the end of its source, then of its "
            "target. They count from 0, and ends are exclusive.",
        ),
        Column(
            "probabilities",
            pa.list_(pa.float32()),
            "For each phrase pair, to two decimals, the probability that it was generated as one.",
        ),
    ),
    sorted_by=("id",),
)

JOINT_DISTORTION = Table(
    "joint_distortion",
    "The joint model's distribution of the jumps between phrases.",
    (
        Column(
            "jump",
            pa.int16(),
            "The source words from the end of one phrase to the start of the next, from -20 to "
            "20; 0 is monotone. The outer two stand for all longer jumps as well.",
        ),
        Column("probability", pa.float64(), "Its expected share of all jumps."),
    ),
    sorted_by=("jump",),
)
