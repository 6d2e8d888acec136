"""Makes corpus text safe to display."""

import re

_CONTROLS = re.compile("[\x00-\x1f\x7f-\x9f\u2028\u2029\u202a-\u202e\u2066-\u2069]")


def escape_controls(text: str) -> str:
    """Escape terminal control characters, line separators and bidirectional controls."""
    return _CONTROLS.sub(lambda match: match[0].encode("unicode_escape").decode(), text)
