"""Loads the dictionaries and the other workspace's model that the word aligner starts from."""

import logging

from phrasemill.alignment.prior import Prior, dictionary_prior, model_prior
from phrasemill.errors import UserError
from phrasemill.formats.glossary_file import read_glossary_entries
from phrasemill.formats.languages import primary_language
from phrasemill.loaders.alignment import load_trained_model
from phrasemill.loaders.text import SIDES, load_languages, load_pipeline
from phrasemill.workspace import Workspace
from phrasemill.workspace.sections.alignment import AlignmentSettings
from phrasemill.workspace.tables.alignment import ALIGNMENT_MODEL

log = logging.getLogger(__name__)

MAX_ENTRY_TOKENS = 8
"""A longer entry is a sentence, which says little about which of its words belong together."""


def prior_inputs(settings: AlignmentSettings) -> list[str]:
    """The files to watch. Of the other workspace, those are the parts of its model."""
    start = settings.start_from
    return [*settings.dictionary, *([Workspace(start).path(ALIGNMENT_MODEL.name)] if start else [])]


def check_priors(settings: AlignmentSettings) -> None:
    for path in settings.dictionary:
        read_glossary_entries(path)
    if settings.start_from:
        theirs = Workspace.open(settings.start_from).settings_of(ALIGNMENT_MODEL).alignment
        if theirs.stem_length and not 0 < settings.stem_length <= theirs.stem_length:
            raise UserError(
                f"the aligner of {settings.start_from} knows only {theirs.stem_length} letters of "
                f"a word. To start from it, set alignment.stem_length={theirs.stem_length}."
            )


def load_priors(workspace: Workspace, settings: AlignmentSettings) -> list[Prior]:
    priors = [
        _read_dictionary(workspace, path, settings.dictionary_weight)
        for path in settings.dictionary
    ]
    if settings.start_from:
        other = Workspace.open(settings.start_from)
        priors.append(_read_model(workspace, other, settings.start_weight))
    return priors


def _read_dictionary(workspace: Workspace, path: str, weight: float) -> Prior:
    source, target = (load_pipeline(workspace, side) for side in SIDES)
    entries = [
        (source.prepare(entry.source), target.prepare(entry.target), weight * entry.probability)
        for entry in read_glossary_entries(path)
    ]
    kept = [entry for entry in entries if max(map(len, entry[:2])) <= MAX_ENTRY_TOKENS]
    if skipped := len(entries) - len(kept):
        log.warning("%s: %d entries of over %d words are unused.", path, skipped, MAX_ENTRY_TOKENS)
    return dictionary_prior(kept)


def _read_model(workspace: Workspace, other: Workspace, weight: float) -> Prior:
    if other.location == workspace.location:
        raise UserError("alignment.start_from names this workspace. Name another one, or a copy.")
    ours, theirs = (list(map(primary_language, load_languages(w))) for w in (workspace, other))

    def fits(languages: list[str]) -> bool:
        return all(a == b or "und" in (a, b) for a, b in zip(ours, languages, strict=True))

    if not fits(theirs) and not fits(theirs[::-1]):
        raise UserError(
            f"{other.location} aligns {' and '.join(theirs)}, but this corpus is in "
            f"{' and '.join(ours)}. Set alignment.start_from to a workspace of these languages."
        )
    return model_prior(load_trained_model(other), weight, swap_sides=not fits(theirs))
