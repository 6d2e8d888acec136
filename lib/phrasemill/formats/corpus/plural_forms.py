"""Chooses the translations of a PO entry's singular and plural among its numbered forms."""

import gettext
import logging
import re
from functools import lru_cache

from phrasemill.formats.languages import primary_language

log = logging.getLogger(__name__)

_EXPRESSION = re.compile(r"\bplural\s*=([^;]+)")
# Zero and two come last, since many languages have forms for them that are not the plural.
_PLURAL_NUMBERS = (*range(3, 12), 100, 2, 0)


@lru_cache(256)
def singular_and_plural(rule: str, language: str, forms: int) -> tuple[int, int]:
    """Return the indexes of the forms for one and for several, in an entry with `forms` of them.

    `rule` is the header's `Plural-Forms`. Without a valid one, the language's usual rule is used.
    """
    match = _EXPRESSION.search(rule)
    if match and match[1].strip() != "EXPRESSION":  # which is a template's
        try:
            return _apply(match[1].strip())
        except (ValueError, ArithmeticError, SyntaxError):
            log.warning("Plural-Forms %r is invalid, so the usual rule is used.", rule[:200])
    if forms > 2 and (usual := _usual_rule(language, forms)):
        return _apply(usual)
    return 0, int(forms > 1)


def _apply(expression: str) -> tuple[int, int]:
    form_for = gettext.c2py(expression)
    singular = form_for(1)
    others = (form for form in map(form_for, _PLURAL_NUMBERS) if form != singular)
    return singular, next(others, singular)


def _usual_rule(language: str, forms: int) -> str | None:
    from babel.messages.plurals import PLURALS

    count, expression = PLURALS.get(primary_language(language), (0, ""))
    return expression if count == forms else None
