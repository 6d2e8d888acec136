"""The word lexicon of a workspace, and the pairs that it is trained on."""

from contextlib import ExitStack
from pathlib import Path

from phrasemill.errors import UserError
from phrasemill.formats.arrays import ArrayWriter, load_array
from phrasemill.loaders.parsed_pairs import ParsedPairs
from phrasemill.sdwl.classes import Classes
from phrasemill.sdwl.features import FeatureSet, feature_set
from phrasemill.sdwl.lexicon import ARRAYS, Lexicon, flattened
from phrasemill.sdwl.vectors import Vectors
from phrasemill.workspace import Workspace
from phrasemill.workspace.caches import cached
from phrasemill.workspace.row_ranges import RowRanges
from phrasemill.workspace.table import Table
from phrasemill.workspace.tables.alignment import ALIGNMENTS
from phrasemill.workspace.tables.corpus import CORPUS
from phrasemill.workspace.tables.parses import SOURCE_PARSES
from phrasemill.workspace.tables.sdwl import SDWL, SDWL_VECTORS


def load_lexicon(workspace: Workspace) -> Lexicon:
    features = feature_set(workspace.settings_of(SDWL).sdwl.features)
    if features.by_vector:
        require_current(workspace, SDWL_VECTORS)

    def build(folder: Path) -> None:
        with ExitStack() as stack:
            writers = {
                name: stack.enter_context(ArrayWriter(folder / f"{name}.npy", dtype))
                for name, dtype in ARRAYS.items()
            }
            for name, piece in flattened(workspace.batches(SDWL, rows=SDWL.row_group_rows)):
                writers[name].append(piece)

    arrays = cached(
        workspace,
        "sdwl",
        [SDWL],
        build,
        lambda folder: {name: load_array(folder / f"{name}.npy") for name in ARRAYS},
    )
    classes = Classes(workspace.read(SDWL, ["word", "translations", "counts"]))
    return Lexicon(classes, features, load_vectors(workspace, features), arrays)


def require_current(workspace: Workspace, need: Table) -> None:
    if workspace.require(SDWL).needs.get(need.name) != workspace.require(need).fingerprint:
        raise UserError(
            f"'{need.name}' has changed since 'sdwl' was built. Bring that up to date with: "
            f"phrasemill build {workspace.location} sdwl"
        )


def load_vectors(workspace: Workspace, features: FeatureSet) -> Vectors:
    if not features.by_vector:
        return Vectors.none()
    return Vectors.from_table(workspace.read(SDWL_VECTORS))


def training_pairs(workspace: Workspace, features: FeatureSet) -> ParsedPairs:
    """The pairs before any splitting or reordering, with the arcs if the features need them."""
    wanted = {ALIGNMENTS: ["id", "source", "target", "links"]}
    if features.needs_tree:
        wanted[SOURCE_PARSES] = ["source_heads", "source_labels"]
    if len({workspace.require(table).needs.get(CORPUS.name) for table in wanted}) > 1:
        raise UserError(
            "the source trees are of another corpus than the links. Update both with: "
            f"phrasemill build {workspace.location} source_parses sdwl"
        )
    return ParsedPairs([(RowRanges.of(workspace, table), names) for table, names in wanted.items()])
