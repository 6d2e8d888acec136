"""Converts the text of a query to token patterns, tokenised and cased like the corpus."""

import re
from dataclasses import replace

from phrasemill.errors import UserError, unknown_name
from phrasemill.formats.languages import pick_language
from phrasemill.formats.text import compose
from phrasemill.lm.markers import BEGIN, END, escape_token, unescape_token
from phrasemill.loaders.text import SIDES, Side, load_languages, load_pipeline, new_pipeline
from phrasemill.query.session import QuerySession
from phrasemill.text.pipeline import TextPipeline
from phrasemill.workspace.tables.corpus import LANGUAGES, TRUECASE
from phrasemill.workspace.tables.lm import NGRAMS

TokenPattern = tuple[str | None, ...]
"""Tokens and markers, escaped as in the `ngrams` table. None is a wildcard for any word."""

_SPECIAL = r"\\?\*|\\*</?s>"
_PLAIN_WORDS = re.compile("[- 0-9A-Za-zÀ-ÖØ-öø-ÿ]*")


def other_side(side: Side) -> Side:
    return "target" if side == "source" else "source"


def pipeline(session: QuerySession, side: Side) -> TextPipeline:
    workspace = session.workspace
    if side == "source" or workspace.has(TRUECASE) or not workspace.has(NGRAMS):
        return session.memoize(f"pipeline-{side}", TRUECASE, lambda: load_pipeline(workspace, side))
    return session.memoize("pipeline", NGRAMS, lambda: _monolingual_pipeline(session))


def _monolingual_pipeline(session: QuerySession) -> TextPipeline:
    from phrasemill.formats.corpus.names import language_in_name

    settings = session.workspace.settings_of(NGRAMS)
    named = map(language_in_name, session.workspace.require(NGRAMS).inputs)
    language = settings.input.langs[1] if settings.input.langs else next(named, None)
    return new_pipeline(language or "und", settings)


def tokenize(text: str, preprocessor: TextPipeline) -> list[str]:
    """Tokenise the text. Plain Latin words skip Moses' tokeniser, which is slow to import."""
    plain = _PLAIN_WORDS.fullmatch(text) and not preprocessor.repair_mojibake
    if plain and not (preprocessor.protected or preprocessor.segmenter):
        preprocessor = replace(preprocessor, tokenized=True)
    return preprocessor.tokenize(text)


def case_variants(
    session: QuerySession, text: str, side: Side, tokenized: bool = False, wildcards: bool = False
) -> list[TokenPattern]:
    """The text's patterns: cased as at the start of a sentence, then as typed if that differs."""
    preprocessor = TextPipeline("und", tokenized=True) if tokenized else pipeline(session, side)
    return read_patterns(text, preprocessor, wildcards)


def read_patterns(text: str, preprocessor: TextPipeline, wildcards: bool) -> list[TokenPattern]:
    special = f"(?<![^ ])({_SPECIAL})(?![^ ])" if preprocessor.tokenized else f"({_SPECIAL})"
    text = compose(text.encode(errors="replace").decode())
    tokens: list[str | None] = []
    for number, piece in enumerate(re.split(special, text) if wildcards else [text]):
        if number % 2:
            tokens.append({"*": None, "\\*": "*"}.get(piece, piece))
        else:
            tokens += map(escape_token, tokenize(piece, preprocessor))
    if not tokens:
        raise UserError("the query has no words. Give a word, or a phrase in quotes.")
    if BEGIN in tokens[1:] or END in tokens[:-1]:
        raise UserError(f"{BEGIN} can only start a query, and {END} only end one.")
    skip = tokens[0] == BEGIN
    cased = [*tokens[:skip], *preprocessor.recase([token or "*" for token in tokens[skip:]])]
    pattern = tuple(token and word for token, word in zip(tokens, cased, strict=True))
    return list(
        dict.fromkeys([pattern] if preprocessor.casing == "lower" else [pattern, tuple(tokens)])
    )


def masked_pattern(session: QuerySession, side: Side, pattern: TokenPattern) -> TokenPattern:
    """The pattern as the models' tables have it: with masks for its protected spans."""
    words = [token for token in pattern if token not in (None, BEGIN, END)]
    if all(word and word.isalpha() for word in words):
        return pattern
    mask_of = pipeline(session, side).mask_of
    return tuple(mask_of(token) if token and token in words else token for token in pattern)


def pattern_to_text(pattern: TokenPattern) -> str:
    """The phrase without escapes, as it is stored in all tables other than `ngrams` and `lm`."""
    return " ".join(unescape_token(token or "*") for token in pattern)


def named_side(session: QuerySession, name: str) -> Side:
    """The side that `name` refers to. It is `source`, `target` or a language code."""
    sides: dict[str, Side] = {side: side for side in SIDES}
    if name not in sides and session.workspace.has(LANGUAGES):
        languages = load_languages(session.workspace)
        if languages[0] != languages[1]:
            sides |= zip(languages, SIDES, strict=True)
            name = pick_language(name, languages) or name
    if name not in sides:
        raise unknown_name("side", name, sides)
    return sides[name]
