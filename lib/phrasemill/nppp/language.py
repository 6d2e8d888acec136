"""Loads the word lists and patterns of the cleaning steps from the YAML files in `languages/`."""

from collections.abc import Mapping
from functools import cache
from importlib import resources
from typing import Annotated, Any, Literal

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import yaml
from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, ValidationError

from phrasemill.errors import UserError
from phrasemill.formats.languages import primary_language
from phrasemill.syntax.flat_trees import POS_CODES, ROLE_CODES, FlatTrees, Mask

_FOLDER = resources.files("phrasemill.nppp").joinpath("languages")


def _split(words: Any) -> Any:
    """Accept a list, or a string of words separated by spaces or commas."""
    text = " ".join(map(str, words)) if isinstance(words, list | tuple) else words or ""
    return text.lower().replace(", ", " ").split() if isinstance(text, str) else text


def _compiles(pattern: str) -> str:
    pc.match_substring_regex(pa.array([""]), pattern)  # its error is a ValueError
    return pattern


def _one_of(known: dict[str, int], several: bool = False) -> AfterValidator:
    def check(names: str) -> str:
        for name in names.split() if several else [names]:
            if name not in known:
                raise ValueError(f"'{name}' is none of {', '.join(known)}")
        return names

    return AfterValidator(check)


_WordList = Annotated[tuple[str, ...], BeforeValidator(_split)]
_Pattern = Annotated[str, AfterValidator(_compiles)]


class _Data(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True)


class Test(_Data):
    """A test on one token. The token passes if it meets every condition that is given."""

    words: _WordList = ()
    pattern: _Pattern = ""
    tags: Annotated[str, _one_of(POS_CODES, several=True)] = ""
    roles: Annotated[str, _one_of(ROLE_CODES, several=True)] = ""

    def passed(self, words: FlatTrees) -> Mask:
        mask = np.ones(len(words), bool)
        for given, test in (
            (self.tags, words.has_tag),
            (self.roles, words.has_role),
            (self.pattern, words.matches),
        ):
            if given:
                mask &= test(given)
        return mask & words.in_list(self.words) if self.words else mask


class Rule(_Data):
    """Tests on a token and its neighbours, which select where a rule applies."""

    word: Test = Test()
    previous: Test | None = None
    next: Test | None = None
    needs_case: bool = False
    """The rule depends on capitalisation, so it skips sentences without a capitalised word."""

    def applies(self, words: FlatTrees) -> Mask:
        mask = self.word.passed(words)
        if self.previous:
            mask &= words.follows(self.previous.passed(words))
        if self.next:
            mask &= words.precedes(self.next.passed(words))
        if self.needs_case:
            cased = np.zeros(len(words.offsets), bool)
            cased[words.sentence[words.matches(r"\p{Lu}.*")]] = True
            mask &= cased[words.sentence]
        return mask


class Retag(Rule):
    tag: Annotated[str, _one_of(POS_CODES)]
    role: Annotated[str, _one_of(ROLE_CODES)] = ""


class Attach(Rule):
    to: Literal["previous", "next"]
    role: Annotated[str, _one_of(ROLE_CODES)]


class LanguageRules(_Data):
    """The cleaning rules and word lists of a language. docs/nppp.md describes each entry."""

    retag: tuple[Retag, ...] = ()
    attach: tuple[Attach, ...] = ()
    not_nouns: _WordList = ()
    nouns: _WordList = ()
    adverbs: _WordList = ()
    verbal_adjective: _Pattern = ""
    articles: _WordList = ()
    not_terms: _WordList = ()

    def updated(self, entries: Mapping[str, Any], origin: str) -> "LanguageRules":
        """Return a copy in which the entries of a user's file replace the built-in ones."""
        try:
            overrides = LanguageRules.model_validate(entries)
        except ValidationError as error:
            first = error.errors()[0]
            raise UserError(
                f"{origin}: {'.'.join(map(str, first['loc']))}: {first['msg']}. Mend the entry; "
                f"a file of rules may have: {', '.join(LanguageRules.model_fields)}."
            ) from error
        return self.model_copy(
            update={name: getattr(overrides, name) for name in overrides.model_fields_set}
        )


@cache
def load_language_rules(code: str) -> LanguageRules:
    """Load the built-in rules. A language without a file has none."""
    file = _FOLDER.joinpath(f"{primary_language(code)}.yaml")
    if not file.is_file():
        return LanguageRules()
    return LanguageRules.model_validate(yaml.load(file.read_text("utf-8"), yaml.BaseLoader))
