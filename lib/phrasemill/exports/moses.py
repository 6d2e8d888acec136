"""Exports a Moses system: the phrase and reordering tables, the language model and `moses.ini`."""

import logging
import os
import re

from phrasemill.errors import UserError
from phrasemill.exports.base import Destination, Export
from phrasemill.exports.lm import ARPA
from phrasemill.exports.phrases import PHRASE_TABLE, REORDERING_TABLE
from phrasemill.formats import files
from phrasemill.workspace import Workspace
from phrasemill.workspace.tables.lm import LM
from phrasemill.workspace.tables.phrases import PHRASES
from phrasemill.workspace.tables.weights import WEIGHTS

log = logging.getLogger(__name__)

_FILES = {"phrase-table.gz": PHRASE_TABLE, "reordering-table.gz": REORDERING_TABLE, "lm.arpa": ARPA}
_NOT_IN_A_PATH = re.compile(r"[\s=#\"']")
_KENLM_USUAL_MAX_ORDER = 6

_INI = """\
# Moses reads tokenised, cased and escaped text, which Phrasemill writes with:
#     phrasemill query WORKSPACE tokens --escape

[input-factors]
0

[mapping]
0 T 0

[distortion-limit]
{distortion_limit}

[max-phrase-length]
{max_phrase_length}

[search-algorithm]
{cube_pruning}

[cube-pruning-pop-limit]
{decoder.pop_limit}

[stack]
{decoder.stack_size}

[beam-threshold]
{decoder.beam_threshold}

[feature]
UnknownWordPenalty
WordPenalty
PhrasePenalty
PhraseDictionaryMemory name=TranslationModel0 num-features=4 path={home}phrase-table.gz \
input-factor=0 output-factor=0 table-limit={decoder.table_limit}
LexicalReordering name=LexicalReordering0 num-features=6 type=wbe-msd-bidirectional-fe-allff \
input-factor=0 output-factor=0 path={home}reordering-table.gz
Distortion
KENLM name=LM0 factor=0 path={home}lm.arpa order={order}

[weight]
{weights}
"""


def write_moses(workspace: Workspace, destination: Destination) -> None:
    """Write the folder. `moses.ini` is deleted first and written last, so it marks success."""
    if destination.path is None:
        raise UserError("a Moses system is several files. Name their folder with -o FOLDER.")
    folder = files.absolute(destination.path)
    if os.path.exists(folder) and not os.path.isdir(folder):
        raise UserError(f"{folder} is a file. Name a folder to write.")
    configuration = _configuration(workspace, folder)
    files.remove(f"{folder}/moses.ini")
    for name, export in _FILES.items():
        export.write(workspace, Destination(f"{folder}/{name}", None))
    with destination.open(f"{folder}/moses.ini") as file:
        file.write(configuration.encode())
    log.info("Wrote %s/moses.ini.", folder)


def _configuration(workspace: Workspace, folder: str) -> str:
    phrases, order = workspace.settings_of(PHRASES).phrases, _model_order(workspace)
    settings = workspace.settings_of(WEIGHTS) if workspace.has(WEIGHTS) else workspace.settings()
    if order > _KENLM_USUAL_MAX_ORDER:
        log.warning("Moses must be compiled with --max-kenlm-order=%d for this model.", order)
    absolute = files.is_local(folder) and not _NOT_IN_A_PATH.search(folder)
    if not absolute:
        log.warning("Moses cannot read the path %s. Start it from inside that folder.", folder)
    limit = settings.decoder.distortion_limit
    return _INI.format(
        decoder=settings.decoder,
        distortion_limit=-1 if limit is None else limit,
        max_phrase_length=phrases.max_length,
        cube_pruning=int(settings.decoder.pop_limit > 0),
        home=f"{folder}/" if absolute else "",
        order=order,
        weights="\n".join(
            f"{name}= {' '.join(map(str, values))}" for name, values in _weights(workspace).items()
        ),
    )


def _model_order(workspace: Workspace) -> int:
    """The order of the model's last n-gram. An imported model's may differ from `lm.order`."""
    last = [part for part in workspace.open_parts(LM) if part.metadata.num_rows][-1]
    return int(last.read_row_group(last.num_row_groups - 1, ["order"])["order"][-1].as_py())


def _weights(workspace: Workspace) -> dict[str, list[float]]:
    """The tuned weights, or the defaults if tuning included features that Moses lacks."""
    from phrasemill.decoder.features import PHRASE_FEATURES, SUPPLIED

    weights = {
        feature.name: list(feature.defaults) for feature in PHRASE_FEATURES if feature != SUPPLIED
    }
    rows = workspace.read(WEIGHTS).to_pylist() if workspace.has(WEIGHTS) else []
    tuned = {row["feature"]: row["weights"] for row in rows if row["feature"] != SUPPLIED.name}
    if unsupported := sorted(tuned.keys() - weights.keys()):
        log.warning(
            "The weights were tuned together with %s, which Moses lacks. It gets its default "
            "weights instead; tune it again.",
            ", ".join(unsupported),
        )
        return weights
    return weights | tuned


MOSES = Export("moses", "A folder that Moses runs as it is; needs -o FOLDER", write_moses)
