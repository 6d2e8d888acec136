"""Expands the entities that a DOCTYPE declares, within limits. External ones are never read."""

import re

from phrasemill.errors import UserError

MAX_ENTITY_NESTING = 20
FREE_EXPANSION = 1_000_000
MAX_EXPANSION_FACTOR = 10

# An unclosed comment or CDATA section matches to the end of the text. It is therefore scanned
# once, and not again from each opening.
_COMMENT = r"<!--.*?(?:-->|\Z)"
_DECLARATION = re.compile(rf"""{_COMMENT}|<!ENTITY\s+([^\s%<]+)\s+(?:"([^"]*)"|'([^']*)')""", re.S)
_REFERENCE = re.compile(rf"<!\[CDATA\[.*?(?:\]\]>|\Z)|{_COMMENT}|&([^\s&;#<]+);", re.S)
_PREDEFINED = ("amp", "lt", "gt", "quot", "apos")


class Entities:
    """The internal entities of one file.

    A reference to any other entity is left in place, and makes its unit malformed.
    """

    def __init__(self, path: str, doctype: str) -> None:
        self._path = path
        self._values = {
            match[1]: match[2] or match[3] or ""
            for match in reversed(list(_DECLARATION.finditer(doctype)))
            if match[1] and match[1] not in _PREDEFINED
        }
        self._budget = FREE_EXPANSION

    def expand(self, text: str, line: int) -> str:
        if not self._values:
            return text
        self._budget += MAX_EXPANSION_FACTOR * len(text)
        return self._expand(text, line, 0)

    def _expand(self, text: str, line: int, depth: int) -> str:
        def replacement(match: re.Match[str]) -> str:
            value = self._values.get(match[1])
            if value is None:
                return match[0]
            self._budget -= len(value) + 1
            if self._budget < 0 or depth == MAX_ENTITY_NESTING:
                raise UserError(
                    f"{self._path}, line {line}: its entities expand past the limit "
                    f"({FREE_EXPANSION:,} characters plus {MAX_EXPANSION_FACTOR} times the text, "
                    f"{MAX_ENTITY_NESTING} levels deep). Remove the entity declarations."
                )
            return self._expand(value, line, depth + 1)

        return _REFERENCE.sub(replacement, text)
