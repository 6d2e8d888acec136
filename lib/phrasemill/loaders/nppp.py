"""The NP/PP detectors of a workspace, with the rules of its languages."""

from phrasemill.loaders.text import SIDES, Side, load_languages
from phrasemill.nppp.cleaning import Cleaning
from phrasemill.nppp.detection import Detector
from phrasemill.nppp.language import Language, load_language
from phrasemill.workspace import Workspace
from phrasemill.workspace.recipe import read_recipe
from phrasemill.workspace.sections.nppp import NpppSettings
from phrasemill.workspace.tables.nppp import NPPP


def read_rules(code: str, own_file: str | None) -> Language:
    built_in = load_language(code)
    return built_in.updated(read_recipe(own_file), own_file) if own_file else built_in


def detectors(workspace: Workspace, settings: NpppSettings) -> tuple[Detector, Detector]:
    cleaning = Cleaning(*(getattr(settings, name) for name in Cleaning._fields))
    own_files = settings.source_rules, settings.target_rules
    source, target = map(read_rules, load_languages(workspace), own_files)
    return Detector(source, cleaning), Detector(target, cleaning)


def load_detector(workspace: Workspace, side: Side = "source") -> Detector:
    """Finds the NP/PPs of new sentences as those of the `nppp` table were found."""
    return detectors(workspace, workspace.settings_of(NPPP).nppp)[SIDES.index(side)]
