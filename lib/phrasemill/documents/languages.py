"""Tells the language of a document, and separates the languages of bilingual subtitles."""

import pyarrow as pa

from phrasemill.formats.documents.base import Paragraph, Piece
from phrasemill.formats.encodings import escape_undecodable
from phrasemill.formats.languages import primary_language
from phrasemill.text import languageid


def likeliest_language(text: str) -> str:
    scores, languages = languageid.log_probabilities(_column([text]))
    return languages[scores[0].argmax()]


def without_second_language(
    cues: list[Paragraph], language: str
) -> tuple[list[Paragraph], list[Piece]]:
    """Of subtitles that show two languages at once, keep the lines in this one."""
    doubles = [cue for cue in cues if len(cue) > 1]
    language = primary_language(language)
    if len(doubles) < max(3, 0.7 * len(cues)) or not languageid.can_identify(language):
        return cues, []
    tops, bottoms = (_column([" ".join(cue[end].text for cue in doubles[:200])]) for end in (0, -1))
    own_first, own_last = (
        languageid.relative_probability(end, language)[0] > 0.5 for end in (tops, bottoms)
    )
    if own_first == own_last:
        return cues, []
    other = likeliest_language((bottoms if own_first else tops)[0].as_py())
    texts = _column([piece.text for cue in cues for piece in cue])
    is_own = iter(
        languageid.relative_probability(texts, language)
        >= languageid.relative_probability(texts, other)
    )
    kept, dropped = [], []
    for cue in cues:
        count = sum(next(is_own) for _ in cue)
        count = min(max(count, 1), len(cue) - 1) if len(cue) > 1 else count
        cut = count if own_first else len(cue) - count
        kept.append(cue[:cut] if own_first else cue[cut:])
        dropped += cue[cut:] if own_first else cue[:cut]
    return kept, dropped


def _column(texts: list[str]) -> pa.Array:
    return pa.array(map(escape_undecodable, texts), pa.string())
