"""Opens a workspace's source discriminative word lexicon, and the pairs that it is trained on."""

from contextlib import ExitStack
from pathlib import Path

from phrasemill.errors import UserError
from phrasemill.formats.arrays import ArrayWriter, load_array
from phrasemill.loaders.parsed_pairs import ParsedPairs
from phrasemill.sdwl.classes import TranslationClasses
from phrasemill.sdwl.features import FeatureSet, feature_set
from phrasemill.sdwl.lexicon import WEIGHT_ARRAYS, DiscriminativeLexicon, flatten_weights
from phrasemill.sdwl.vectors import WordVectors
from phrasemill.workspace import Workspace
from phrasemill.workspace.caches import cached
from phrasemill.workspace.row_ranges import RowRanges
from phrasemill.workspace.table import Table
from phrasemill.workspace.tables.alignment import ALIGNMENTS
from phrasemill.workspace.tables.corpus import CORPUS
from phrasemill.workspace.tables.parses import SOURCE_PARSES
from phrasemill.workspace.tables.sdwl import SDWL, SDWL_VECTORS


def load_lexicon(workspace: Workspace) -> DiscriminativeLexicon:
    features = feature_set(workspace.settings_of(SDWL).sdwl.features)
    if features.by_vector:
        require_current(workspace, SDWL_VECTORS)

    def build(folder: Path) -> None:
        with ExitStack() as stack:
            writers = {
                name: stack.enter_context(ArrayWriter(folder / f"{name}.npy", dtype))
                for name, dtype in WEIGHT_ARRAYS.items()
            }
            for name, piece in flatten_weights(workspace.batches(SDWL, rows=SDWL.row_group_rows)):
                writers[name].append(piece)

    arrays = cached(
        workspace,
        "sdwl",
        [SDWL],
        build,
        lambda folder: {name: load_array(folder / f"{name}.npy") for name in WEIGHT_ARRAYS},
    )
    classes = TranslationClasses(workspace.read(SDWL, ["word", "translations", "counts"]))
    return DiscriminativeLexicon(classes, features, load_vectors(workspace, features), arrays)


def require_current(workspace: Workspace, need: Table) -> None:
    """Refuse if the table `need` has changed since `sdwl` was built."""
    if workspace.require(SDWL).needs.get(need.name) != workspace.require(need).fingerprint:
        raise UserError(
            f"'{need.name}' has changed since 'sdwl' was built. Bring that up to date with: "
            f"phrasemill build {workspace.location} sdwl"
        )


def load_vectors(workspace: Workspace, features: FeatureSet) -> WordVectors:
    if not features.by_vector:
        return WordVectors.none()
    return WordVectors.from_table(workspace.read(SDWL_VECTORS))


def load_training_pairs(workspace: Workspace, features: FeatureSet) -> ParsedPairs:
    """Open the pairs as they are before splitting or pre-ordering, with trees if needed."""
    wanted = {ALIGNMENTS: ["id", "source", "target", "links"]}
    if features.needs_tree:
        wanted[SOURCE_PARSES] = ["source_heads", "source_labels"]
    if len({workspace.require(table).needs.get(CORPUS.name) for table in wanted}) > 1:
        raise UserError(
            "the source trees are of another corpus than the links. Update both with: "
            f"phrasemill build {workspace.location} source_parses sdwl"
        )
    return ParsedPairs([(RowRanges.of(workspace, table), names) for table, names in wanted.items()])
