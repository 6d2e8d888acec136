"""Finds a spaCy pipeline that is installed for a language, without importing spaCy."""

import importlib.util
from collections.abc import Iterator
from contextlib import suppress
from importlib.metadata import entry_points

from phrasemill.errors import UserError
from phrasemill.formats.languages import primary_language
from phrasemill.syntax.models import find_model

_SIZES = ("sm", "md", "lg", "trf")
"""The fastest pipeline is preferred."""
_NEWS = "ca da de el es fi fr hr it ja ko lt mk nb nl pl pt ro ru sl sv uk"
_PIPELINES = {
    **{code: f"{code}_core_web" for code in ("en", "zh")},
    **{code: f"{code}_core_news" for code in _NEWS.split()},
}


def installed_parser(language: str) -> str | None:
    """Return the setting that names a usable pipeline, such as `spacy:en_core_web_sm`."""
    code = _spacy_code(language)
    for name in _package_names(code):
        with suppress(UserError):  # it has no parser, or labels of an unknown scheme
            if importlib.util.find_spec(name) and find_model(f"spacy:{name}").language == code:
                return f"spacy:{name}"
    return None


def install_command(language: str) -> str | None:
    """The command that installs spaCy's small pipeline; None if it has none for the language."""
    name = _PIPELINES.get(_spacy_code(language))
    return name and f"python -m spacy download {name}_sm"


def _spacy_code(language: str) -> str:
    code = primary_language(language)
    return "nb" if code == "no" else code


def _package_names(code: str) -> Iterator[str]:
    if code in _PIPELINES:
        yield from (f"{_PIPELINES[code]}_{size}" for size in _SIZES)
    yield from sorted(
        {entry.module.partition(".")[0] for entry in entry_points(group="spacy_models")}
    )
