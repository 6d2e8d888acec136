"""Escapes the characters that are special in Moses' files and to its decoder.

Text that is read with `--tokenized` may have been escaped already, by Moses' tokeniser. It is
treated as ordinary text and escaped again on export, so that `unescape` restores it exactly.
"""

import pyarrow as pa
import pyarrow.compute as pc

_ESCAPES = {"&": "&amp;", "|": "&#124;", "<": "&lt;", ">": "&gt;", "[": "&#91;", "]": "&#93;"}
_QUOTES = {"'": "&apos;", '"': "&quot;"}  # harmless in Moses' files, but its tokeniser writes them
_TRANSLATION = str.maketrans(_ESCAPES)


def escape(text: str) -> str:
    return text.translate(_TRANSLATION)


def unescape(text: str) -> str:
    if "&" in text:
        for character, entity in reversed((_ESCAPES | _QUOTES).items()):
            text = text.replace(entity, character)
    return text


def escape_column(column: pa.Array) -> pa.Array:
    text = bytes(column.buffers()[2] or b"")
    for character, entity in _ESCAPES.items():
        if character.encode() in text:  # searching is many times faster than replacing nothing
            column = pc.replace_substring(column, character, entity)
    return column
