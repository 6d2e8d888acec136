r"""Defines the markers `<s>`, `</s>` and `<unk>`, and escapes real tokens that look like them.

A token that looks like a marker, after any number of backslashes, gets one more backslash:
the word `<s>` is stored as `\<s>`, and the word `\<s>` as `\\<s>`.
"""

import re

BEGIN = "<s>"
END = "</s>"
UNKNOWN = "<unk>"
MARKERS = (BEGIN, END, UNKNOWN)

LOOKALIKE = r"\\*(?:<s>|</s>|<unk>)"
_lookalike = re.compile(LOOKALIKE)


def escape_token(token: str) -> str:
    """Escape a real token as the `ngrams` and `lm` tables do."""
    return "\\" + token if _lookalike.fullmatch(token) else token


def unescape_token(escaped: str) -> str:
    """Undo `escape_token`. A marker stays as it is."""
    return escaped.removeprefix("\\") if _lookalike.fullmatch(escaped) else escaped
