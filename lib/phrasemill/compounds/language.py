"""Loads each language's rules for forming compounds from the YAML files in `languages/`."""

from dataclasses import dataclass
from functools import cache, cached_property
from importlib import resources

import yaml

from phrasemill.formats.languages import primary_language

_FOLDER = resources.files("phrasemill.compounds").joinpath("languages")


@dataclass(frozen=True)
class CompoundingRules:
    fillers: tuple[str, ...] = ()
    """Linking elements, which may stand between two parts: Aktion-s-plan."""
    dropped: tuple[str, ...] = ()
    """Letters that a part may lose before the next: Schweige(n)-minute. `e>s` means that an s
    replaces an e: Hilf(e)-s-programm."""
    endings: tuple[str, ...] = ()
    """Inflectional endings, which relate an unseen last part to a known word."""
    closing: tuple[str, ...] = ()
    """Suffixes with a one-letter filler, after which a new part must follow: -ungs-."""
    function_words: tuple[str, ...] = ()
    """Words that are never a part."""
    prefixes: tuple[str, ...] = ()
    """Strings that are never a part before another part."""
    suffixes: tuple[str, ...] = ()
    """Strings that are never a part after another part, with or without an ending."""

    @cached_property
    def barred_modifiers(self) -> frozenset[str]:
        """The strings that cannot precede another part."""
        return frozenset((*self.function_words, *self.prefixes))

    @cached_property
    def barred_heads(self) -> frozenset[str]:
        """The strings that cannot follow another part."""
        inflected = (suffix + ending for suffix in self.suffixes for ending in ("", *self.endings))
        return frozenset((*self.function_words, *self.endings, *inflected))

    @cached_property
    def changes(self) -> list[tuple[str, str]]:
        """The entries of `dropped` as pairs of the dropped and the added letters."""
        return [entry.partition(">")[::2] for entry in self.dropped]


def known_languages() -> list[str]:
    names = (file.name for file in _FOLDER.iterdir())
    return sorted(name.removesuffix(".yaml") for name in names if name.endswith(".yaml"))


@cache
def load_compounding_rules(code: str) -> CompoundingRules:
    """Load the rules. A language without a file has no fillers and no word lists."""
    if (name := primary_language(code)) not in known_languages():
        return CompoundingRules()
    lists = yaml.safe_load(_FOLDER.joinpath(f"{name}.yaml").read_text(encoding="utf-8"))
    return CompoundingRules(**{key: tuple(words.split()) for key, words in lists.items()})
