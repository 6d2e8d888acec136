"""The tables of word alignment: the links and the aligner's model."""

import pyarrow as pa

from phrasemill.workspace.table import Column, Migration, Table

ALIGNMENTS = Table(
    "alignments",
    "The sentence pairs of `corpus` with their word links.",
    (
        Column("id", pa.int64(), "The pair's id in `corpus`."),
        Column("source", pa.string(), "Source tokens, joined by spaces."),
        Column("target", pa.string(), "Target tokens, joined by spaces."),
        Column(
            "links",
            pa.list_(pa.int16()),
            "Token positions from 0: source, target, source, target... Sorted by source, then "
            "target.",
        ),
        Column(
            "score",
            pa.float32(),
            "From 0 to 1: the expected share of the longer side's tokens on whose link both "
            "directions agree. Low for a pair that is no translation; null for imported links.",
        ),
        Column(
            "probabilities",
            pa.list_(pa.float32()),
            "The probability of each link, to three decimals. Null for imported links, and for "
            "links that were made before this column existed.",
        ),
    ),
    sorted_by=("id",),
    migrations=(Migration(("probabilities",)),),
)

ALIGNMENT_FACTORS = Table(
    "alignment_factors",
    "The encoder's view of each possible link, in the pairs that it has read for word alignment.",
    (
        Column("id", pa.int64(), "The pair's id in `corpus`."),
        Column(
            "factors",
            pa.binary(),
            "For each source token in turn, a byte for each target token. A byte b stands for "
            "the factor exp(-b / 16).",
        ),
    ),
    sorted_by=("id",),
    row_group_rows=2_000,
)

ALIGNMENT_MODEL = Table(
    "alignment_model",
    "The aligner's pairs of stems, after pruning. Both directions share these counts.",
    (
        Column("source", pa.string(), "A source stem: the start of a lowercased token."),
        Column("target", pa.string(), "A target stem."),
        Column("count", pa.float64(), "How often they are expected to be linked."),
    ),
    sorted_by=("source", "target"),
    row_group_rows=1 << 20,
)

ALIGNMENT_STEMS = Table(
    "alignment_stems",
    "The aligner's vocabulary, one for both languages.",
    (
        Column("stem", pa.string(), "The start of a lowercased token."),
        Column("source_count", pa.int64(), "Its tokens on the source side."),
        Column("target_count", pa.int64(), "Its tokens on the target side."),
        Column("source_linked", pa.float64(), "Expected links of the source tokens."),
        Column("target_linked", pa.float64(), "Expected links of the target tokens."),
        Column("source_unlinked", pa.float64(), "Expected source tokens that come from NULL."),
        Column("target_unlinked", pa.float64(), "Expected target tokens that come from NULL."),
    ),
    sorted_by=("stem",),
    row_group_rows=1 << 20,
)

ALIGNMENT_POSITIONS = Table(
    "alignment_positions",
    "The aligner's model of word order: one row.",
    (
        Column("model", pa.string(), "The last model trained: `model1`, `model2` or `hmm`."),
        Column("tension", pa.float64(), "How strongly Model 2 favours the diagonal."),
        Column(
            "forward_jumps",
            pa.list_(pa.float64()),
            "The HMM's weights for moving -16 to 15 source words from one target word to the "
            "next, then the weight of each longer jump.",
        ),
        Column("reverse_jumps", pa.list_(pa.float64()), "The same with the sides exchanged."),
    ),
)

MODEL_TABLES = (ALIGNMENT_MODEL, ALIGNMENT_STEMS, ALIGNMENT_POSITIONS)
