"""Loads the parsers for translation. The settings must name models, not files of trees."""

from collections.abc import Callable, Sequence

from phrasemill.errors import UserError
from phrasemill.syntax import parsers
from phrasemill.syntax.tree import Tree
from phrasemill.workspace.settings import Settings

ParseFunction = Callable[[Sequence[Sequence[str]]], list[Tree | None]]


def can_parse(settings: Settings, side: str) -> bool:
    setting = getattr(settings.parsing, f"{side}_parser")
    return bool(setting and parsers.is_model(setting))


def parser_setting(settings: Settings, side: str) -> str:
    setting: str = getattr(settings.parsing, f"{side}_parser")
    if not can_parse(settings, side):
        given = f"{setting} is not one" if setting else "none is set"
        raise UserError(
            f"this system parses new {side} text, which takes a parser model, but {given}. "
            f"Build it with --{side}-parser and a spaCy pipeline or stanza:LANG."
        )
    return setting


def load_side_parser(settings: Settings, side: str) -> ParseFunction:
    """Return a function from cased tokens to trees.

    It gives None for a sentence that is too long or that the parser fails on.
    """
    parser = parsers.load_parser(parser_setting(settings, side))

    def parse(sentences: Sequence[Sequence[str]]) -> list[Tree | None]:
        parsed = parser.attempt(sentences, settings.parsing.max_tokens)
        return [result if isinstance(result, Tree) else None for result in parsed]

    return parse
