"""`UserError`, the exception for mistakes that the user can correct, and its messages."""

import re
from collections.abc import Iterable
from difflib import get_close_matches

_CONTROL = re.compile("[\x00-\x08\x0b-\x1f\x7f-\x9f]")


class UserError(Exception):
    """A mistake in the input or the settings. The message gives the place, cause and remedy."""

    def __str__(self) -> str:
        return printable(super().__str__())


def printable(text: str) -> str:
    """Escape the control characters, other than tab and line feed, that a terminal would obey."""
    return _CONTROL.sub(lambda match: f"\\x{ord(match[0]):02x}", text)


def unknown_name(kind: str, name: str, known: Iterable[str]) -> UserError:
    """The error for a misspelt name. Its message suggests the nearest known name."""
    names = sorted(known)
    message = f"unknown {kind} '{name}'. Did you mean '{nearest(name, names)}'?"
    if len(names) <= 40:
        message += f" Known: {', '.join(names)}."
    return UserError(message)


def nearest(name: str, known: list[str]) -> str:
    """The most similar known name. Dotted names with the same last part are preferred."""
    by_last_part = [other for other in known if other.split(".")[-1] == name.split(".")[-1]]
    return get_close_matches(name, by_last_part or known, n=1, cutoff=0)[0]
