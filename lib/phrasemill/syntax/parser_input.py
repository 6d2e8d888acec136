"""Rewrites tokens to look like a parser's training data, keeping their number and order."""

import html
import re
from collections.abc import Sequence

_MOSES_ESCAPE = re.compile(r"&(?:amp|lt|gt|quot|apos|#124|#91|#93);")
_CLOSING = frozenset([*",.;:!?)]}%", "...", "n't", "'s", "'re", "'ve", "'ll", "'d", "'m", "'"])
_OPENING = frozenset("([{$£")
_UNSPACED_LANGUAGES = ("zh", "ja")


def parser_words(tokens: Sequence[str], language: str) -> list[str]:
    """Undo Moses' escapes, and split `don 't` as the treebanks do: `do n't`."""
    words = list(tokens)
    for position, word in enumerate(words):
        if "&" in word:
            word = words[position] = _MOSES_ESCAPE.sub(lambda match: html.unescape(match[0]), word)
        if word == "@-@":
            words[position] = "-"
        elif word == "'t" and language == "en" and position:
            before = words[position - 1]
            if len(before) > 1 and before.endswith("n"):
                words[position - 1 : position + 1] = before[:-1], "n't"
    return words


def spaces_after(words: list[str], language: str) -> list[bool]:
    """Mark the words that a space would follow in running text; spaCy uses this as a feature."""
    if language in _UNSPACED_LANGUAGES:
        return [False] * len(words)
    spaces, quoted = [True] * len(words), False
    for position, word in enumerate(words):
        quoted ^= word == '"'
        if word in _OPENING or (quoted and word == '"'):
            spaces[position] = False
        elif position and (word in _CLOSING or word == '"'):
            spaces[position - 1] = False
    spaces[-1] = False
    return spaces
