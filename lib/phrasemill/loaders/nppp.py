"""Loads the NP/PP detectors of a workspace, with the rules of its languages."""

from phrasemill.loaders.text import SIDES, Side, load_languages
from phrasemill.nppp.cleaning import Cleaning
from phrasemill.nppp.detection import NpppDetector
from phrasemill.nppp.language import LanguageRules, load_language_rules
from phrasemill.workspace import Workspace
from phrasemill.workspace.recipe import read_recipe
from phrasemill.workspace.sections.nppp import NpppSettings
from phrasemill.workspace.tables.nppp import NPPP


def read_rules(code: str, user_file: str | None) -> LanguageRules:
    built_in = load_language_rules(code)
    return built_in.updated(read_recipe(user_file), user_file) if user_file else built_in


def detectors(workspace: Workspace, settings: NpppSettings) -> tuple[NpppDetector, NpppDetector]:
    cleaning = Cleaning(*(getattr(settings, name) for name in Cleaning._fields))
    user_files = settings.source_rules, settings.target_rules
    source, target = map(read_rules, load_languages(workspace), user_files)
    return NpppDetector(source, cleaning), NpppDetector(target, cleaning)


def load_detector(workspace: Workspace, side: Side = "source") -> NpppDetector:
    """Load a detector for new sentences, with the settings that built the `nppp` table."""
    return detectors(workspace, workspace.settings_of(NPPP).nppp)[SIDES.index(side)]
