"""Protected spans as the translation and language models see them.

A span is replaced by a mask of its kind, so that `Delete %s` and `Delete {name}` are one phrase.
Paired tags are left out, and put back around the translation (`translate/tags.py`).

In a sentence pair, only a span that stands on both sides is masked, and the two masks are linked
to each other alone. Every phrase pair then has the same masks on both sides, and a translation has
one for each in its input. A span that only the target has is kept behind its mask, and the
decoder uses a phrase with one only for a whole line.
"""

from collections.abc import Sequence

from phrasemill.text.protected import KINDS, PLACEHOLDER, TAG, ProtectedSpans

_OPEN, _CLOSE = "⟦", "⟧"
_MASK_OF_KIND = {kind: f"{_OPEN}{PLACEHOLDER if kind == TAG else kind}{_CLOSE}" for kind in KINDS}
MASKS = frozenset(_MASK_OF_KIND.values())


def wrap_unmatched(span: str, mask: str) -> str:
    """The token for a span that only the target side of a training pair has."""
    return mask + span


def unmatched_span(token: str) -> str | None:
    """The span inside a token that `wrap_unmatched` made."""
    mask = language_model_word(token)
    return token[len(mask) :] if mask != token else None


def language_model_word(token: str) -> str:
    """The language model has only the mask of an unmatched span."""
    mask = token[: token.find(_CLOSE) + 1] if token[:1] == _OPEN else token
    return mask if mask in MASKS else token


def mask_of(token: str, protected: ProtectedSpans) -> str:
    """The mask of a protected token; any other token is its own."""
    kind = protected.kind(token)
    return _MASK_OF_KIND[kind] if kind else token


def outside_tags(tokens: Sequence[str], protected: ProtectedSpans) -> list[int]:
    """The positions of all tokens but paired tags."""
    tags = {position for pair in protected.tag_pairs(tokens) for position in pair}
    return [position for position in range(len(tokens)) if position not in tags]


def mask_tokens(tokens: Sequence[str], protected: ProtectedSpans) -> list[str]:
    return [mask_of(tokens[position], protected) for position in outside_tags(tokens, protected)]
