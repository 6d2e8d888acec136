"""The word lists and patterns of the cleaning steps: `languages/` has a YAML file a language."""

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
from phrasemill.syntax.flat_trees import POS_CODES, ROLE_CODES, Mask, Words

_FOLDER = resources.files("phrasemill.nppp").joinpath("languages")


def _split(words: Any) -> Any:
    """A list, or words with spaces or commas between them."""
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
    """A token passes if it meets all that is given."""

    words: _WordList = ()
    pattern: _Pattern = ""
    tags: Annotated[str, _one_of(POS_CODES, several=True)] = ""
    roles: Annotated[str, _one_of(ROLE_CODES, several=True)] = ""

    def passed(self, words: Words) -> Mask:
        found = np.ones(len(words), bool)
        for given, test in (
            (self.tags, words.tagged),
            (self.roles, words.playing),
            (self.pattern, words.matching),
        ):
            if given:
                found &= test(given)
        return found & words.among(self.words) if self.words else found


class Rule(_Data):
    word: Test = Test()
    previous: Test | None = None
    next: Test | None = None
    needs_case: bool = False
    """The rule reads capitals, so it passes over a sentence that has none."""

    def applies(self, words: Words) -> Mask:
        found = self.word.passed(words)
        if self.previous:
            found &= words.after(self.previous.passed(words))
        if self.next:
            found &= words.before(self.next.passed(words))
        if self.needs_case:
            cased = np.zeros(len(words.offsets), bool)
            cased[words.sentence[words.matching(r"\p{Lu}.*")]] = True
            found &= cased[words.sentence]
        return found


class Retag(Rule):
    tag: Annotated[str, _one_of(POS_CODES)]
    role: Annotated[str, _one_of(ROLE_CODES)] = ""


class Attach(Rule):
    to: Literal["previous", "next"]
    role: Annotated[str, _one_of(ROLE_CODES)]


class Language(_Data):
    """docs/nppp.md describes each entry."""

    retag: tuple[Retag, ...] = ()
    attach: tuple[Attach, ...] = ()
    not_nouns: _WordList = ()
    nouns: _WordList = ()
    adverbs: _WordList = ()
    verbal_adjective: _Pattern = ""
    articles: _WordList = ()
    not_terms: _WordList = ()

    def updated(self, entries: Mapping[str, Any], origin: str) -> "Language":
        """With the entries of a user's file in place of these."""
        try:
            own = Language.model_validate(entries)
        except ValidationError as error:
            first = error.errors()[0]
            raise UserError(
                f"{origin}: {'.'.join(map(str, first['loc']))}: {first['msg']}. Mend the entry; "
                f"a file of rules may have: {', '.join(Language.model_fields)}."
            ) from error
        return self.model_copy(update={name: getattr(own, name) for name in own.model_fields_set})


@cache
def load_language(code: str) -> Language:
    """A language without a file has no rules."""
    file = _FOLDER.joinpath(f"{primary_language(code)}.yaml")
    if not file.is_file():
        return Language()
    return Language.model_validate(yaml.load(file.read_text("utf-8"), yaml.BaseLoader))
