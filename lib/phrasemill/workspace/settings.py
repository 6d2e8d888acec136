"""All settings, addressed by dotted names such as `phrases.max_length`."""

from collections.abc import Iterable, Iterator, Mapping
from functools import cache
from typing import Any

from pydantic import BaseModel, ValidationError

from phrasemill.errors import UserError, nearest
from phrasemill.workspace.section import Added, Section
from phrasemill.workspace.sections.alignment import AlignmentSettings
from phrasemill.workspace.sections.class_lm import ClassLmSettings
from phrasemill.workspace.sections.cleaning import CleaningSettings
from phrasemill.workspace.sections.compounds import CompoundsSettings
from phrasemill.workspace.sections.decoder import DecoderSettings
from phrasemill.workspace.sections.encoder import EncoderSettings
from phrasemill.workspace.sections.glossary import GlossarySettings
from phrasemill.workspace.sections.ibm import IbmSettings
from phrasemill.workspace.sections.input import InputSettings
from phrasemill.workspace.sections.joint import JointSettings
from phrasemill.workspace.sections.lm import LmSettings
from phrasemill.workspace.sections.ngrams import NgramsSettings
from phrasemill.workspace.sections.nppp import NpppSettings
from phrasemill.workspace.sections.osm import OsmSettings
from phrasemill.workspace.sections.parsing import ParsingSettings
from phrasemill.workspace.sections.phrases import PhrasesSettings
from phrasemill.workspace.sections.preorder import PreorderSettings
from phrasemill.workspace.sections.rerank import RerankSettings
from phrasemill.workspace.sections.sdwl import SdwlSettings
from phrasemill.workspace.sections.spark import SparkSettings
from phrasemill.workspace.sections.subsystem import SubsystemSettings
from phrasemill.workspace.sections.text import TextSettings
from phrasemill.workspace.sections.tuning import TuningSettings
from phrasemill.workspace.sections.word_classes import WordClassesSettings

FORMAT_VERSION = 2
"""The format version of the workspace. A release that adds a setting must increase it."""


class Settings(Section):
    input: InputSettings = InputSettings()
    text: TextSettings = TextSettings()
    cleaning: CleaningSettings = CleaningSettings()
    encoder: EncoderSettings = EncoderSettings()
    alignment: AlignmentSettings = AlignmentSettings()
    word_classes: WordClassesSettings = WordClassesSettings()
    class_lm: ClassLmSettings = ClassLmSettings()
    phrases: PhrasesSettings = PhrasesSettings()
    joint: JointSettings = JointSettings()
    ibm: IbmSettings = IbmSettings()
    ngrams: NgramsSettings = NgramsSettings()
    lm: LmSettings = LmSettings()
    decoder: DecoderSettings = DecoderSettings()
    tuning: TuningSettings = TuningSettings()
    parsing: ParsingSettings = ParsingSettings()
    nppp: NpppSettings = NpppSettings()
    glossary: GlossarySettings = GlossarySettings()
    compounds: CompoundsSettings = CompoundsSettings()
    osm: OsmSettings = OsmSettings()
    preorder: PreorderSettings = PreorderSettings()
    subsystem: SubsystemSettings = SubsystemSettings()
    rerank: RerankSettings = RerankSettings()
    sdwl: SdwlSettings = SdwlSettings()
    spark: SparkSettings = SparkSettings()


def flattened(settings: BaseModel) -> dict[str, Any]:
    """Every setting by its dotted name, as JSON values."""
    flat: dict[str, Any] = {}
    for name, dumped in settings.model_dump(mode="json").items():
        if isinstance(value := getattr(settings, name), BaseModel):
            flat |= {f"{name}.{key}": item for key, item in flattened(value).items()}
        else:
            flat[name] = dumped
    return flat


def earlier_values(version: int = 0) -> dict[str, Any]:
    """The old behaviour of each setting that was `Added` after this format version."""
    return {name: mark.earlier for name, mark in added_settings().items() if mark.version > version}


@cache
def added_settings() -> dict[str, Added]:
    return dict(_added(Settings, ""))


def _added(section: type[BaseModel], prefix: str) -> Iterator[tuple[str, Added]]:
    for name, field in section.model_fields.items():
        if isinstance(field.default, BaseModel):
            yield from _added(type(field.default), f"{prefix}{name}.")
        yield from ((prefix + name, mark) for mark in field.metadata if isinstance(mark, Added))


def selected(settings: Settings, names: Iterable[str]) -> dict[str, Any]:
    """The values of the named settings. A section's name selects all of its settings."""
    flat = flattened(settings)
    chosen: dict[str, Any] = {}
    for name in names:
        matches = {key: value for key, value in flat.items() if f"{key}.".startswith(f"{name}.")}
        if not matches:
            raise KeyError(name)
        chosen |= matches
    return chosen


def updated(
    settings: Settings, changes: Mapping[str, Any], origin: str = "", merge: bool = True
) -> Settings:
    """A copy of the settings with these changes, which are nested or have dotted names.

    A setting that is itself a mapping, such as `spark.properties`, is merged entry by entry unless
    `merge` is off. A null entry is removed.
    """
    where = f"{origin}: " if origin else ""
    flat = flattened(settings)
    for name, value in _dotted(changes, flat, where):
        if merge and isinstance(value, Mapping) and isinstance(flat[name], dict):
            value = {key: item for key, item in {**flat[name], **value}.items() if item is not None}
        flat[name] = value
    try:
        return Settings.model_validate(_nested(flat))
    except ValidationError as error:
        problem = error.errors()[0]
        name = ".".join(str(part) for part in problem["loc"])
        cause = problem["msg"].removeprefix("Value error, ").rstrip(".")
        given = "" if isinstance(problem["input"], dict) else f" cannot be {problem['input']!r}"
        raise UserError(f"{where}setting '{name}'{given}: {cause}.") from None


def _dotted(
    changes: Mapping[str, Any], known: dict[str, Any], where: str, prefix: str = ""
) -> Iterator[tuple[str, Any]]:
    """Flatten the changes to (dotted name, value) pairs. An unknown name is a `UserError`."""
    for key, value in changes.items():
        name = f"{prefix}{key}"
        if name in known:
            yield name, value
        elif owner := next((setting for setting in known if _is_entry(name, setting, known)), None):
            yield owner, {name.removeprefix(f"{owner}."): value}
        elif isinstance(value, Mapping):
            yield from _dotted(value, known, where, f"{name}.")
        elif not any(setting.startswith(f"{name}.") for setting in known):
            suggestion = nearest(name, list(known))
            raise UserError(f"{where}unknown setting '{name}'. Did you mean '{suggestion}'?")
        elif value is not None:
            example = next(setting for setting in known if setting.startswith(f"{name}."))
            raise UserError(f"{where}'{name}' is a section. Name a setting, such as '{example}'.")


def _is_entry(name: str, setting: str, known: dict[str, Any]) -> bool:
    """Whether `name` is a key inside `setting`, a setting whose value is a mapping."""
    return isinstance(known[setting], dict) and name.startswith(f"{setting}.")


def _nested(flat: dict[str, Any]) -> dict[str, Any]:
    root: dict[str, Any] = {}
    for name, value in flat.items():
        *sections, last = name.split(".")
        node = root
        for section in sections:
            node = node.setdefault(section, {})
        node[last] = value
    return root
