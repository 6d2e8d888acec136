"""Tunes the decoder's weights on the driver, without Spark.

Input: the dev set and the decoder's tables. Output: the table `weights`.
"""

import logging
from collections.abc import Iterator

import numpy as np

from phrasemill.errors import UserError
from phrasemill.formats import encodings
from phrasemill.formats.corpus.base import UNDECODABLE, Segment
from phrasemill.formats.corpus.names import language_in_name
from phrasemill.formats.corpus.paired import pair_segments
from phrasemill.formats.corpus.registry import side_format
from phrasemill.loaders.text import load_pipeline
from phrasemill.rerank.bleu import Reals
from phrasemill.rerank.repeats import are_repeats
from phrasemill.rerank.reranker import weight_rows
from phrasemill.rerank.tuning import NBest, best_round, tune
from phrasemill.stages.corpus.sources import UNDETERMINED
from phrasemill.stages.engine.context import StageContext
from phrasemill.stages.engine.stage import Stage
from phrasemill.translate.loading import MODEL_SECTIONS, load_decoder, model_tables
from phrasemill.translate.source import load_source_preparer
from phrasemill.workspace.settings import Settings
from phrasemill.workspace.tables.weights import WEIGHTS

logger = logging.getLogger(__name__)

FEW_SENTENCES = 200
DEV_SETTINGS = tuple(
    f"tuning.{name}" for name in ("dev_source", "dev_target", "max_sentences", "skip_repeats")
)


def read_dev_set(settings: Settings) -> tuple[list[str], list[str]]:
    """Return the source and target lines to tune on, without blanks and repeats, up to the cap."""
    chosen = list(dev_pairs(settings).values())
    return [source for source, _ in chosen], [target for _, target in chosen]


def dev_pairs(settings: Settings) -> dict[int, tuple[str, str]]:
    """Return the pairs of `read_dev_set`, keyed by their zero-based number in the files."""
    source, target = settings.tuning.dev_source, settings.tuning.dev_target
    if not (source and target):
        raise UserError("tuning needs both sides of a dev set. Give --dev-source and --dev-target.")
    pairs = list(
        pair_segments(
            (source, target), _segments(source, 0, settings), _segments(target, 1, settings)
        )
    )
    for pair in pairs:
        if pair.problem == UNDECODABLE or encodings.UNDECODABLE.search(pair.source):
            raise UserError(
                f"{pair.file}, line {pair.line}: some bytes are not in the encoding of the rest "
                "of the file. Mend the line, or set input.encoding."
            )
    usable = [
        (number, (pair.source, pair.target))
        for number, pair in enumerate(pairs)
        if pair.source.strip() and pair.target.strip() and not pair.problem
    ]
    if not usable:
        raise UserError(f"{source} and {target} have no line with text on both sides to tune on.")
    if settings.tuning.skip_repeats:
        repeats = are_repeats(source for _, (source, _) in usable)
        usable = [pair for pair, repeat in zip(usable, repeats, strict=True) if not repeat]
    size = min(len(usable), settings.tuning.max_sentences or len(usable))
    return dict(usable[step * len(usable) // size] for step in range(size))


def dev_files(settings: Settings) -> list[str]:
    return [side for side in (settings.tuning.dev_source, settings.tuning.dev_target) if side]


def _segments(path: str, side: int, settings: Settings) -> Iterator[Segment]:
    """Read a dev file as `--source` and `--target` files are read."""
    input_settings = settings.input
    encoding = (input_settings.source_encoding, input_settings.target_encoding)[
        side
    ] or input_settings.encoding
    language = (
        input_settings.langs[side]
        if input_settings.langs
        else language_in_name(path) or UNDETERMINED
    )
    return side_format(path, None).read(path, encoding, language)


def run(context: StageContext) -> None:
    workspace, settings = context.workspace, context.settings
    sources, targets = read_dev_set(settings)
    if len(sources) < FEW_SENTENCES:
        logger.warning(
            "Weights tuned on %d sentences may not suit other text; 1,000 are usual.", len(sources)
        )
    sentences = load_source_preparer(workspace, settings)(sources)
    pipeline = load_pipeline(workspace, "target")
    decoder = load_decoder(workspace, settings, weights=None)

    def decode(weights: Reals, nbest: int) -> Iterator[NBest]:
        return decoder.with_weights(weights).decode_all(sentences, nbest)

    history = tune(
        decode,
        [" ".join(pipeline.mask(pipeline.prepare(line))) for line in targets],
        np.array(decoder.weights),
        decoder.features.tunable,
        rounds=settings.tuning.rounds,
        nbest=settings.tuning.nbest,
        optimizer=settings.tuning.optimizer,
        seed=settings.tuning.seed,
    )
    kept = best_round(history)
    best = history[kept]
    logger.info("Keeping round %d: dev BLEU %.2f, from %.2f.", kept, best.bleu, history[0].bleu)
    context.write_arrow(WEIGHTS, weight_rows(decoder.features.to_dict(best.weights)))
    counters = {f"round_{number}_bleu": result.bleu for number, result in enumerate(history)}
    counters |= {"dev_bleu": best.bleu, "dev_length_ratio": best.length_ratio}
    context.count(WEIGHTS, {"dev_sentences": len(sources), "best_round": kept, **counters})


STAGE = Stage(
    tables=(WEIGHTS,),
    run=run,
    needs=model_tables,
    settings=["tuning", *MODEL_SECTIONS],
    inputs=dev_files,
    default=lambda settings: bool(dev_files(settings)),
    check=read_dev_set,
)
