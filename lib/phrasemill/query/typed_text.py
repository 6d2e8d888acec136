"""From what the user typed to tokens as the corpus has them."""

import re
from dataclasses import replace

from phrasemill.errors import UserError, unknown_name
from phrasemill.formats.languages import pick_language, primary_language
from phrasemill.formats.text import compose
from phrasemill.lm.markers import BEGIN, END, escape_token, unescape_token
from phrasemill.loaders.text import SIDES, Side, load_languages, load_pipeline
from phrasemill.query.session import Session
from phrasemill.text.pipeline import TextPipeline
from phrasemill.text.segmenters import SEGMENTED_LANGUAGES
from phrasemill.workspace.tables.corpus import LANGUAGES, TRUECASE
from phrasemill.workspace.tables.lm import NGRAMS

Pattern = tuple[str | None, ...]
"""Tokens and markers as the `ngrams` table spells them; None stands for any word."""

_SPECIAL = r"\\?\*|\\*</?s>"
_PLAIN_WORDS = re.compile("[- 0-9A-Za-zÀ-ÖØ-öø-ÿ]*")


def other_side(side: Side) -> Side:
    return "target" if side == "source" else "source"


def pipeline(session: Session, side: Side) -> TextPipeline:
    workspace = session.workspace
    if side == "source" or workspace.has(TRUECASE) or not workspace.has(NGRAMS):
        return session.keep(f"pipeline-{side}", TRUECASE, lambda: load_pipeline(workspace, side))
    return session.keep("pipeline", NGRAMS, lambda: _monolingual_pipeline(session))


def _monolingual_pipeline(session: Session) -> TextPipeline:
    from phrasemill.formats.corpus.names import language_in_name

    settings = session.workspace.settings_of(NGRAMS)
    named = map(language_in_name, session.workspace.require(NGRAMS).inputs)
    language = settings.input.langs[1] if settings.input.langs else next(named, None)
    return TextPipeline(language or "und", settings.input.tokenized, settings.text.casing)


def tokenize(text: str, steps: TextPipeline) -> list[str]:
    """Words of plain letters are split without the tokeniser, whose import takes half a second."""
    if _PLAIN_WORDS.fullmatch(text) and not steps.repair_mojibake:
        segmented = primary_language(steps.language) in SEGMENTED_LANGUAGES
        steps = steps if segmented else replace(steps, tokenized=True)
    return steps.tokenize(text)


def spellings(
    session: Session, text: str, side: Side, tokenized: bool = False, wildcards: bool = False
) -> list[Pattern]:
    """The text cased as the start of a sentence; then, if that differs, as it is inside one."""
    steps = TextPipeline("und", tokenized=True) if tokenized else pipeline(session, side)
    special = f"(?<![^ ])({_SPECIAL})(?![^ ])" if steps.tokenized else f"({_SPECIAL})"
    text = compose(text.encode(errors="replace").decode())
    tokens: list[str | None] = []
    for number, piece in enumerate(re.split(special, text) if wildcards else [text]):
        if number % 2:
            tokens.append({"*": None, "\\*": "*"}.get(piece, piece))
        else:
            tokens += map(escape_token, tokenize(piece, steps))
    if not tokens:
        raise UserError("the query has no words. Give a word, or a phrase in quotes.")
    if BEGIN in tokens[1:] or END in tokens[:-1]:
        raise UserError(f"{BEGIN} can only start a query, and {END} only end one.")
    skip = tokens[0] == BEGIN
    cased = [*tokens[:skip], *steps.recase([token or "*" for token in tokens[skip:]])]
    pattern = tuple(token and word for token, word in zip(tokens, cased, strict=True))
    return list(dict.fromkeys([pattern] if steps.casing == "lower" else [pattern, tuple(tokens)]))


def as_text(pattern: Pattern) -> str:
    """As the tables other than `ngrams` and `lm` spell a phrase."""
    return " ".join(unescape_token(token or "*") for token in pattern)


def named_side(session: Session, name: str) -> Side:
    """`source`, `target`, or the language of one."""
    sides: dict[str, Side] = {side: side for side in SIDES}
    if name not in sides and session.workspace.has(LANGUAGES):
        languages = load_languages(session.workspace)
        if languages[0] != languages[1]:
            sides |= zip(languages, SIDES, strict=True)
            name = pick_language(name, languages) or name
    if name not in sides:
        raise unknown_name("side", name, sides)
    return sides[name]
