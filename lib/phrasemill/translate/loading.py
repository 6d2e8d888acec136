"""Makes a decoder from a workspace's tables, or from Arrow tables with the same columns."""

from collections.abc import Callable
from contextlib import suppress
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pyarrow as pa

from phrasemill.decoder.class_lm import ClassLanguageModel
from phrasemill.decoder.decoder import Decoder
from phrasemill.decoder.ibm.decoder import GreedyDecoder
from phrasemill.decoder.ibm.inventory import IbmInventory
from phrasemill.decoder.index import PhraseIndex
from phrasemill.decoder.index_blocks import BlockIndex
from phrasemill.decoder.index_build import PHRASE_LAYOUT, build_index
from phrasemill.decoder.options import PhraseInventory
from phrasemill.decoder.osm.model import OperationModel, build_operation_index
from phrasemill.decoder.osm.tuples import TupleIndex, build_tuple_index
from phrasemill.decoder.syntactic import SyntacticInventory, syntactic_keys
from phrasemill.formats.arrays import load_array
from phrasemill.lm.lookup import NgramLookup
from phrasemill.lm.lookup_build import BATCH_ROWS, build_lookup
from phrasemill.loaders.ibm import load_ibm_model
from phrasemill.loaders.lm import load_lookup
from phrasemill.loaders.phrase_blocks import PhraseBlocks, write_directory
from phrasemill.loaders.word_classes import load_word_classes
from phrasemill.workspace import Workspace
from phrasemill.workspace.caches import Index, TablesChangedError, cached, is_cached
from phrasemill.workspace.sections.decoder import DecoderSettings
from phrasemill.workspace.sections.ibm import DECODING_SETTINGS
from phrasemill.workspace.sections.osm import OsmSettings
from phrasemill.workspace.settings import Settings
from phrasemill.workspace.table import Table
from phrasemill.workspace.tables.ibm import IBM_TABLES
from phrasemill.workspace.tables.joint import JOINT_DISTORTION
from phrasemill.workspace.tables.lm import LM
from phrasemill.workspace.tables.osm import OPERATION_COUNTS, OPERATION_LM, PRIOR_LM, TUPLES
from phrasemill.workspace.tables.phrases import PHRASES, SYNTACTIC_PHRASES
from phrasemill.workspace.tables.weights import WEIGHTS
from phrasemill.workspace.tables.word_classes import CLASS_LM, WORD_CLASSES

MODEL_SECTIONS = ("decoder", "osm", "class_lm", "joint.enabled", *DECODING_SETTINGS)
"""The settings that decide what the decoder does with its tables."""

MOST_ROWS_INDEXED_WHOLE = 16_000_000
_ATTEMPTS = 3


def model_tables(settings: Settings) -> tuple[Table, ...]:
    """Return the tables that the decoder reads, other than its weights."""
    if settings.ibm.enabled:
        return (*IBM_TABLES, LM)
    optional = (
        *((CLASS_LM, WORD_CLASSES) if settings.class_lm.enabled else ()),
        *((JOINT_DISTORTION,) if settings.joint.enabled else ()),
        *((SYNTACTIC_PHRASES,) if settings.decoder.syntactic_bonus else ()),
    )
    if not settings.osm.enabled:
        return (PHRASES, LM, *optional)
    units = (TUPLES, PRIOR_LM) if settings.osm.units == "tuples" else (PHRASES,)
    return (*units, LM, OPERATION_LM, OPERATION_COUNTS, *optional)


def decoding_settings(workspace: Workspace, weights: Table | None = WEIGHTS) -> Settings:
    """Return the settings that the weights were tuned with, or else the workspace's settings."""
    if weights and workspace.has(weights):
        return workspace.settings_of(weights)
    return workspace.settings()


def load_decoder(
    workspace: Workspace,
    settings: Settings | None = None,
    *,
    phrases: Table = PHRASES,
    lm: Table = LM,
    weights: Table | None = WEIGHTS,
) -> Decoder:
    """Load a decoder. It has the default weights if `weights` is None or has not been built."""
    settings = settings or decoding_settings(workspace, weights)
    for _ in range(_ATTEMPTS):
        with suppress(TablesChangedError):
            decoder = _load_model(workspace, settings, phrases, lm)
            break
    else:
        raise TablesChangedError(workspace)
    if weights is None or not workspace.has(weights):
        return decoder
    rows = workspace.read(weights).to_pylist()
    tuned = {row["feature"]: row["weights"] for row in rows}
    return decoder.with_weights(
        {name: tuned[name] for name in tuned.keys() & decoder.features.names}
    )


def decoder_from_arrow(
    phrases: pa.Table, lm: pa.Table | NgramLookup, settings: DecoderSettings | None = None
) -> Decoder:
    """Make a decoder. The rows may be in any order, and the reordering columns are optional."""
    settings = settings or DecoderSettings()
    lookup = lm if isinstance(lm, NgramLookup) else build_lookup(lm)
    batches = phrases.sort_by([("source", "ascending"), ("target", "ascending")]).to_batches()
    with TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        build_index(batches, PHRASE_LAYOUT, lookup, settings.table_limit, Path(folder))
        return Decoder(PhraseIndex(Path(folder), lookup), settings)


def _load_model(workspace: Workspace, settings: Settings, phrases: Table, lm: Table) -> Decoder:
    if settings.ibm.enabled and phrases == PHRASES:
        model, lookup = load_ibm_model(workspace), load_lookup(workspace, lm)
        words = IbmInventory(model, lookup, settings.decoder.table_limit, settings.ibm.insertions)
        return GreedyDecoder(words, settings.decoder)
    # The operation model is trained on whole sentences, so a subsystem's table goes without it.
    osm = settings.osm if phrases == PHRASES else OsmSettings()
    uses_tuples = osm.enabled and osm.units == "tuples"
    limit = settings.decoder.table_limit

    def build_phrases(lookup: NgramLookup, folder: Path) -> None:
        batches = workspace.batches(phrases, PHRASE_LAYOUT.columns, BATCH_ROWS)
        build_index(batches, PHRASE_LAYOUT, lookup, limit, folder)

    def build_tuples(lookup: NgramLookup, folder: Path) -> None:
        build_tuple_index(workspace.batches(TUPLES, rows=BATCH_ROWS), lookup, limit, folder)

    def build_operations(lookup: NgramLookup, folder: Path) -> None:
        build_operation_index(lookup, workspace.read(OPERATION_COUNTS), folder)

    def list_blocks(lookup: NgramLookup, folder: Path) -> None:
        write_directory(workspace, phrases, folder)

    def open_blocks(folder: Path, lookup: NgramLookup) -> BlockIndex:
        blocks = PhraseBlocks(workspace, phrases, PHRASE_LAYOUT.columns, folder)
        return BlockIndex(blocks.boundaries, blocks.read, blocks.words, lookup, limit, folder)

    index: PhraseInventory
    name = f"options-{phrases.name}-{limit}"
    if uses_tuples:
        open_tuples = partial(TupleIndex, settings=osm)
        index = _load_index_with_lm(
            workspace, f"options-tuples-{limit}", TUPLES, lm, build_tuples, open_tuples
        )
    elif _is_indexed_in_blocks(workspace, name, phrases, lm):
        index = _load_index_with_lm(
            workspace, f"blocks-{phrases.name}-{limit}", phrases, lm, list_blocks, open_blocks
        )
    else:
        index = _load_index_with_lm(workspace, name, phrases, lm, build_phrases, PhraseIndex)
    class_lm = None
    if settings.class_lm.enabled and phrases == PHRASES:
        classes = load_word_classes(workspace, "target").of(index.vocabulary.lm.vocabulary)
        class_lm = ClassLanguageModel.of(load_lookup(workspace, CLASS_LM), classes)
    inventory: PhraseInventory = index
    if settings.decoder.syntactic_bonus and phrases == PHRASES:
        inventory = SyntacticInventory(index, _load_syntactic_keys(workspace))
    jumps = None
    if settings.joint.enabled and phrases == PHRASES:
        jumps = np.log(workspace.read(JOINT_DISTORTION)["probability"].to_numpy())
    if not osm.enabled:
        return Decoder(inventory, settings.decoder, class_lm=class_lm, jumps=jumps)
    prior = load_lookup(workspace, PRIOR_LM) if uses_tuples else None
    open_operations = partial(OperationModel, prior=prior, vocabulary=index.vocabulary)
    operations = _load_index_with_lm(
        workspace, "operations", OPERATION_COUNTS, OPERATION_LM, build_operations, open_operations
    )
    return Decoder(inventory, settings.decoder, operations, class_lm, jumps)


def _load_syntactic_keys(workspace: Workspace) -> np.ndarray:
    def build(folder: Path) -> None:
        np.save(folder / "keys.npy", syntactic_keys(workspace.batches(SYNTACTIC_PHRASES)))

    return cached(
        workspace,
        "syntactic",
        [SYNTACTIC_PHRASES],
        build,
        lambda folder: load_array(folder / "keys.npy"),
    )


def _is_indexed_in_blocks(workspace: Workspace, name: str, phrases: Table, lm: Table) -> bool:
    """Whether the table is large, and has no whole index by this name yet."""
    large = workspace.require(phrases).rows > MOST_ROWS_INDEXED_WHOLE
    return large and not is_cached(workspace, name, [phrases, lm])


def _load_index_with_lm(
    workspace: Workspace,
    name: str,
    table: Table,
    model: Table,
    build: Callable[[NgramLookup, Path], None],
    load: Callable[[Path, NgramLookup], Index],
) -> Index:
    """Load a cached index of `table` that holds word ids of the n-gram `model`.

    Raises `TablesChangedError` if `model` is rebuilt meanwhile, since the ids would not match.
    """
    workspace.require(table)
    before = workspace.require(model).fingerprint
    lookup = load_lookup(workspace, model)

    def check() -> None:
        if workspace.require(model).fingerprint != before:
            raise TablesChangedError(workspace)

    def build_checked(folder: Path) -> None:
        check()
        build(lookup, folder)

    index = cached(
        workspace, name, [table, model], build_checked, lambda folder: load(folder, lookup)
    )
    check()
    return index
